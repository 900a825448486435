#include "base/error.h"
#include "drivers/jobs.h"
#include "io/util/files.h"
#include "perf/difference.h"
#include "perf/figures.h"
#include "perf/labels.h"
#include "perf/markers.h"

#define SQUARE "1024"
#define CUBE "96"

static const Option options[] = {
    JOB_OPTIONS(SQUARE, CUBE),
    {"threads", "N,...", "OpenMP threads, or auto (the default) for as many as help"},
    {"out", "DIR", "write bench.csv and figures there"},
};

/* A column with facets is shown only if the jobs differ in them. If not, the title has it. */
static const struct {
    Column column;
    int facets;
} layout[] = {
    {{"scheme", NULL, NULL}, FACET_MODEL},
    {{"lattice", NULL, NULL}, FACET_MODEL},
    {{"geometry", NULL, NULL}, FACET_GEOMETRY},
    {{"precision", NULL, NULL}, FACET_PRECISION},
    {{"cells_i", "NI", NULL}, FACET_SIZE},
    {{"cells_j", "NJ", NULL}, FACET_SIZE},
    {{"cells_k", "NK", NULL}, FACET_SIZE},
    {{"variant", NULL, NULL}, 0},
    {{"isa", NULL, NULL}, 0},
    {{"threads", NULL, NULL}, 0},
    {{"tile", NULL, NULL}, 0},
    {{"depth", NULL, NULL}, 0},
    {{"mlups", "MLUPS", "%.1f"}, 0},
    {{"spread_percent", "spread", "%.0f%%"}, 0},
    {{"bytes_per_update", "bytes", "%.0f"}, 0},
    {{"flops_per_update", "flops", "%.0f"}, 0},
    {{"bytes_per_cell", "held", "%.0f"}, 0},
    {{"gbytes_per_second", "GB/s", "%.1f"}, 0},
    {{"max_difference", "difference", "%.1e"}, 0},
    {{"cpus", "CPUs", NULL}, 0},
};

typedef struct {
    JobList jobs;
    Table table;
    ReferenceRun reference;
    int check_steps;
    bool checked_smaller;
} Bench;

static clb_status check_and_record(Bench *bench, const Measurement *measurement, bool *missed,
                                   clb_error *error)
{
    Difference difference;
    TRY(difference_from_reference(measurement, &bench->reference, &difference, error));
    const bool pass = difference.value <= difference.limit;
    add_measurement_row(&bench->table, measurement);
    table_number(&bench->table, "max_difference", difference.value);
    table_number(&bench->table, "check_cells_i", difference.cells[AXIS_I]);
    table_number(&bench->table, "check_cells_j", difference.cells[AXIS_J]);
    table_flag(&bench->table, "pass", pass);
    table_flag(&bench->table, "damped", measurement->info.damped);
    table_number(&bench->table, "ranks", clb_team_ranks(measurement->job.team));
    table_number(&bench->table, "messages_per_pass", measurement->messages);
    table_number(&bench->table, "bytes_sent_per_pass", measurement->message_bytes);
    table_flag(&bench->table, "stores_coefficients", measurement->stores_coefficients);
    table_number(&bench->table, "check_cells_k", difference.cells[AXIS_K]);
    table_number(&bench->table, "check_steps", difference.steps);
    end_measurement_row(&bench->table, measurement);
    bench->checked_smaller |= difference.is_smaller;
    bench->check_steps = difference.steps;
    if (!pass) {
        const Label label = job_label(&measurement->job, ~0);
        fprintf(stderr, "%s: differs from the reference by %.1e, over the limit of %.0e.\n",
                label.text, difference.value, difference.limit);
        *missed = true;
    }
    return CLB_OK;
}

static clb_status print_aligned(const Bench *bench, clb_error *error)
{
    const int varying = varying_facets(bench->jobs.measurements, bench->jobs.count);
    Column columns[COUNT(layout)];
    int count = 0;
    for (int k = 0; k < COUNT(layout); k++)
        if (!layout[k].facets || layout[k].facets & varying)
            columns[count++] = layout[k].column;
    const Label title =
        job_label(&bench->jobs.measurements[0].job, (FACETS_OF_PROBLEM | FACET_SIZE) & ~varying);
    bool damped = true;
    for (int k = 0; k < bench->jobs.count; k++)
        damped &= bench->jobs.measurements[k].info.damped;
    if (title.text[0])
        printf("%s%s\n", title.text, damped ? ", damped" : "");
    const int ranks = clb_team_ranks(bench->jobs.measurements->job.team);
    if (ranks > 1)
        printf("%d ranks; the threads and CPUs are those of the first\n", ranks);
    TRY(table_print(&bench->table, columns, count, TABLE_ALIGNED, stdout, error));
    fflush(stdout);
    fprintf(stderr,
            "MLUPS: millions of cell updates a second. Spread: the best repeat less the worst. "
            "Depth: steps a pass.\n"
            "Bytes and flops are per update, and `held` is the bytes that a cell takes. The "
            "difference is from the\nreference, after %d steps%s.\n",
            bench->check_steps,
            bench->checked_smaller ? " on a smaller mesh of the same kind" : "");
    return CLB_OK;
}

static clb_status measure_and_report(Bench *bench, const Arguments *arguments, bool *missed,
                                     clb_error *error)
{
    Progress progress = progress_start();
    Sampling sampling = {.repeats = 5, .seconds = 0.2, .progress = &progress};
    TRY(read_jobs(arguments, (const char *[]){SQUARE, CUBE}, &bench->jobs, &sampling, error));
    Measurement *measurements = bench->jobs.measurements;
    for (int next = 0, done = 0; done < bench->jobs.count; done++) {
        if (done == next)
            TRY(measure_batch(measurements, bench->jobs.count, &next, &sampling, error));
        TRY(check_and_record(bench, &measurements[done], missed, error));
        if (arguments->json)
            TRY(table_print_last_json(&bench->table, stdout, error));
    }
    if (!arguments->json)
        TRY(print_aligned(bench, error));
    const char *folder = option_value(arguments, "out");
    if (!folder || clb_team_rank(arguments->team) > 0)
        return CLB_OK;
    Path path;
    TRY(join_path(&path, error, folder, "bench.csv"));
    TRY(table_save(&bench->table, NULL, 0, TABLE_CSV, path.text, error));
    return save_bench_figures(folder, measurements, bench->jobs.count, error);
}

static clb_status run(const Arguments *arguments, bool *missed, clb_error *error)
{
    Bench bench = {0};
    markers_open();
    const clb_status status = measure_and_report(&bench, arguments, missed, error);
    markers_close();
    reference_run_free(&bench.reference);
    table_free(&bench.table);
    free_jobs(&bench.jobs);
    return status;
}

const Command bench_command = {
    .name = "bench",
    .operands = "",
    .summary = "Time the kernel variants, and check each against the reference.",
    .details =
        "Lists multiply out, and combinations that do not exist are left out. chen has no uniform\n"
        "path and uses rows. MLUPS is the median of 5 repeats of 0.2 s, in millions of cell "
        "updates\n"
        "a second. To pin the threads, set OMP_PROC_BIND=true or use likwid-pin.",
    .options = options,
    .option_count = COUNT(options),
    .run = run,
    .takes_ranks = true,
};
