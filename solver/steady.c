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

static int samples_on(const Domain *domain, int block, int axis)
{
    const double share = (double)cells_in(&domain->sheets[block].block) / (double)domain->cells;
    return min_int(domain->sheets[block].block.cells[axis],
                   (int)ceil(SAMPLES_PER_AXIS * sqrt(share)));
}

static int sampled_index(const Domain *domain, int block, int axis, int sample)
{
    return (int)((sample + 0.5) * domain->sheets[block].block.cells[axis] /
                 samples_on(domain, block, axis));
}

size_t steadiness_memory_count(const Domain *domain)
{
    size_t count = FIRST_SAMPLE;
    for (int b = 0; b < domain->count; b++)
        count += 2 * (size_t)samples_on(domain, b, AXIS_I) * (size_t)samples_on(domain, b, AXIS_J);
    return count;
}

double *clb_steadiness_memory(clb_solver *solver, int64_t *count)
{
    *count = (int64_t)steadiness_memory_count(solver->domain);
    return solver->steady_memory;
}

void steadiness_forget(clb_solver *solver)
{
    memset(solver->steady_memory, 0, steadiness_memory_count(solver->domain) * sizeof(double));
}

static clb_status resample(clb_solver *solver, double *change, clb_error *error)
{
    const Domain *domain = solver->domain;
    double *sample = solver->steady_memory + FIRST_SAMPLE, moved = 0, size = 0, samples = 0;
    for (int b = 0; b < domain->count; b++)
        for (int row = 0; row < samples_on(domain, b, AXIS_I); row++) {
            const int i = sampled_index(domain, b, AXIS_I, row);
            const Observed seen = solver_observe(solver, b, i);
            for (int column = 0; column < samples_on(domain, b, AXIS_J); column++, sample += 2) {
                const int j = sampled_index(domain, b, AXIS_J, column);
                const double *U = seen.flows[j].velocity;
                const Point u = combine(seen.bases[j], U[0], U[1]);
                const Point step = minus(u, (Point){sample[0], sample[1]});
                if (!isfinite(norm(u)))
                    return solver_report_divergence(solver, b, i, j, error);
                moved += dot(step, step);
                size += dot(u, u);
                samples++;
                sample[0] = u.x;
                sample[1] = u.y;
            }
        }
    /* A flow that decays to rest has no size of its own to compare with. */
    const double slowest = 1e-3 * solver->info.lattice_speed;
    *change = sqrt(moved / fmax(size, slowest * slowest * samples));
    return CLB_OK;
}

clb_status clb_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    if (solver->multigrid) {
        *distance = solver->distance;
        return CLB_OK;
    }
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
        solver->march->plan.precision == PRECISION_F64 ? DBL_EPSILON : FLT_EPSILON;
    const double slowest_decay = 0.999, round_off = 100 * epsilon;
    if (recent <= round_off && recent >= 0.9 * earlier) {
        *distance = 0; /* as steady as this precision can be */
        return CLB_OK;
    }
    const double decay = fmin(pow(recent / earlier, 2.0 / CHANGES), slowest_decay);
    *distance = recent * decay / (1 - decay);
    return CLB_OK;
}
