#include "perf/difference.h"

#include "base/error.h"
#include "perf/labels.h"
#include "solver/inspect3.h"

#include <stdlib.h>

/* The reference is slow, so a larger mesh is cut down to these, in 2D and in 3D. Their lines fill
 * no whole number of vectors. */
static const int most_cells[2][INDICES] = {{72, 275, 1}, {10, 20, 35}};

static int steps_for(const Job *job)
{
    const double most_updates = job_is_3d(job) ? 2e6 : 1e7;
    return (int)fmax(3, fmin(CHECK_STEPS, most_updates / job_cells(job)));
}

static clb_status start(const Job *job, Workload *workload, clb_error *error)
{
    TRY(workload_create(job, workload, error));
    return workload_perturb(workload, error);
}

static clb_status keep_state(ReferenceRun *reference, int which, clb_error *error)
{
    const Workload *workload = &reference->workload;
    if (!reference->job.is_periodic)
        return CLB_OK;
    double *state = reference->states[which] = calloc(
        (size_t)job_cells(&reference->job) * (size_t)workload->info.state_values, sizeof *state);
    return state ? clb_get_state(workload->solver, 0, workload->info.cells_i, state, error)
                 : FAIL(error, CLB_NO_MEMORY, "out of memory.");
}

void reference_run_free(ReferenceRun *reference)
{
    workload_destroy(&reference->workload);
    free(reference->states[0]);
    free(reference->states[1]);
    *reference = (ReferenceRun){0};
}

static clb_status update_reference(ReferenceRun *reference, const Job *job, clb_error *error)
{
    const Job *last = &reference->job;
    if (reference->workload.solver && last->is_periodic == job->is_periodic &&
        last->kernel.damping == job->kernel.damping &&
        jobs_agree(last, job, FACET_MODEL | FACET_GEOMETRY | FACET_SIZE))
        return CLB_OK;
    reference_run_free(reference);
    reference->job = *job;
    reference->job.baseline = NULL;
    clb_setup *kernel = &reference->job.kernel;
    kernel->variant = VARIANT_REFERENCE;
    kernel->precision = PRECISION_F64;
    kernel->isa = AUTOMATIC;
    kernel->tile = kernel->depth = 0;
    TRY(start(&reference->job, &reference->workload, error));
    TRY(keep_state(reference, 0, error));
    TRY(workload_step(&reference->workload, steps_for(job), error));
    return keep_state(reference, 1, error);
}

static Job small_job(const Measurement *measurement)
{
    const clb_info *info = &measurement->info;
    Job job = measurement->job;
    for (int axis = 0; axis < INDICES && !job.mesh; axis++)
        job.cells[axis] = min_int(job.cells[axis], most_cells[job_is_3d(&job)][axis]);
    job.kernel.expected_time = job.expected_steps = 0;
    job.cuts = min_int(job.cuts, 4);
    job.kernel.threads = info->threads;
    if (job_is_3d(&job))
        job.kernel.damping = info->damped;
    if (job.baseline)
        return job;
    clb_setup_choose(&job.kernel, "variant", info->variant, NULL);
    job.kernel.stores_coefficients = measurement->stores_coefficients;
    if (info->depth > 1)
        job.kernel.depth = info->depth;
    /* A mesh that was timed in several tiles is checked in several. */
    if (job_is_3d(&job) && !job.mesh && info->tile < info->cells_j)
        job.kernel.tile = CLB_LEAST_TILE;
    else if (info->tile >= CLB_LEAST_TILE && info->tile < info->cells_j)
        job.kernel.tile = info->tile < job.cells[AXIS_J] ? info->tile : 128;
    return job;
}

static double run_baseline(const Job *job, Populations *populations, const ReferenceRun *reference)
{
    const IndexBox box = {{{0, 0, 0}},
                          {{job->cells[AXIS_I], job->cells[AXIS_J], job->cells[AXIS_K]}}};
    const int values = reference->workload.info.state_values;
    FOR_BOX (cell, box)
        populations_write(populations, cell, reference->states[0] + box_number(box, cell) * values);
    populations_step(populations, steps_for(job));
    double largest = 0;
    FOR_BOX (cell, box) {
        const double *expected = reference->states[1] + box_number(box, cell) * values;
        double moments[MOMENTS];
        populations_read(populations, cell, moments);
        for (int value = 0; value < MOMENTS; value++)
            largest = worse(largest, fabs(moments[value] - expected[value]));
    }
    return largest;
}

static clb_status run_beside(const Job *job, Workload *workload, const ReferenceRun *reference,
                             double *difference, clb_error *error)
{
    if (job->baseline) {
        TRY(workload_create(job, workload, error));
        *difference = run_baseline(job, workload->populations, reference);
        return CLB_OK;
    }
    TRY(start(job, workload, error));
    TRY(workload_step(workload, steps_for(job), error));
    *difference = (job_is_3d(job) ? solver_state_difference3 : solver_state_difference)(
        workload->solver, reference->workload.solver);
    return CLB_OK;
}

clb_status difference_from_reference(const Measurement *measurement, ReferenceRun *reference,
                                     Difference *difference, clb_error *error)
{
    const Job job = small_job(measurement);
    *difference = (Difference){
        .value = NAN,
        .limit = job.kernel.precision == PRECISION_F64 ? 1e-12 : 1e-6,
        .cells = {job.cells[AXIS_I], job.cells[AXIS_J], job.cells[AXIS_K]},
        .steps = steps_for(&job),
        .is_smaller = job_cells(&job) < job_cells(&measurement->job),
    };
    TRY(update_reference(reference, &job, error));
    Workload workload;
    const clb_status status = run_beside(&job, &workload, reference, &difference->value, error);
    workload_destroy(&workload);
    return status;
}
