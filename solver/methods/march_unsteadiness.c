/* How far a flow is from steady. The memory holds a count of calls, the latest changes, and the
 * velocity in a sample of cells. Checkpoints store it, so its form is fixed. */
#include "mesh/space/turning.h"
#include "solver/solver.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES_PER_AXIS = 96,
    SAMPLES_PER_AXIS_IN_3D = 24,
    CHANGES = 8,
    CALLS = 0,
    FIRST_CHANGE = 1,
    FIRST_SAMPLE = 1 + CHANGES
};

static int axes_in(const Domain *domain) { return axes_of(&domain->zones->block); }

static int samples_on(const Domain *domain, int block, int axis)
{
    const double share = (double)cells_in(&domain->zones[block].block) / (double)domain->cells;
    const double wanted = axes_in(domain) == 3 ? SAMPLES_PER_AXIS_IN_3D * cbrt(share)
                                               : SAMPLES_PER_AXIS * sqrt(share);
    return min_int(domain->zones[block].block.cells[axis], (int)ceil(wanted));
}

static IndexBox samples_in(const Domain *domain, int block)
{
    IndexBox samples = {0};
    for (int m = 0; m < INDICES; m++)
        samples.end.at[m] = samples_on(domain, block, m);
    return samples;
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
        count += (size_t)(axes_in(domain) * box_count(samples_in(domain, b)));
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
static clb_status take_own_samples(clb_solver *solver, double *numbers, clb_error *error)
{
    const Domain *domain = solver->domain;
    for (int b = 0; b < domain->count; b++) {
        int row_read = -1;
        const IndexBox stored = box_as_given(&domain->zones[b], samples_in(domain, b));
        FOR_BOX (sample, samples_in(domain, b)) {
            Index cell;
            for (int m = 0; m < INDICES; m++)
                cell.at[m] = sampled_index(domain, b, m, sample.at[m]);
            const int i = cell.at[AXIS_I], n = (int)box_number(row_box(solver, b, i), cell);
            if (owns_row(domain, b, i) && i != row_read)
                access_of(solver)->read_flow(solver, b, row_read = i, solver->row_flows);
            const Vec3 velocity = i == row_read ? solver->row_flows[n].velocity : (Vec3){0};
            if (!isfinite(vec3_norm(velocity)))
                return solver_report_divergence(solver, b, i, n, error);
            const ptrdiff_t place = box_number(stored, index_as_given(&domain->zones[b], sample));
            put_vector(numbers + place * axes_in(domain), velocity, axes_in(domain));
        }
        numbers += box_count(stored) * axes_in(domain);
    }
    return CLB_OK;
}

static double change_since(clb_solver *solver, const double *numbers, ptrdiff_t count)
{
    const int axes = axes_in(solver->domain);
    double *before = solver->steady_memory + FIRST_SAMPLE;
    double moved = 0, size = 0;
    for (ptrdiff_t k = 0; k < count; k++) {
        const Vec3 now = get_vector(numbers + k * axes, axes);
        const Vec3 step = vec3_minus(now, get_vector(before, axes));
        moved += vec3_dot(step, step);
        size += vec3_dot(now, now);
        before = put_vector(before, now, axes);
    }
    /* A flow that decays to rest has no size of its own to compare with. */
    const double slowest = 1e-3 * solver->info.lattice_speed;
    return sqrt(moved / fmax(size, slowest * slowest * (double)count));
}

static clb_status resample(clb_solver *solver, double *change, clb_error *error)
{
    TRY(solver_begin_observing(solver, error));
    const ptrdiff_t count = (ptrdiff_t)(steadiness_memory_count(solver->domain) - FIRST_SAMPLE);
    double *now = calloc((size_t)count + 1, sizeof *now);
    const clb_status status =
        team_agree(solver_team(solver),
                   now ? take_own_samples(solver, now, error)
                       : FAIL(error, CLB_NO_MEMORY, "no memory to sample the flow."),
                   error);
    if (status == CLB_OK && now) {
        clb_team_combine(solver_team(solver), CLB_OR, now, count);
        *change = change_since(solver, now, count / axes_in(solver->domain));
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
    const double epsilon = solver->setup->precision == PRECISION_F64 ? DBL_EPSILON : FLT_EPSILON;
    const double slowest_decay = 0.999, round_off = 100 * epsilon;
    if (recent <= round_off && recent >= 0.9 * earlier) {
        *distance = 0; /* as steady as this precision can be */
        return CLB_OK;
    }
    const double decay = fmin(pow(recent / earlier, 2.0 / CHANGES), slowest_decay);
    *distance = recent * decay / (1 - decay);
    return CLB_OK;
}
