#include "base/error.h"
#include "drivers/options.h"
#include "drivers/validate/report.h"
#include "io/util/files.h"

enum { MOST_SIZES = 16 };

static const Option options[] = {
    {"n", "N,N...", "cells across the gap, or round the cylinder; several give the order"},
    {"tau", "T", "relaxation time"},
    {"speed", "U", "reference speed, in lattice units"},
    {"reynolds", "RE", "any, or one that has published values"},
    {"compression", "CR", "how much the planar flows' wall cells shrink; 0.4 by default"},
    {"steps", "N", "length of noisy-ring, skewed-cavity and still-fluid"},
    {"method", "NAME", "march, implicit, multigrid or auto; by default each case has its own"},
    {"whole", NULL, "run the paper's flows on the whole mesh, not on a periodic strip"},
    {"plain", NULL, "reach steady states by stepping alone, without extrapolation"},
    {"paper", NULL, "run every row of the paper's tables"},
    {"full", NULL, "run every case at every size that has a target, with chen and f32"},
    {"out", "DIR", "write tables and figures there"},
};

typedef struct {
    Experiment base; /* all but the case and n */
    const Case *cases[CASES];
    int sizes[MOST_SIZES];
    int case_count, size_count;
} Request;

static bool names_case(const Request *request, const Case *flow)
{
    for (int k = 0; k < request->case_count; k++)
        if (request->cases[k] == flow)
            return true;
    return false;
}

static clb_status read_request(const Arguments *arguments, Request *request, clb_error *error)
{
    Experiment *base = &request->base;
    *base = default_experiment(NULL);
    base->kernel = *arguments->setup;
    base->whole = option_value(arguments, "whole") != NULL;
    base->plain = option_value(arguments, "plain") != NULL;
    const char *method = option_value(arguments, "method");
    if (method) {
        TRY(clb_setup_choose(&base->kernel, "method", method, error));
        base->method = (int)base->kernel.method;
    }
    int steps = 0;
    TRY(option_integers(arguments, "n", LEAST_N, MOST_N, request->sizes, MOST_SIZES,
                        &request->size_count, error));
    TRY(option_number(arguments, "tau", 0.500001, 10, &base->given.tau, error));
    TRY(option_number(arguments, "speed", 1e-9, 1, &base->given.speed, error));
    TRY(option_number(arguments, "reynolds", 1e-6, 1e9, &base->given.reynolds, error));
    TRY(option_number(arguments, "compression", 0, 0.9, &base->compression, error));
    TRY(option_integer(arguments, "steps", 1, INT_MAX, &steps, error));
    base->given.steps = steps;
    for (int k = 0; k < arguments->operand_count; k++) {
        const Case *flow = NULL;
        TRY(find_case(arguments->operands[k], &flow, error));
        if (!names_case(request, flow))
            request->cases[request->case_count++] = flow;
    }
    return CLB_OK;
}

static bool suits(const Experiment *base, const Case *flow)
{
    const double reynolds =
        base->given.reynolds != 0 ? base->given.reynolds : flow->defaults.reynolds;
    return (model_table[base->kernel.scheme].is_general || flow->paper_speed != 0) &&
           (base->method != METHOD_MULTIGRID || !(flow->transient || sheds_at(flow, reynolds)));
}

/* Sizes, parameters and kernels that are meant for the 2D cases would not suit the 3D ones. */
static bool leaves_3d_alone(const Request *request)
{
    const Experiment *base = &request->base;
    return request->size_count == 0 &&
           base->given.tau + base->given.speed + base->given.reynolds == 0 &&
           base->kernel.variant == AUTOMATIC && base->kernel.lattice == AUTOMATIC &&
           base->method == AUTOMATIC;
}

static void add_requested(Suite *suite, Request request)
{
    if (request.case_count == 0)
        for (int k = 0; k < STANDARD_CASES; k++)
            if (suits(&request.base, all_cases[k]) &&
                (!all_cases[k]->is_3d || leaves_3d_alone(&request)))
                request.cases[request.case_count++] = all_cases[k];
    for (int k = 0; k < request.case_count; k++)
        for (int size = 0; size < max_int(request.size_count, 1); size++) {
            Experiment experiment = request.base;
            experiment.flow = request.cases[k];
            experiment.given.n = request.sizes[size];
            add_experiment(suite, experiment);
        }
}

/* A fixed list's rows are picked by case, n, scheme, lattice and precision. */
static bool is_picked(const Arguments *arguments, const Request *request,
                      const Experiment *experiment)
{
    const clb_setup *asked = arguments->setup, *kernel = &experiment->kernel;
    const int n = experiment->given.n ? experiment->given.n : experiment->flow->defaults.n;
    bool has_size = request->size_count == 0;
    for (int k = 0; k < request->size_count; k++)
        has_size = has_size || request->sizes[k] == n;
    return has_size && (request->case_count == 0 || names_case(request, experiment->flow)) &&
           (!option_value(arguments, "scheme") || asked->scheme == kernel->scheme) &&
           (!option_value(arguments, "lattice") || asked->lattice == kernel->lattice) &&
           (!option_value(arguments, "precision") || asked->precision == kernel->precision);
}

