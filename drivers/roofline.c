#include "base/error.h"
#include "drivers/jobs.h"
#include "io/util/files.h"
#include "perf/figures.h"
#include "perf/markers.h"
#include "perf/provenance.h"

#include <omp.h>

#define SQUARE "2048"
#define CUBE "160"

static const Option options[] = {
    JOB_OPTIONS(SQUARE, CUBE),
    {"threads", "N", "OpenMP threads; all by default"},
    {"working-set", "MB", "of the memory ceiling; 1000, or four times the L3 cache if more"},
    {"out", "DIR", "write the tables as CSV, and figures, there"},
};

static const Column peak_columns[] = {
    {"isa", NULL, NULL},
    {"precision", NULL, NULL},
    {"threads", NULL, NULL},
    {"gflops", "peak GFLOP/s", "%.1f"},
};
static const Column bandwidth_columns[] = {
    {"pattern", NULL, NULL},
    {"read_streams", "reads", NULL},
    {"write_streams", "writes", NULL},
    {"l1_gbytes_per_second", "L1 GB/s", "%.0f"},
    {"l2_gbytes_per_second", "L2 GB/s", "%.0f"},
    {"l3_gbytes_per_second", "L3 GB/s", "%.1f"},
    {"memory_gbytes_per_second", "memory GB/s", "%.1f"},
};
static const Column variant_columns[] = {
    {"scheme", NULL, NULL},
    {"lattice", NULL, NULL},
    {"geometry", NULL, NULL},
    {"precision", NULL, NULL},
    {"cells_i", "NI", NULL},
    {"cells_j", "NJ", NULL},
    {"cells_k", "NK", NULL},
    {"variant", NULL, NULL},
    {"isa", NULL, NULL},
    {"tile", NULL, NULL},
    {"depth", NULL, NULL},
    {"flops_per_byte", "flops/byte", "%.2f"},
    {"best_mlups", "MLUPS", "%.1f"},
    {"roof_mlups", "roof", "%.1f"},
    {"roof_percent", "share", "%.0f%%"},
    {"bound", NULL, NULL},
    {"mixed_roof_percent", "of its mix", "%.0f%%"},
};

enum { PEAKS, BANDWIDTHS, VARIANTS, TABLES };
static const struct {
    const char *file;
    const Column *columns;
    int column_count;
} outputs[TABLES] = {
    {"peaks.csv", peak_columns, COUNT(peak_columns)},
    {"bandwidths.csv", bandwidth_columns, COUNT(bandwidth_columns)},
    {"roofline.csv", variant_columns, COUNT(variant_columns)},
};

typedef struct {
    JobList jobs;
    Ceilings ceilings;
    Table tables[TABLES];
} Roofline;

/* Ceilings drift, so they are sampled in turn with the kernel that stands under them. */
static void sample_own_ceiling(void *ceilings, const Measurement *measurement)
{
    sample_roof(ceilings, measurement);
}

static clb_status measure(Roofline *roofline, const Sampling *sampling, clb_error *error)
{
    Ceilings *ceilings = &roofline->ceilings;
    for (int repeat = 0; repeat < sampling->repeats; repeat++) {
        /* The plain copy and update, which other benchmarks also measure. */
        sample_bandwidth(ceilings, (Streams){1, 1, false, false}, LEVEL_MEMORY);
        sample_bandwidth(ceilings, (Streams){1, 1, true, false}, LEVEL_MEMORY);
    }
    for (int next = 0; next < roofline->jobs.count;)
        TRY(measure_batch(roofline->jobs.measurements, roofline->jobs.count, &next, sampling,
                          error));
    for (int repeat = 0; repeat < sampling->repeats; repeat++) {
        progress_report(sampling->progress, NAN, "caches and peaks, repeat %d of %d", repeat + 1,
                        sampling->repeats);
        sample_peaks(ceilings);
        for (int k = 0; k < ceilings->pattern_count; k++)
            for (int level = 0; level < LEVEL_MEMORY; level++)
                sample_bandwidth(ceilings, ceilings->patterns[k].streams, (Level)level);
    }
    progress_clear(sampling->progress);
    return CLB_OK;
}

static void tabulate_peaks(Table *table, const Ceilings *ceilings)
{
    for (int isa = 0; isa < ISAS; isa++)
        for (int precision = 0; precision < PRECISIONS && isa_available((Isa)isa); precision++) {
            table_add_row(table);
            table_text(table, "kind", "peak");
            table_text(table, "isa", isa_names[isa]);
            table_text(table, "precision", precision_names[precision]);
            table_number(table, "threads", ceilings->threads);
            table_number(table, "gflops", ceilings->peak[isa][precision]);
            add_provenance(table);
        }
}

static void tabulate_bandwidths(Table *table, const Ceilings *ceilings)
{
    static const char *const prefixes[LEVELS] = {"l1", "l2", "l3", "memory"};
    for (int k = 0; k < ceilings->pattern_count; k++) {
        const Pattern *pattern = &ceilings->patterns[k];
        table_add_row(table);
        table_text(table, "kind", "bandwidth");
        table_text(table, "pattern", pattern_name(pattern->streams));
        table_number(table, "read_streams", pattern->streams.reads);
        table_number(table, "write_streams", pattern->streams.writes);
        table_number(table, "threads", ceilings->threads);
        for (int level = 0; level < LEVELS; level++) {
            char key[64];
            snprintf(key, sizeof key, "%s_gbytes_per_second", prefixes[level]);
            table_number(table, key, pattern->bandwidth[level]);
            snprintf(key, sizeof key, "%s_working_set", prefixes[level]);
            table_number(table, key, (double)ceilings->working_set[level] * ceilings->threads);
        }
        add_provenance(table);
    }
}

