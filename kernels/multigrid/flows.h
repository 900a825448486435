/* The mass and Cartesian momentum in a level's cells, which transfers and mixing work on. */
#ifndef CURVLB_KERNELS_MULTIGRID_FLOWS_H
#define CURVLB_KERNELS_MULTIGRID_FLOWS_H

#include "kernels/multigrid/level.h"

/* A mass and a Cartesian momentum, or, over J, an excess density and a velocity. */
typedef struct {
    double mass;
    Point momentum;
} Conserved;

static inline Conserved add_conserved(Conserved sum, double weight, Conserved term)
{
    return (Conserved){sum.mass + weight * term.mass,
                       plus(sum.momentum, scaled(weight, term.momentum))};
}

/* For a loop that the compiler vectorises. Nothing in it is fused, so both give the same bits. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define ALSO_FOR_AVX2
#endif

/* A row from column j to the end of its chunk, for such loops. */
typedef struct {
    Strided *state, *geometry, *residual, *inertia;
    const Basis *bases;
    const double *steps;
    int count;
} Lanes;

static inline Lanes lanes_from(const RowView *row, int j)
{
    return (Lanes){streamed_at(row->level->state, row->slot + j),
                   geometry_at(row->level, row->slot + j),
                   streamed_at(row->level->residual, row->slot + j),
                   row->level->inertia ? inertia_at(row->level, row->slot + j) : NULL,
                   row->bases + j,
                   row->steps + j,
                   min_int(CHUNK_CELLS - j % CHUNK_CELLS, row->columns - j)};
}

/* The conserved variables of a run of cells, as an array for each member. */
enum { RUN_CELLS = 256 };
typedef struct {
    double mass[RUN_CELLS], x[RUN_CELLS], y[RUN_CELLS];
} ConservedRun;

/* Each takes up to RUN_CELLS cells of a row, from a column at which a chunk starts. */
void level_read_flows(const RowView *row, int first, int count, ConservedRun *flows);
void level_read_residuals(const RowView *row, int first, int count, ConservedRun *residuals);
/* For cells whose state is 0. Their time derivative, if any, is left 0 too. */
void level_start_flows(const RowView *row, int first, int count, const ConservedRun *flows);
/* Changes the cells' flows, and their stresses as the equilibrium's change. */
void level_add_flows(const RowView *row, int first, int count, const ConservedRun *changes);

static inline Conserved conserved_in(const ConservedRun *run, int k)
{
    return (Conserved){run->mass[k], {run->x[k], run->y[k]}};
}

static inline void put_conserved(ConservedRun *run, int k, Conserved conserved)
{
    run->mass[k] = conserved.mass, run->x[k] = conserved.momentum.x,
    run->y[k] = conserved.momentum.y;
}

/* rho - 1 = m_0 h / A and u = P^m g_m / A, for a cell of area A = |g_1 x g_2| and step h. */
static inline __attribute__((always_inline)) Conserved flow_of_lane(Lanes at, int k)
{
    const Basis b = {{at.bases[k].g[0], at.bases[k].g[1]}};
    const double inverse = 1 / area_of(b);
    return (Conserved){inverse * at.steps[k] * at.state[STREAMED_MASS][k],
                       combine(b, inverse * at.state[STREAMED_MOMENTUM][k],
                               inverse * at.state[STREAMED_MOMENTUM + 1][k])};
}

/* The inverse, for a change. The stress keeps its departure from equilibrium.
 *
 *     m_0 += A d(rho) / h        P^m += A g^m . du        stress += (1 - 1/tau) dE */
static inline __attribute__((always_inline)) void add_to_lane(Lanes at, int k, Conserved change)
{
    Strided *z = at.state, *g = at.geometry;
    const Point g1 = at.bases[k].g[0], g2 = at.bases[k].g[1];
    const double signed_area = cross(g1, g2), hand = copysign(1, signed_area);
    const double mass = change.mass * hand * signed_area / at.steps[k];
    const Point before = {z[STREAMED_MOMENTUM][k], z[STREAMED_MOMENTUM + 1][k]};
    const Point after = {before.x + hand * cross(change.momentum, g2),
                         before.y + hand * cross(g1, change.momentum)};
    const double keep = g[CELL_KEEP][k], inverse = g[CELL_INVERSE_AREA][k];
    z[STREAMED_MASS][k] += mass;
    z[STREAMED_MOMENTUM][k] = after.x;
    z[STREAMED_MOMENTUM + 1][k] = after.y;
    z[STREAMED_STRESS][k] +=
        keep * steady_stress_change(mass, g[CELL_SPREAD][k], before.x * before.x, after.x * after.x,
                                    inverse);
    z[STREAMED_STRESS + 1][k] +=
        keep * steady_stress_change(mass, g[CELL_SPREAD + 1][k], before.y * before.y,
                                    after.y * after.y, inverse);
    z[STREAMED_STRESS + 2][k] +=
        keep * steady_stress_change(mass, g[CELL_SPREAD + 2][k], before.x * before.y,
                                    after.x * after.y, inverse);
}

/* A time derivative's force is as large as the momentum, so the velocity must count its half. */
static inline __attribute__((always_inline)) Conserved timed_flow_of_lane(Lanes at, int k)
{
    const Basis b = {{at.bases[k].g[0], at.bases[k].g[1]}};
    const double inverse = 1 / area_of(b);
    Strided *z = at.state;
    return (Conserved){
        inverse * at.steps[k] * z[STREAMED_MASS][k],
        combine(b, inverse * (z[STREAMED_MOMENTUM][k] + z[STREAMED_FORCE][k] / 2),
                inverse * (z[STREAMED_MOMENTUM + 1][k] + z[STREAMED_FORCE + 1][k] / 2))};
}

/* A change of J U changes that force by -beta h J dU, and so m by (1 + beta h / 2) J dU. */
static inline __attribute__((always_inline)) void add_to_timed_lane(Lanes at, int k,
                                                                    Conserved change)
{
    Strided *m = at.state + STREAMED_MOMENTUM, *force = at.state + STREAMED_FORCE;
    const Point before = {m[0][k] + force[0][k] / 2, m[1][k] + force[1][k] / 2};
    const double lag = 1 / at.inertia[INERTIA_SHARE][k] - 1;
    m[0][k] = before.x, m[1][k] = before.y;
    add_to_lane(at, k, change);
    force[0][k] -= 2 * lag * (m[0][k] - before.x);
    force[1][k] -= 2 * lag * (m[1][k] - before.y);
    m[0][k] -= force[0][k] / 2;
    m[1][k] -= force[1][k] / 2;
}

static inline Conserved flow_in(const RowView *row, int j)
{
    return flow_of_lane(lanes_from(row, j), 0);
}
static inline void add_flow(const RowView *row, int j, Conserved change)
{
    add_to_lane(lanes_from(row, j), 0, change);
}

static inline void set_flow(const RowView *row, int j, Conserved flow)
{
    Strided *z = streamed_at(row->level->state, row->slot + j);
    for (int value = 0; value < STREAMED_VALUES; value++)
        z[value][0] = 0;
    add_flow(row, j, flow);
}

#endif
