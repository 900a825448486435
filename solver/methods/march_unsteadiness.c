/* How far a flow is from steady. The memory holds a count of calls, the latest changes, and the
 * velocity in a sample of cells. Checkpoints store it, so its form is fixed. */
#include "solver/solver.h"

#include <float.h>
#include <stdlib.h>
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
    const double share = (double)cells_in(&domain->zones[block].block) / (double)domain->cells;
    return min_int(domain->zones[block].block.cells[axis],
                   (int)ceil(SAMPLES_PER_AXIS * sqrt(share)));
}

static int sampled_index(const Domain *domain, int block, int axis, int sample)
{
    return (int)((sample + 0.5) * domain->zones[block].block.cells[axis] /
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

/* Leaves 0 for the cells of other ranks. */
static clb_status take_own_samples(clb_solver *solver, Point *sample, clb_error *error)
{
    const Domain *domain = solver->domain;
    for (int b = 0; b < domain->count; b++)
        for (int row = 0, columns = samples_on(domain, b, AXIS_J);
             row < samples_on(domain, b, AXIS_I); row++, sample += columns) {
            const int i = sampled_index(domain, b, AXIS_I, row);
            if (!owns_row(domain, b, i))
                continue;
            const Observed seen = solver->type->observe(solver, b, i);
            for (int column = 0; column < columns; column++) {
                const int j = sampled_index(domain, b, AXIS_J, column);
                sample[column] =
                    combine(seen.bases[j], seen.flows[j].velocity[0], seen.flows[j].velocity[1]);
                if (!isfinite(norm(sample[column])))
                    return solver_report_divergence(solver, b, i, j, error);
            }
        }
    return CLB_OK;
}

static double change_since(clb_solver *solver, const Point *now, ptrdiff_t count)
{
    Point *before = (Point *)(solver->steady_memory + FIRST_SAMPLE);
    double moved = 0, size = 0;
    for (ptrdiff_t k = 0; k < count; k++) {
        const Point step = minus(now[k], before[k]);
        moved += dot(step, step);
        size += dot(now[k], now[k]);
        before[k] = now[k];
    }
    /* A flow that decays to rest has no size of its own to compare with. */
    const double slowest = 1e-3 * solver->info.lattice_speed;
    return sqrt(moved / fmax(size, slowest * slowest * (double)count));
}

static clb_status resample(clb_solver *solver, double *change, clb_error *error)
{
    TRY(solver_begin_observing(solver, error));
    const ptrdiff_t count = (ptrdiff_t)(steadiness_memory_count(solver->domain) - FIRST_SAMPLE) / 2;
    Point *now = calloc((size_t)count + 1, sizeof *now);
    const clb_status status =
        team_agree(solver_team(solver),
                   now ? take_own_samples(solver, now, error)
                       : FAIL(error, CLB_NO_MEMORY, "no memory to sample the flow."),
                   error);
    if (status == CLB_OK && now) {
        clb_team_combine(solver_team(solver), CLB_OR, now, 2 * count);
        *change = change_since(solver, now, count);
    }
    free(now);
    return status;
}

clb_status march_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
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
