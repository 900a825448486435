/* How far a flow is from steady. The memory holds a count of calls, the latest changes, and the
 * velocity in a sample of cells. Checkpoints store it, so its form is fixed. */
#include "solver/solver.h"

#include <float.h>
#include <string.h>

enum {
    SAMPLES_PER_AXIS = 96,
    CHANGES = 8,
    CALLS = 0,
    FIRST_CHANGE = 1,
    FIRST_SAMPLE = 1 + CHANGES
};

static int samples_on(const clb_mesh *mesh, int axis)
{
    return min_int(mesh->cells[axis], SAMPLES_PER_AXIS);
}

static int sampled_index(const clb_mesh *mesh, int axis, int sample)
{
    return (int)((sample + 0.5) * mesh->cells[axis] / samples_on(mesh, axis));
}

size_t steadiness_memory_count(const clb_mesh *mesh)
{
    return FIRST_SAMPLE + 2 * (size_t)samples_on(mesh, AXIS_I) * (size_t)samples_on(mesh, AXIS_J);
}

double *steadiness_memory(clb_solver *solver, size_t *count)
{
    *count = steadiness_memory_count(solver->problem.metric.mesh);
    return solver->steady_memory;
}

void steadiness_forget(clb_solver *solver)
{
    memset(solver->steady_memory, 0,
           steadiness_memory_count(solver->problem.metric.mesh) * sizeof(double));
}

static clb_status resample(clb_solver *solver, double *change, clb_error *error)
{
    const Metric *metric = &solver->problem.metric;
    const int rows = samples_on(metric->mesh, AXIS_I), columns = samples_on(metric->mesh, AXIS_J);
    double *sample = solver->steady_memory + FIRST_SAMPLE, moved = 0, size = 0;
    for (int row = 0; row < rows; row++) {
        const int i = sampled_index(metric->mesh, AXIS_I, row);
        engine_observe_row(solver->engine, i, solver->row);
        metric_basis_run(metric, i, 0, solver->info.cells_j, solver->row_bases);
        for (int column = 0; column < columns; column++, sample += 2) {
            const int j = sampled_index(metric->mesh, AXIS_J, column);
            const double *U = solver->row[j].velocity;
            const Point u = combine(solver->row_bases[j], U[0], U[1]);
            const Point step = minus(u, (Point){sample[0], sample[1]});
            if (!isfinite(norm(u)))
                return solver_report_divergence(solver, i, j, error);
            moved += dot(step, step);
            size += dot(u, u);
            sample[0] = u.x;
            sample[1] = u.y;
        }
    }
    /* A flow that decays to rest has no size of its own to compare with. */
    const double slowest = 1e-3 * solver->info.lattice_speed;
    *change = sqrt(moved / fmax(size, slowest * slowest * rows * columns));
    return CLB_OK;
}

clb_status clb_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    double *changes = solver->steady_memory + FIRST_CHANGE;
    memmove(changes + 1, changes, (CHANGES - 1) * sizeof *changes);
    TRY(resample(solver, &changes[0], error));
    *distance = INFINITY;
    if (++solver->steady_memory[CALLS] <= CHANGES)
        return CLB_OK;

    /* Peaks over several calls, since sound waves make single changes swing. */
    double recent = 0, earlier = 0;
    for (int k = 0; k < CHANGES / 2; k++) {
        recent = fmax(recent, changes[k]);
        earlier = fmax(earlier, changes[CHANGES / 2 + k]);
    }
    const double epsilon =
        solver->engine->plan.precision == PRECISION_F64 ? DBL_EPSILON : FLT_EPSILON;
    const double slowest_decay = 0.999, round_off = 100 * epsilon;
    if (recent <= round_off && recent >= 0.9 * earlier) {
        *distance = 0; /* as steady as this precision can be */
        return CLB_OK;
    }
    const double decay = fmin(pow(recent / earlier, 2.0 / CHANGES), slowest_decay);
    *distance = recent * decay / (1 - decay);
    return CLB_OK;
}
