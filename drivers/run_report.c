#include "drivers/run_report.h"

#include "base/error.h"
#include "drivers/options.h"
#include "io/util/table.h"

#include <cJSON.h>
#include <inttypes.h>
#include <string.h>

static bool has_wall_without_force(const clb_solver *solver)
{
    const clb_setup *setup = clb_solver_setup(solver);
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const clb_named_boundary named = clb_setup_boundary_at(setup, k);
        if (clb_kind_has(named.boundary.kind, CLB_IS_SOLID) &&
            clb_boundary_faces(solver, named.name) > 0 && !clb_bears_load(solver, named.name))
            return true;
    }
    return false;
}

static void print_lattice(FILE *notes, const clb_info *info, const clb_method *method)
{
    fprintf(notes, "derived   dx %.6g, dt %.6g, tau %.5g, Mach %.3g\n", info->dx, info->dt,
            info->tau, info->mach);
    if (!method->is_compressible)
        fprintf(notes, "method    %s on %d level%s, incompressible\n", method->name, method->levels,
                method->levels > 1 ? "s" : "");
    else
        fprintf(notes, "method    %s, compressible\n", method->name);
    fprintf(notes, "kernel    %s %s%s, %s, %s geometry, %s, %s\n", info->scheme, info->lattice,
            info->damped ? ", damped" : "", info->variant, info->geometry, info->precision,
            info->isa);
    fputs("tuning    ", notes);
    if (method->ranks > 1)
        fprintf(notes, "ranks %d, ", method->ranks);
    fprintf(notes, "threads %d, tile %d, depth %d, trials %.2g s\n", info->threads, info->tile,
            info->depth, info->trial_seconds);
}

static void print_setup(const RunReport *report, const clb_solver *solver)
{
    const clb_info *info = clb_solver_info(solver);
    const clb_method *method = clb_solver_method(solver);
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_settings flow = clb_setup_settings(clb_solver_setup(solver));
    const clb_outline *outline = clb_case_outline(report->flow_case);
    FILE *notes = report->notes;
    fprintf(notes, "case      %s\n", clb_case_title(report->flow_case));
    if (clb_mesh_blocks(mesh) == 1 && info->dimensions == 3)
        fprintf(notes, "mesh      %d x %d x %d cells", info->cells_i, info->cells_j, info->cells_k);
    else if (clb_mesh_blocks(mesh) == 1)
        fprintf(notes, "mesh      %d x %d cells", info->cells_i, info->cells_j);
    else
        fprintf(notes, "mesh      %" PRId64 " cells in %d blocks", clb_mesh_cells(mesh),
                clb_mesh_blocks(mesh));
    fprintf(notes, ", %s\n", clb_case_mesh_source(report->flow_case));
    fprintf(notes, "flow      Reynolds %.6g, viscosity %.6g, density %.6g\n",
            flow.speed * flow.length / info->viscosity, info->viscosity,
            clb_fluid_density(clb_solver_setup(solver)));
    if (method->is_finite_volume)
        fprintf(notes, "method    %s, finite volumes, %s%s\nkernel    %s, %s\n", method->name,
                strcmp(method->turbulence, "none") == 0 ? "laminar" : "turbulent by ",
                strcmp(method->turbulence, "none") == 0 ? "" : method->turbulence, info->variant,
                info->isa);
    else
        print_lattice(notes, info, method);
    if (report->resumes)
        fprintf(notes, "resumed   at step %" PRId64 ", time %.6g\n", info->steps, info->time);
    fflush(notes);
    if (*info->warning)
        fprintf(stderr, "warning: %s\n", info->warning);
    warn_of_idle_options(flow, info->variant, info->depth);
    if (outline && *clb_outline_info(outline)->note)
        fprintf(stderr, "note: %s\n", clb_outline_info(outline)->note);
    if (has_wall_without_force(solver))
        fprintf(stderr, "note: the scheme %s gives no forces.\n", info->scheme);
}