static void tabulate_variants(Table *table, const Roofline *roofline)
{
    bool near_cache = false;
    for (int k = 0; k < roofline->jobs.count; k++) {
        const Measurement *measurement = &roofline->jobs.measurements[k];
        const Cost *cost = &measurement->cost;
        const Roof roof = roof_over(&roofline->ceilings, measurement);
        add_measurement_row(table, measurement);
        table_text(table, "kind", "variant");
        table_text(table, "pattern", pattern_name(cost->streams));
        table_number(table, "read_streams", cost->streams.reads);
        table_number(table, "write_streams", cost->streams.writes);
        table_number(table, "flops_per_byte", measurement->flops / cost->bytes);
        table_number(table, "roof_mlups", roof.mlups);
        table_number(table, "roof_percent", 100 * measurement->best_mlups / roof.mlups);
        table_text(table, "bound", roof.memory_bound ? "memory" : "arithmetic");
        table_flag(table, "damped", measurement->info.damped);
        table_number(table, "mixed_peak_gflops", roof.mixed_peak);
        table_number(table, "mixed_roof_percent", 100 * measurement->best_mlups / roof.mixed_mlups);
        end_measurement_row(table, measurement);
        near_cache |= job_cells(&measurement->job) * cost->resident < 2 * last_cache_bytes();
    }
    if (near_cache)
        fprintf(stderr, "Some states may fit in the caches, and so beat their memory roof. A "
                        "larger --size avoids that.\n");
}

static clb_status report(Roofline *roofline, const Arguments *arguments, clb_error *error)
{
    tabulate_peaks(&roofline->tables[PEAKS], &roofline->ceilings);
    tabulate_bandwidths(&roofline->tables[BANDWIDTHS], &roofline->ceilings);
    tabulate_variants(&roofline->tables[VARIANTS], roofline);
    for (int k = 0; k < TABLES; k++) {
        if (k > 0 && !arguments->json)
            putchar('\n');
        TRY(table_print(&roofline->tables[k], outputs[k].columns, outputs[k].column_count,
                        arguments->json ? TABLE_JSON : TABLE_ALIGNED, stdout, error));
    }
    const char *folder = option_value(arguments, "out");
    if (!folder)
        return CLB_OK;
    for (int k = 0; k < TABLES; k++) {
        Path path;
        TRY(join_path(&path, error, folder, "%s", outputs[k].file));
        TRY(table_save(&roofline->tables[k], NULL, 0, TABLE_CSV, path.text, error));
    }
    return save_roofline_figure(folder, roofline->jobs.measurements, roofline->jobs.count,
                                &roofline->ceilings, error);
}

static clb_status measure_and_report(Roofline *roofline, const Arguments *arguments,
                                     clb_error *error)
{
    Progress progress = progress_start();
    Sampling sampling = {5, 0.1, &progress, sample_own_ceiling, &roofline->ceilings};
    int threads = omp_get_max_threads();
    double megabytes = 0;
    TRY(option_integer(arguments, "threads", 1, CLB_MOST_THREADS, &threads, error));
    TRY(option_number(arguments, "working-set", 1, 1e7, &megabytes, error));
    TRY(read_jobs(arguments, (const char *[]){SQUARE, CUBE}, &roofline->jobs, &sampling, error));
    for (int k = 0; k < roofline->jobs.count; k++)
        roofline->jobs.measurements[k].job.kernel.threads = threads;
    TRY(ceilings_create(threads, sampling.seconds / 4, 1e6 * megabytes, &roofline->ceilings,
                        error));
    if (megabytes > 0 && 1e6 * megabytes < 2 * last_cache_bytes())
        fprintf(stderr,
                "warning: --working-set %g MB may fit in the caches, and so overstate the memory "
                "ceiling.\n",
                megabytes);
    TRY(measure(roofline, &sampling, error));
    return report(roofline, arguments, error);
}

static clb_status run(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    Roofline roofline = {0};
    markers_open();
    const clb_status status = measure_and_report(&roofline, arguments, error);
    markers_close();
    for (int k = 0; k < TABLES; k++)
        table_free(&roofline.tables[k]);
    ceilings_destroy(&roofline.ceilings);
    free_jobs(&roofline.jobs);
    return status;
}

const Command roofline_command = {
    .name = "roofline",
    .operands = "",
    .summary = "Measure this machine's ceilings, and place the kernel variants under them.",
    .details = "A variant's roof is the lower of two limits: the memory bandwidth, with as many\n"
               "streams as it uses, over its bytes per update; and the multiply-add peak over its\n"
               "flops. Each figure is the best of 5 repeats. No hardware counters are needed.",
    .options = options,
    .option_count = COUNT(options),
    .run = run,
};
