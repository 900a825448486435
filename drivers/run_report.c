#include "base/error.h"
#include "drivers/run.h"
#include "kernels/variants.h"
#include "run/results_folder.h"
#include "util/table.h"

#include <inttypes.h>
#include <string.h>

void print_setup(const Run *run)
{
    const clb_info *info = clb_solver_info(run->solver);
    const clb_setup *setup = &run->case_file.setup;
    FILE *notes = run->notes;
    fprintf(notes, "case      %s\n", run->case_file.output.title);
    fprintf(notes, "mesh      %d x %d cells, %s\n", info->cells_i, info->cells_j,
            run->case_file.mesh_source);
    fprintf(notes, "flow      Reynolds %.6g, viscosity %.6g\n",
            setup->speed * setup->length / info->viscosity, info->viscosity);
    fprintf(notes, "derived   dx %.6g, dt %.6g, tau %.5g, Mach %.3g\n", info->dx, info->dt,
            info->tau, info->mach);
    fprintf(notes, "kernel    %s %s%s, %s, %s geometry, %s, %s\n", info->scheme, info->lattice,
            info->damped ? ", damped" : "", info->variant, info->geometry, info->precision,
            info->isa);
    fprintf(notes, "tuning    threads %d, tile %d, depth %d, trials %.2g s\n", info->threads,
            info->tile, info->depth, info->trial_seconds);
    fflush(notes);
    if (*info->warning)
        fprintf(stderr, "warning: %s\n", info->warning);
    if (setup->scheme != SCHEME_CORRECTED)
        fprintf(stderr, "note: the scheme %s gives no forces.\n", info->scheme);
}

static void note_change(const char *what, const char *before, const char *now)
{
    if (strcmp(before, now) != 0)
        fprintf(stderr, "note: the %s was %s and is now %s, so rounding will differ.\n", what,
                before, now);
}

void print_resumption(const Run *run, const CheckpointHeader *checkpoint)
{
    const clb_info *info = clb_solver_info(run->solver);
    fprintf(run->notes, "resumed   at step %" PRId64 ", time %.6g\n", info->steps, info->time);
    fflush(run->notes);
    note_change("precision", checkpoint->precision.text, info->precision);
    note_change("instruction set", checkpoint->isa.text, info->isa);
    note_change("geometry", checkpoint->geometry.text, info->geometry);
    const Variant *earlier = variant_named(checkpoint->variant.text);
    if (!earlier || !variants_share_bits(earlier, variant_named(info->variant)))
        note_change("variant", checkpoint->variant.text, info->variant);
    const History *histories[] = {&run->recorder.forces, &run->recorder.probes};
    for (int k = 0; k < COUNT(histories); k++)
        if (histories[k]->stream && info->steps > 0 &&
            info->steps - run->schedule.history > histories[k]->last_step)
            fprintf(stderr, "note: '%s' lacks rows before step %" PRId64 ".\n",
                    histories[k]->path.text, info->steps);
}

static int64_t last_step(const Schedule *schedule)
{
    return schedule->goal < schedule->cap ? schedule->goal : schedule->cap;
}

void print_estimate(Run *run, double seconds_per_step)
{
    const clb_info *info = clb_solver_info(run->solver);
    const double steps = (double)(last_step(&run->schedule) - run->outcome.first_step);
    const double guess = settling_time(&run->case_file.setup) / info->dt;
    progress_clear(&run->progress);
    if (run->case_file.run.until_steady && steps > guess)
        fprintf(run->notes,
                "estimate  %s for each %.3g of flow time; settling may take a few times that\n",
                duration_text(guess * seconds_per_step).text, guess * info->dt);
    else
        fprintf(run->notes, "estimate  %s for %.0f steps\n",
                duration_text(steps * seconds_per_step).text, steps);
    fflush(run->notes);
}

