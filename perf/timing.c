#include "perf/timing.h"

#include "base/error.h"
#include "base/ranks/team.h"
#include "perf/markers.h"
#include "perf/provenance.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Workload workload;
    clb_team *team;
    int64_t steps; /* per repeat */
    double mlups[MOST_REPEATS];
    cpu_set_t *cpus; /* where each thread has been seen */
} Runner;

static clb_status time_steps(Runner *runner, int64_t steps, double *seconds, clb_error *error)
{
    const double start = omp_get_wtime();
    TRY(workload_step(&runner->workload, steps, error));
    *seconds = team_max(runner->team, omp_get_wtime() - start);
    return CLB_OK;
}

/* Also finds how many whole passes fill a repeat. */
static clb_status warm_up(Runner *runner, double repeat_seconds, clb_error *error)
{
    const clb_info *info = &runner->workload.info;
    double seconds = 0;
    int64_t passes = 1;
    TRY(time_steps(runner, info->depth, &seconds, error));
    while (seconds < repeat_seconds / 4) {
        passes *= 2;
        TRY(time_steps(runner, passes * info->depth, &seconds, error));
    }
    runner->steps = info->depth * (int64_t)ceil((double)passes * repeat_seconds / seconds);
    return CLB_OK;
}

static clb_status count_traffic(Workload *workload, Measurement *measurement, clb_error *error)
{
    Team *team = measurement->job.team;
    const clb_traffic before = clb_team_traffic(team);
    TRY(workload_step(workload, team ? workload->info.depth : 0, error));
    measurement->messages =
        team_max(team, (double)(clb_team_traffic(team).messages - before.messages));
    measurement->message_bytes =
        team_max(team, (double)(clb_team_traffic(team).bytes - before.bytes));
    return CLB_OK;
}

static clb_status prepare(Runner *runner, Measurement *measurement, int number, double seconds,
                          clb_error *error)
{
    const Job *job = &measurement->job;
    Workload *workload = &runner->workload;
    runner->team = job->team;
    TRY(workload_create(job, workload, error));
    workload_roughen(workload);
    TRY(warm_up(runner, seconds, error));
    TRY(count_traffic(workload, measurement, error));
    measurement->info = workload->info;
    measurement->stores_coefficients =
        !job_is_3d(job) && solver_stores_coefficients(workload->solver);
    measurement->cost = cost_of(job, workload);
    measurement->flops = flops_in(measurement->cost.operations);
    snprintf(measurement->region, sizeof measurement->region, "%s_%d", measurement->info.variant,
             number);
    runner->cpus = calloc((size_t)measurement->info.threads, sizeof *runner->cpus);
    if (!runner->cpus)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    return CLB_OK;
}

/* OpenMP replaces its threads when a team shrinks and grows again, and likwid-pin puts each new one
 * on the next CPU, which may be taken. Its list starts with the second thread's. */
static void return_to_likwid_place(int thread)
{
    const char *list = getenv("LIKWID_PIN");
    for (int k = 1; list && k < thread; k++)
        list = strchr(list, ',') ? strchr(list, ',') + 1 : getenv("LIKWID_PIN");
    if (!list || thread == 0)
        return;
    cpu_set_t place;
    CPU_ZERO(&place);
    CPU_SET(strtoul(list, NULL, 10), &place);
    sched_setaffinity(0, sizeof place, &place);
}

static void note_cpus(cpu_set_t *cpus, int threads)
{
#pragma omp parallel num_threads(threads)
    {
        return_to_likwid_place(omp_get_thread_num());
        const int cpu = sched_getcpu();
        if (cpu >= 0)
            CPU_SET((size_t)cpu, &cpus[omp_get_thread_num()]);
    }
}

static void describe_cpus(const cpu_set_t *cpus, int threads, char *text, size_t size)
{
    text[0] = '\0';
    for (int thread = 0; thread < threads; thread++) {
        const char *separator = thread ? "," : "";
        for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
            if (!CPU_ISSET(cpu, &cpus[thread]))
                continue;
            const size_t used = strlen(text);
            snprintf(text + used, size - used, "%s%zu", separator, cpu);
            separator = "/";
        }
    }
}

static clb_status run_repeat(Runner *runner, const Measurement *measurement, int repeat,
                             clb_error *error)
{
    const int threads = measurement->info.threads;
    double seconds = 0;
    note_cpus(runner->cpus, threads);
    marker_start(measurement->region, threads);
    const clb_status status = time_steps(runner, runner->steps, &seconds, error);
    marker_stop(measurement->region, threads);
    note_cpus(runner->cpus, threads);
    TRY(status);
    runner->mlups[repeat] = 1e-6 * job_cells(&measurement->job) * (double)runner->steps / seconds;
    return CLB_OK;
}

