#include "perf/difference.h"

#include "base/error.h"

static clb_status run_check_steps(const Job *job, Workload *workload, clb_error *error)
{
    TRY(workload_create(job, workload, error));
    TRY(workload_perturb(workload, error));
    return clb_step(workload->solver, CHECK_STEPS, error);
}

static clb_status update_reference(ReferenceRun *reference, const Job *job, clb_error *error)
{
    const Job *last = &reference->job;
    if (reference->workload.solver && last->model == job->model &&
        last->kernel.geometry == job->kernel.geometry &&
        last->cells[AXIS_I] == job->cells[AXIS_I] && last->cells[AXIS_J] == job->cells[AXIS_J])
        return CLB_OK;
    workload_destroy(&reference->workload);
    reference->job = *job;
    clb_setup *kernel = &reference->job.kernel;
    kernel->variant = VARIANT_REFERENCE;
    kernel->precision = PRECISION_F64;
    kernel->isa = AUTOMATIC;
    kernel->tile = kernel->depth = 0;
    return run_check_steps(&reference->job, &reference->workload, error);
}

static Job small_job(const Measurement *measurement)
{
    const clb_info *info = &measurement->info;
    Job job = measurement->job;
    job.cells[AXIS_I] = min_int(job.cells[AXIS_I], CHECK_ROWS);
    job.cells[AXIS_J] = min_int(job.cells[AXIS_J], CHECK_COLUMNS);
    job.expected_steps = 0;
    job.cuts = min_int(job.cuts, 4);
    job.kernel.variant = variant_index(info);
    job.kernel.threads = info->threads;
    job.kernel.stores_coefficients = measurement->stores_coefficients;
    if (info->depth > 1)
        job.kernel.depth = info->depth;
    /* A mesh that was timed in several tiles is checked in several. */
    if (info->tile >= CLB_LEAST_TILE && info->tile < info->cells_j)
        job.kernel.tile = info->tile < job.cells[AXIS_J] ? info->tile : 128;
    return job;
}

clb_status difference_from_reference(const Measurement *measurement, ReferenceRun *reference,
                                     Difference *difference, clb_error *error)
{
    const Job job = small_job(measurement);
    TRY(update_reference(reference, &job, error));
    Workload workload;
    const clb_status status = run_check_steps(&job, &workload, error);
    if (status == CLB_OK)
        *difference = (Difference){
            .value = solver_state_difference(workload.solver, reference->workload.solver),
            .limit = job.kernel.precision == PRECISION_F64 ? 1e-12 : 1e-6,
            .cells = {job.cells[AXIS_I], job.cells[AXIS_J]},
        };
    workload_destroy(&workload);
    return status;
}