static void print_estimate(RunReport *report, const clb_solver *solver, const clb_outcome *outcome)
{
    const clb_info *info = clb_solver_info(solver);
    if (report->has_estimated || info->steps == outcome->first_step ||
        !clb_solver_method(solver)->has_time)
        return;
    report->has_estimated = true;
    if (clb_solver_method(solver)->has_uneven_steps)
        return; /* the first steps tell nothing of the later ones */
    const double seconds_per_step = outcome->seconds / (double)(info->steps - outcome->first_step);
    const double steps = (double)(outcome->last_step - outcome->first_step);
    const double guess = clb_settling_time(clb_solver_setup(solver)) / info->dt;
    progress_clear(&report->progress);
    if (clb_case_goal(report->flow_case)->until != CLB_UNTIL_TIME && steps > guess)
        fprintf(report->notes,
                "estimate  %s for each %.3g of flow time; settling may take a few times that\n",
                duration_text(guess * seconds_per_step).text, guess * info->dt);
    else
        fprintf(report->notes, "estimate  %s for %.0f steps\n",
                duration_text(steps * seconds_per_step).text, steps);
    fflush(report->notes);
}

/* A chaotic flow is neither steady nor periodic, and would otherwise run on without a word. */
static void note_if_unsettled(RunReport *report, const clb_solver *solver,
                              const clb_outcome *outcome)
{
    const double long_after = 20, far_from_steady = 1e-2;
    if (report->has_noted_unsettled || outcome->unsteadiness < far_from_steady ||
        clb_solver_info(solver)->time < long_after * clb_settling_time(clb_solver_setup(solver)))
        return;
    report->has_noted_unsettled = true;
    progress_clear(&report->progress);
    fprintf(stderr,
            "note: the flow is not settling, and may never. Ctrl-C saves it and writes the "
            "results; a time in `until` sets an end, and `until = averaged` gives means.\n");
}

static void print_progress(RunReport *report, const clb_solver *solver, const clb_outcome *outcome)
{
    const double seconds_to_estimate = 0.2;
    const clb_info *info = clb_solver_info(solver);
    const clb_method *method = clb_solver_method(solver);
    const clb_goal *goal = clb_case_goal(report->flow_case);
    if (outcome->seconds > seconds_to_estimate)
        print_estimate(report, solver, outcome);
    if (!method->has_time) {
        progress_report(&report->progress, NAN,
                        "cycle %d, residual %.1e, unsteadiness %.1e (goal %g)", method->cycles,
                        method->residual, outcome->unsteadiness, goal->tolerance);
    } else if (method->has_uneven_steps && goal->until == CLB_UNTIL_TIME) {
        progress_report(&report->progress, report->resumes ? NAN : info->time / goal->time,
                        "step %" PRId64 ", time %.5g, dt %.3g", info->steps, info->time, info->dt);
    } else if (report->has_estimated && goal->until == CLB_UNTIL_TIME) {
        progress_report(&report->progress,
                        (double)(info->steps - outcome->first_step) /
                            (double)(outcome->last_step - outcome->first_step),
                        "step %" PRId64 ", time %.5g", info->steps, info->time);
    } else if (report->has_estimated) {
        note_if_unsettled(report, solver, outcome);
        progress_report(&report->progress, NAN,
                        "step %" PRId64 ", time %.5g, unsteadiness %.1e (goal %g)", info->steps,
                        info->time, outcome->unsteadiness, goal->tolerance);
    }
}

void report_event(RunReport *report, const clb_case_event *event)
{
    switch (event->kind) {
    case CLB_CASE_STARTED:
        print_setup(report, event->solver);
        break;
    case CLB_CASE_ADVANCED:
        print_progress(report, event->solver, event->outcome);
        break;
    case CLB_CASE_ENDED:
        print_estimate(report, event->solver, event->outcome);
        progress_clear(&report->progress);
        /* A large mesh takes long enough to write that silence would look like a hang. */
        if (clb_mesh_cells(clb_solver_mesh(event->solver)) >= 200000)
            fprintf(stderr, "writing the checkpoint, then the results\n");
        break;
    case CLB_CASE_CHECKING:
        progress_report(&report->progress, NAN, "checking the result: step %" PRId64 ", time %.5g",
                        clb_solver_info(event->solver)->steps,
                        clb_solver_info(event->solver)->time);
        break;
    default:
        progress_clear(&report->progress);
        fflush(stdout);
        fprintf(stderr, "%s: %s\n", event->kind == CLB_CASE_NOTE ? "note" : "warning", event->text);
    }
}