/* A flow that sheds vortices never settles, and would otherwise run on without a word. */
static void note_if_unsettled(Run *run)
{
    static bool noted;
    const double long_after = 20, far_from_steady = 1e-2;
    if (noted || run->outcome.unsteadiness < far_from_steady ||
        clb_solver_info(run->solver)->time < long_after * settling_time(&run->case_file.setup))
        return;
    noted = true;
    progress_clear(&run->progress);
    fprintf(stderr, "note: the flow is not settling, and may never. Ctrl-C saves it and writes the "
                    "results; a time in `until` sets an end.\n");
}

void print_progress(Run *run)
{
    const clb_info *info = clb_solver_info(run->solver);
    const int64_t first = run->outcome.first_step;
    if (!run->case_file.run.until_steady) {
        progress_report(&run->progress,
                        (double)(info->steps - first) / (double)(last_step(&run->schedule) - first),
                        "step %" PRId64 ", time %.5g", info->steps, info->time);
        return;
    }
    note_if_unsettled(run);
    progress_report(&run->progress, NAN, "step %" PRId64 ", time %.5g, unsteadiness %.1e (goal %g)",
                    info->steps, info->time, run->outcome.unsteadiness,
                    run->case_file.run.steady_tolerance);
}

/* A large mesh takes long enough to write that silence would look like a hang. */
void print_ending(Run *run)
{
    const clb_info *info = clb_solver_info(run->solver);
    progress_clear(&run->progress);
    if ((double)info->cells_i * info->cells_j >= 2e5)
        fprintf(stderr, "writing the checkpoint, then the results\n");
}

void warn_if_compressed(const Run *run)
{
    const double good_range = 0.02, range = run->outcome.compression.density_range;
    if (!run->outcome.compression.matters)
        return;
    fflush(stdout);
    fprintf(
        stderr,
        "warning: the density varies by %.0f%% over the mesh, so the flow is not incompressible "
        "and speeds may be off by as much. For about %.0f%%, run again with --set "
        "flow.mach=%.2g.\n",
        100 * range, 100 * good_range,
        clb_solver_info(run->solver)->mach * sqrt(good_range / range));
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
            table_number(&table, value->string, value->valuedouble);
    }
    putchar('\n');
    const clb_status status = table_print(&table, columns, count, TABLE_ALIGNED, stdout, error);
    table_free(&table);
    return status;
}

static clb_status print_json(const cJSON *summary, clb_error *error)
{
    char *text = cJSON_PrintUnformatted(summary);
    if (!text)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the summary.");
    puts(text);
    cJSON_free(text);
    return CLB_OK;
}

clb_status print_results(const Run *run, const cJSON *summary, bool json, clb_error *error)
{
    static const Column forces[] = {
        {"side", NULL, NULL},       {"fx", NULL, "%.6g"},      {"fy", NULL, "%.6g"},
        {"torque", NULL, "%.6g"},   {"cd", NULL, "%.5g"},      {"cl", NULL, "%.5g"},
        {"strouhal", NULL, "%.4g"}, {"cd_mean", NULL, "%.5g"}, {"cl_amplitude", NULL, "%.4g"}};
    static const Column probes[] = {{"probe", NULL, NULL}, {"x", NULL, "%.6g"},
                                    {"y", NULL, "%.6g"},   {"u", NULL, "%.6g"},
                                    {"v", NULL, "%.6g"},   {"p", NULL, "%.6g"}};
    if (json)
        return print_json(summary, error);
    const clb_info *info = clb_solver_info(run->solver);
    printf("result    %s at step %" PRId64 ", time %.6g, after %s\n",
           cJSON_GetStringValue(cJSON_GetObjectItem(summary, "status")), info->steps, info->time,
           duration_text(run->outcome.seconds).text);
    if (run->outcome.ending != ENDING_DIVERGED)
        printf("files     in %s; open " SERIES_FILE " in ParaView\n", run->recorder.folder);
    TRY(print_members(summary, "forces", forces, COUNT(forces), error));
    return print_members(summary, "probes", probes, COUNT(probes), error);
}