static int compare_numbers(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void summarise(Runner *runner, int repeats, Measurement *measurement)
{
    double *sorted = runner->mlups;
    qsort(sorted, (size_t)repeats, sizeof *sorted, compare_numbers);
    measurement->mlups = (sorted[(repeats - 1) / 2] + sorted[repeats / 2]) / 2;
    measurement->best_mlups = sorted[repeats - 1];
    measurement->spread = (sorted[repeats - 1] - sorted[0]) / measurement->mlups;
    measurement->steps = (double)runner->steps * repeats;
    describe_cpus(runner->cpus, measurement->info.threads, measurement->cpus,
                  sizeof measurement->cpus);
}

/* The jobs from `first` that fit into a third of the free memory, and at least one. */
static int batch_size(const Measurement *measurements, int first, int count)
{
    double bytes = job_bytes(&measurements[first].job);
    int end = first + 1;
    for (; end < count; end++) {
        bytes += job_bytes(&measurements[end].job);
        if (team_check_memory(measurements->job.team, 3 * bytes, "a batch", NULL) != CLB_OK)
            break;
    }
    return end - first;
}

typedef struct {
    Runner *runners;
    Measurement *measurements;
    int first, size, total; /* its place among all the jobs */
} Batch;

/* Setting up counts as the first half of a batch's work. */
static void report(const Batch *batch, Progress *progress, int stage, double done)
{
    const double jobs_done = batch->first + batch->size * (stage + done) / 2;
    progress_report(progress, jobs_done / batch->total, "%s kernels %d to %d of %d",
                    stage ? "timing" : "setting up", batch->first + 1, batch->first + batch->size,
                    batch->total);
}

static clb_status take_turns(const Batch *batch, const Sampling *sampling, int repeat,
                             clb_error *error)
{
    for (int k = 0; k < batch->size; k++) {
        report(batch, sampling->progress, 1,
               (repeat + (double)k / batch->size) / sampling->repeats);
        TRY(run_repeat(&batch->runners[k], &batch->measurements[k], repeat, error));
        if (sampling->after_repeat)
            sampling->after_repeat(sampling->context, &batch->measurements[k]);
    }
    return CLB_OK;
}

static clb_status run_batch(const Batch *batch, const Sampling *sampling, clb_error *error)
{
    for (int k = 0; k < batch->size; k++) {
        report(batch, sampling->progress, 0, (double)k / batch->size);
        TRY(prepare(&batch->runners[k], &batch->measurements[k], batch->first + k,
                    sampling->seconds, error));
    }
    for (int repeat = 0; repeat < sampling->repeats; repeat++)
        TRY(take_turns(batch, sampling, repeat, error));
    for (int k = 0; k < batch->size; k++)
        summarise(&batch->runners[k], sampling->repeats, &batch->measurements[k]);
    return CLB_OK;
}

clb_status measure_batch(Measurement *measurements, int count, int *next, const Sampling *sampling,
                         clb_error *error)
{
    const int size = batch_size(measurements, *next, count);
    const Batch batch = {calloc((size_t)size, sizeof(Runner)), measurements + *next, *next, size,
                         count};
    if (!batch.runners)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    const clb_status status = run_batch(&batch, sampling, error);
    for (int k = 0; k < size; k++) {
        workload_destroy(&batch.runners[k].workload);
        free(batch.runners[k].cpus);
    }
    free(batch.runners);
    progress_clear(sampling->progress);
    *next += size;
    return status;
}

/* Callers add columns after these. Scripts may read a CSV file by position, so new ones go last. */
void add_measurement_row(Table *table, const Measurement *measurement)
{
    const clb_info *info = &measurement->info;
    const Cost *cost = &measurement->cost;
    table_add_row(table);
    table_text(table, "variant", info->variant);
    table_flag(table, "automatic", job_is_automatic(&measurement->job));
    table_text(table, "scheme", info->scheme);
    table_text(table, "lattice", job_lattice_name(&measurement->job));
    table_text(table, "geometry", job_geometry_names[measurement->job.geometry]);
    table_text(table, "precision", info->precision);
    table_text(table, "isa", info->isa);
    table_number(table, "threads", info->threads);
    table_text(table, "cpus", measurement->cpus);
    table_number(table, "cells_i", measurement->job.cells[AXIS_I]);
    table_number(table, "cells_j", measurement->job.cells[AXIS_J]);
    table_number(table, "tile", info->tile);
    table_number(table, "depth", info->depth);
    table_number(table, "mlups", measurement->mlups);
    table_number(table, "best_mlups", measurement->best_mlups);
    table_number(table, "spread_percent", 100 * measurement->spread);
    table_number(table, "bytes_per_update", cost->bytes);
    table_number(table, "flops_per_update", measurement->flops);
    table_number(table, "bytes_per_cell", cost->resident);
    table_number(table, "gbytes_per_second", 1e-3 * measurement->mlups * cost->bytes);
    table_number(table, "gflops", 1e-3 * measurement->mlups * measurement->flops);
    table_number(table, "trial_seconds", info->trial_seconds);
    table_number(table, "steps", measurement->steps);
    table_text(table, "region", measurement->region);
}

void end_measurement_row(Table *table, const Measurement *measurement)
{
    const Job *job = &measurement->job;
    table_number(table, "cells_k", job->cells[AXIS_K]);
    table_number(table, "dimensions", job_is_3d(job) ? 3 : 2);
    table_number(table, "cells", job_cells(job));
    table_number(table, "blocks",
                 job->mesh ? clb_mesh_blocks(job->mesh) : max_int(job->cuts * job->cuts, 1));
    table_flag(table, "forced", job->forced);
    table_text(table, "case", job->mesh ? job->case_name : "");
    add_provenance(table);
}
