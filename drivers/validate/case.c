#include "drivers/validate/case.h"

#include "base/error.h"
#include "drivers/validate/run.h"

#include <omp.h>
#include <string.h>

#define ADDRESS_OF(flow) &(flow),
const Case *const all_cases[CASES] = {CASE_TABLE(ADDRESS_OF)};

clb_status find_case(const char *name, const Case **flow, clb_error *error)
{
    const char *names[CASES];
    for (int k = 0; k < CASES; k++)
        names[k] = all_cases[k]->name;
    int index = 0;
    TRY(name_find("case", name, names, CASES, &index, error));
    *flow = all_cases[index];
    return CLB_OK;
}

Experiment default_experiment(const Case *flow)
{
    return (Experiment){
        .flow = flow, .kernel = setup_default(), .compression = NAN, .method = AUTOMATIC};
}

static int fixed_count(Parameters p) { return (p.tau != 0) + (p.speed != 0) + (p.reynolds != 0); }

static clb_status check_published(const Case *flow, double reynolds, clb_error *error)
{
    const double *published = flow->published;
    for (int k = 0; k < MOST_PUBLISHED; k++)
        if (published[0] == 0 || (reynolds != 0 && reynolds == published[k]))
            return CLB_OK;
    char list[96] = "";
    for (int k = 0, count = published_count(flow); k < count; k++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%g",
                 k == 0          ? ""
                 : k + 1 < count ? ", "
                                 : " and ",
                 published[k]);
    return FAIL(error, CLB_BAD_INPUT,
                "%s has published values at --reynolds %s only. Choose one, and give at "
                "most one of --tau and --speed.",
                flow->name, list);
}

clb_status resolve_experiment(const Experiment *experiment, Parameters *parameters,
                              clb_error *error)
{
    const Case *flow = experiment->flow;
    const bool chen = experiment->kernel.scheme == SCHEME_CHEN;
    Parameters p = experiment->given;
    Model model = MODEL_CORRECTED;
    TRY(setup_model(&experiment->kernel, &model, error));
    if (chen && flow->paper_speed == 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s needs --scheme corrected: chen runs only the paper's four flows.",
                    flow->name);
    if (fixed_count(p) == 3)
        return FAIL(error, CLB_BAD_INPUT,
                    "give at most two of --tau, --speed and --reynolds: any two fix the third.");
    if (fixed_count(p) < 2 && p.reynolds == 0)
        p.reynolds = flow->defaults.reynolds;
    if (fixed_count(p) < 2 && p.tau == 0)
        p.tau = flow->defaults.tau;
    if (fixed_count(p) < 2)
        p.speed = chen ? flow->paper_speed : flow->defaults.speed;
    p.n = p.n ? p.n : flow->defaults.n;
    p.steps = p.steps ? p.steps : flow->defaults.steps;
    *parameters = p;
    if ((experiment->method == METHOD_MULTIGRID || experiment->method == METHOD_NEWTON) &&
        (flow->transient || sheds_at(flow, p.reynolds)))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s is a flow in time here, so it needs --method march or auto.", flow->name);
    return check_published(flow, p.reynolds, error);
}

static double mass_limit(const Run *run)
{
    if (run->experiment->flow->open || !clb_solver_method(run->solver)->has_time)
        return INFINITY;
    /* chen stores whole populations, so its rounding is relative to the mass, not to the flow. */
    if (run->model != MODEL_CORRECTED)
        return 1e-11 + 1e-14 * diffusion_time(run, 1) / run->dt;
    return is_single(run) ? 1e-6 : 1e-12;
}

static clb_status run_and_weigh(Run *run, clb_error *error)
{
    TRY(setup_model(&run->setup, &run->model, error));
    TRY(run->experiment->flow->run(run, error));
    double mass = NAN;
    TRY(clb_get_mass(run->solver, &mass, error));
    Result *result = run->result;
    /* An incompressible flow has a fixed mass, and can only fail to balance it. */
    const clb_method *method = clb_solver_method(run->solver);
    const double drift =
        !method->has_time ? method->mass_imbalance : fabs(mass / run->first_mass - 1);
    result->mass_drift = (Measure){"mass_drift", drift, -INFINITY, mass_limit(run)};
    result->info = *clb_solver_info(run->solver);
    result->method = clb_solver_method(run->solver)->name;
    result->cells = clb_mesh_cells(run->mesh);
    result->info.warning = NULL; /* it dies with the solver */
    return result->out_of_memory ? FAIL(error, CLB_NO_MEMORY, "out of memory for a profile.")
                                 : CLB_OK;
}

clb_status run_experiment(const Experiment *experiment, const Observer *observer, Result *result,
                          clb_error *error)
{
    const double started = omp_get_wtime();
    *result = (Result){.steady = true};
    Run run = {.experiment = experiment,
               .observer = observer,
               .result = result,
               .setup = experiment->kernel};
    TRY(resolve_experiment(experiment, &run.parameters, error));
    const Parameters p = run.parameters;
    run.setup.speed = run.setup.length = 1;
    run.setup.viscosity = p.reynolds != 0 ? 1 / p.reynolds : 0;
    run.setup.method = experiment->method == METHOD_IMPLICIT ? METHOD_IMPLICIT : METHOD_MARCH;
    run.method = experiment->method != AUTOMATIC ? (Method)experiment->method
                 : experiment->flow->as_user     ? METHOD_AUTO
                                                 : METHOD_MARCH;
    run.setup.tau = p.tau;
    run.setup.lattice_speed = p.speed;
    result->n = p.n;

    clb_error cause = {""};
    const clb_status status = run_and_weigh(&run, &cause);
    end_run(&run);
    result->seconds = omp_get_wtime() - started;
    return status == CLB_OK
               ? CLB_OK
               : FAIL(error, status, "%s, n = %d: %s", experiment->flow->name, p.n, cause.message);
}