/* One row for each member of the summary's object `key`, named in the first column. */
static clb_status print_members(const cJSON *summary, const char *key, const Column *columns,
                                int count, clb_error *error)
{
    const cJSON *members = cJSON_GetObjectItemCaseSensitive(summary, key);
    if (!members || !members->child)
        return CLB_OK;
    Table table = {0};
    for (const cJSON *member = members->child; member; member = member->next) {
        table_add_row(&table);
        table_text(&table, columns[0].key, member->string);
        for (const cJSON *value = member->child; value; value = value->next)
            if (cJSON_IsNumber(value))
                table_number(&table, value->string, value->valuedouble);
    }
    putchar('\n');
    const clb_status status = table_print(&table, columns, count, TABLE_ALIGNED, stdout, error);
    table_free(&table);
    return status;
}

static double number_in(const cJSON *summary, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItem(summary, key));
}
static const char *text_in(const cJSON *summary, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(summary, key));
}

static clb_status print_summary(const clb_case_result *result, const cJSON *summary,
                                clb_error *error)
{
    static const Column forces[] = {{"side", NULL, NULL},
                                    {"fx", NULL, "%.6g"},
                                    {"fy", NULL, "%.6g"},
                                    {"fz", NULL, "%.6g"},
                                    {"torque", NULL, "%.6g"},
                                    {"cd", NULL, "%.5g"},
                                    {"cd_error", NULL, "%.2g"},
                                    {"cl", NULL, "%.5g"},
                                    {"cl_error", NULL, "%.2g"},
                                    {"cs", NULL, "%.5g"},
                                    {"strouhal", NULL, "%.4g"},
                                    {"cd_mean", NULL, "%.5g"},
                                    {"cd_uncertainty", NULL, "%.2g"},
                                    {"cl_amplitude", NULL, "%.4g"}};
    static const Column flows[] = {
        {"side", NULL, NULL}, {"flow_rate", NULL, "%.6g"}, {"mean_pressure", NULL, "%.8g"}};
    static const Column probes[] = {{"probe", NULL, NULL}, {"x", NULL, "%.6g"}, {"y", NULL, "%.6g"},
                                    {"z", NULL, "%.6g"},   {"u", NULL, "%.6g"}, {"v", NULL, "%.6g"},
                                    {"w", NULL, "%.6g"},   {"p", NULL, "%.6g"}};
    printf("result    %s at step %.0f, ", text_in(summary, "status"), number_in(summary, "steps"));
    if (number_in(summary, "cycles") > 0 && strcmp(text_in(summary, "method"), "implicit") != 0)
        printf("cycle %.0f", number_in(summary, "cycles"));
    else
        printf("time %.6g", number_in(summary, "time"));
    printf(", after %s\n", duration_text(number_in(summary, "seconds")).text);
    if (isfinite(number_in(summary, "residual")))
        printf("equations residual %.1e, mass imbalance %.1e\n", number_in(summary, "residual"),
               number_in(summary, "mass_imbalance"));
    if (strcmp(text_in(summary, "stability"), "unchecked") != 0)
        printf("stability %s\n", text_in(summary, "stability"));
    if (result->outcome.ending != CLB_ENDED_DIVERGED)
        printf("files     in %s; open flow.pvd in ParaView\n", result->folder);
    TRY(print_members(summary, "forces", forces, COUNT(forces), error));
    TRY(print_members(summary, "flows", flows, COUNT(flows), error));
    return print_members(summary, "probes", probes, COUNT(probes), error);
}

clb_status report_results(const clb_case_result *result, bool json, clb_error *error)
{
    if (json) {
        puts(result->summary);
        return CLB_OK;
    }
    cJSON *summary = cJSON_Parse(result->summary);
    const clb_status status = summary ? print_summary(result, summary, error)
                                      : FAIL(error, CLB_NO_MEMORY, "no memory for the summary.");
    cJSON_Delete(summary);
    return status;
}