static clb_status add_fixed_list(const Arguments *arguments, const Request *request, Suite *suite,
                                 clb_error *error)
{
    const bool paper = option_value(arguments, "paper") != NULL;
    const char *list = paper ? "--paper" : "--full";
    const char *const fixed[] = {"tau",         "speed",  "reynolds",
                                 "compression", "method", paper ? "full" : "paper"};
    for (int k = 0; k < COUNT(fixed); k++)
        if (option_value(arguments, fixed[k]))
            return FAIL(error, CLB_BAD_INPUT, "%s sets its own parameters. Leave out it or --%s.",
                        list, fixed[k]);
    (paper ? add_paper_experiments : add_full_experiments)(suite, request->base);
    int kept = 0;
    for (int k = 0; k < suite->count; k++)
        if (is_picked(arguments, request, &suite->entries[k].experiment))
            suite->entries[kept++] = suite->entries[k];
    suite->count = kept;
    if (kept == 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "no row of %s has that case, --n, --scheme, --lattice and --precision.%s", list,
                    paper ? " Its rows are chen in f64: the planar flows at n = 8, 16 ... 128, and "
                            "the circular ones at 64, 128 ... 1024."
                          : " Leave some of them out.");
    return CLB_OK;
}

/* An option that no chosen case reads would be ignored in silence. */
static clb_status check_options_apply(const Request *request, const Suite *suite, clb_error *error)
{
    bool counts_steps = false, is_channel = false;
    for (int k = 0; k < suite->count; k++) {
        const Case *flow = suite->entries[k].experiment.flow;
        counts_steps = counts_steps || flow->defaults.steps != 0;
        is_channel = is_channel || flow == &planar_couette || flow == &planar_poiseuille;
    }
    if (request->base.given.steps != 0 && !counts_steps)
        return FAIL(error, CLB_BAD_INPUT,
                    "--steps is for noisy-ring, skewed-cavity and still-fluid. The other cases "
                    "find their own end.");
    if (!isnan(request->base.compression) && !is_channel)
        return FAIL(error, CLB_BAD_INPUT,
                    "--compression is for planar-couette and planar-poiseuille.");
    return CLB_OK;
}

static clb_status print_json(const Entry *entry, clb_error *error)
{
    Table table = {0};
    add_record(&table, entry);
    const clb_status status = table_print_last_json(&table, stdout, error);
    table_free(&table);
    return status;
}

static clb_status run_experiments(Suite *suite, bool json, const char *folder, bool *missed,
                                  clb_error *error)
{
    Progress progress = progress_start();
    while (suite->finished < suite->count) {
        const Entry *entry = &suite->entries[suite->finished];
        const clb_status status = run_next(suite, &progress, folder, error);
        progress_clear(&progress);
        TRY(status);
        *missed = *missed || !has_passed(&entry->result);
        if (json)
            TRY(print_json(entry, error));
    }
    return CLB_OK;
}

static clb_status report(const Suite *suite, bool json, const char *folder, clb_error *error)
{
    if (!json)
        TRY(print_summary(suite, TABLE_ALIGNED, stdout, error));
    fflush(stdout);
    if (!folder || suite->finished == 0)
        return CLB_OK;
    TRY(write_tables(suite, folder, error));
    TRY(write_figures(suite, folder, error));
    fprintf(stderr, "Tables and figures are in %s.\n", folder);
    return CLB_OK;
}

static clb_status plan_and_run(const Arguments *arguments, Suite *suite, bool *missed,
                               clb_error *error)
{
    Request request = {0};
    TRY(read_request(arguments, &request, error));
    if (option_value(arguments, "paper") || option_value(arguments, "full"))
        TRY(add_fixed_list(arguments, &request, suite, error));
    else
        add_requested(suite, request);
    TRY(check_suite(suite, error));
    TRY(check_options_apply(&request, suite, error));
    const char *folder = option_value(arguments, "out");
    if (folder)
        TRY(make_folders(folder, error));
    /* Trials that finished are reported even if a later one could not run. */
    const clb_status status = run_experiments(suite, arguments->json, folder, missed, error);
    const clb_status reported =
        report(suite, arguments->json, folder, status == CLB_OK ? error : NULL);
    return status == CLB_OK ? reported : status;
}

static clb_status validate(const Arguments *arguments, bool *missed, clb_error *error)
{
    Suite suite = {0};
    const clb_status status = plan_and_run(arguments, &suite, missed, error);
    free_suite(&suite);
    if (status == CLB_OK && *missed)
        fprintf(stderr, "curvlb validate: a run missed its limit.\n");
    return status;
}

static void list_cases(void)
{
    for (int k = 0; k < CASES; k++) {
        const int place = k < STANDARD_CASES ? k : k - STANDARD_CASES;
        if (place == 0)
            printf("\n%s:", k == 0 ? "Cases, all run if none is named" : "Further cases");
        printf("%s%s", place % 4 == 0 ? "\n  " : " ", all_cases[k]->name);
    }
    putchar('\n');
}

const Command validate_command = {
    .name = "validate",
    .operands = "[CASE...]",
    .summary = "Compare flows with exact solutions and published values.",
    .details = "--scheme chen runs the first four, with the paper's parameters.\n"
               "Any two of --tau, --speed and --reynolds fix the third.\n"
               "With --paper or --full, CASE, --n, --scheme, --lattice and --precision pick rows.",
    .list_operands = list_cases,
    .most_operands = INT_MAX,
    .options = options,
    .option_count = COUNT(options),
    .run = validate,
};
