#include "kernels/multigrid/balance.h"

#include "kernels/multigrid/flows.h"
#include "kernels/multigrid/smoother.h"

#include <stdlib.h>

/* 1 - exp(-(d / 0.3 L)^4) at a distance d from a body of size L, where the flow is no uniform
 * stream. */
static double fade_at(const Bodies *bodies, Point at)
{
    const double share = 0.3, most_reach = share * bodies->largest;
    const Box box = bodies->box;
    const Point outside = {fmax(0, fmax(box.low.x - at.x, at.x - box.high.x)),
                           fmax(0, fmax(box.low.y - at.y, at.y - box.high.y))};
    if (bodies->count == 0 || dot(outside, outside) > 4 * most_reach * most_reach)
        return 1;
    const TreeNode *nearest = tree_nearest(bodies->faces, bodies->count, at);
    const Point offset =
        scaled(1 / (share * bodies->sizes[nearest->label]), minus(nearest->at, at));
    const double squared = dot(offset, offset);
    return 1 - exp(-squared * squared);
}

/* Leaves each cell's fade in `fades`, and returns the steps in which the stresses settle. A step
 * leaves 1 - 1/(2 tau) of their error, so 16 tau steps leave e^-8. Thin cells at a wall may have a
 * huge tau, but their fade does part of that work. */
static int find_fades(const Level *level, const Bodies *bodies, double *fades)
{
    double steps = 0;
#pragma omp parallel for schedule(static, 4) num_threads(level_threads(level)) reduction(max       \
                                                                                         : steps)
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            const double fade = fades[row.cell + j] =
                fade_at(bodies, level->centres[row.padded + j]);
            steps =
                fmax(steps, level_tau(level, row.steps[j]) * (16 + (fade < 1 ? 2 * log(fade) : 0)));
        }
    }
    return (int)ceil(fmin(team_max(level_team(level), steps), 1e6));
}

static void hold_stream(const Level *level, Point stream, bool afresh)
{
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            if (afresh)
                set_flow(&row, j, (Conserved){0, stream});
            Strided *z = streamed_at(level->state, row.slot + j);
            const Basis b = row.bases[j];
            const double hand = cross(b.g[0], b.g[1]) > 0 ? 1 : -1;
            z[STREAMED_MASS][0] = 0;
            z[STREAMED_MOMENTUM][0] = hand * cross(stream, b.g[1]) - z[STREAMED_FORCE][0] / 2;
            z[STREAMED_MOMENTUM + 1][0] =
                hand * cross(b.g[0], stream) - z[STREAMED_FORCE + 1][0] / 2;
        }
    }
}

/* Leaves as the residual what a step adds to a uniform stream whose stresses have settled. */
static bool measure_imbalance(const Level *level, Point stream, const bool *disturbs, Cure *cure,
                              int settling_steps)
{
    Problem bodiless = level->problem;
    Boundary *open = malloc((size_t)bodiless.boundary_count * sizeof *open);
    for (int k = 0; open && k < bodiless.boundary_count; k++) {
        open[k] = bodiless.boundaries[k];
        open[k].pressure = 0;
        open[k].varies = false;
        if (disturbs[k] || is_far_field(&open[k]))
            open[k] = (Boundary){.kind = CLB_FARFIELD, .velocity = stream};
    }
    bodiless.boundaries = open;
    Smoother smoother = {0};
    const bool ready = open && smoother_init(&smoother, level, &bodiless);
    for (int step = 0; ready && step <= settling_steps; step++) {
        hold_stream(level, stream, step == 0);
        cure_refresh(cure);
        smoother_run(&smoother,
                     step < settling_steps
                         ? (UnderRelaxation){level->state, 1, step ? 0.5 : 1, false}
                         : (UnderRelaxation){level->residual, 0, 1, false},
                     1);
    }
    cure_withdraw(cure);
    smoother_free(&smoother);
    free(open);
    return ready;
}

bool balance_free_stream(const Level *level, const Bodies *bodies, Cure *cure)
{
    const Point stream = free_stream_of(&level->problem);
    if (norm(stream) == 0)
        return true;
    double *fades = malloc(((size_t)level->problem.metric.domain->own_cells + 1) * sizeof *fades);
    const bool measured =
        fades && team_roll_call(level_team(level)) &&
        measure_imbalance(level, stream, bodies->disturbs, cure, find_fades(level, bodies, fades));
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < (measured ? level->row_count : 0); k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            for (int value = 0; value < STREAMED_VALUES; value++)
                streamed_at(level->source, row.slot + j)[value][0] =
                    -fades[row.cell + j] * streamed_at(level->residual, row.slot + j)[value][0];
    }
    free(fades);
    return measured;
}
