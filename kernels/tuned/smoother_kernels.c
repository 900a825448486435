/* The two halves of a step of the steady scheme, on the arithmetic of `corrected`. Compiled once
 * for each instruction set. */
#include "kernels/smoother_row.h"
#include "kernels/tuned/corrected_halves.h"

enum { PER_CHUNK = CHUNK_CELLS / LANES };

INLINE Vec at(const double *chunk, ptrdiff_t value)
{
    return *(const Vec *)(chunk + value * CHUNK_CELLS);
}

INLINE Vec2 two_at(const double *chunk, int value)
{
    return (Vec2){at(chunk, value), at(chunk, value + 1)};
}

INLINE Coefficients coefficients_in(const double *geometry)
{
    return (Coefficients){(const Vec *)geometry, CELLS_ANY, PER_CHUNK - 1};
}

/* Each value of a chunk is a cache line. A vector of cells asks for its share of the next chunk's,
 * from value `first` on, and spreads that share over `places` places. */
INLINE void prefetch_chunk(const double *chunk, ptrdiff_t cell, int values, int first, int place,
                           int places)
{
    const int share = (values - first + PER_CHUNK - 1) / PER_CHUNK;
    const double *line = chunk + (values + first + cell / LANES % PER_CHUNK * share) * CHUNK_CELLS;
    UNROLLED
    for (ptrdiff_t k = 0; k < CELL_VALUES; k++)
        if (k >= place * share / places && k < (place + 1) * share / places)
            __builtin_prefetch(line + k * CHUNK_CELLS);
}

INLINE void prefetch_geometry(Coefficients c, ptrdiff_t cell, int stage)
{
    prefetch_chunk((const double *)c.first, cell, CELL_VALUES, CELL_INVERSE_AREA, stage, STAGES);
}

/* With twice its xy component. */
INLINE Stress known_stress(const double *state)
{
    const Vec shear = at(state, STREAMED_STRESS + 2);
    return (Stress){at(state, STREAMED_STRESS), at(state, STREAMED_STRESS + 1), shear + shear};
}

INLINE Balance balance_in(const double *state)
{
    return (Balance){.mass = at(state, STREAMED_MASS),
                     .momentum = two_at(state, STREAMED_MOMENTUM),
                     .force = two_at(state, STREAMED_FORCE)};
}

/* The second half of `corrected` with R = J, epsilon = 0 and no cubic terms: see relax_curved. */
INLINE void collide_cells(const double *states, const double *geometry, ptrdiff_t cell,
                          bool filtered, double *row)
{
    const double *state = states + in_chunks(cell, STREAMED_VALUES);
    const Streams s = {.out = row + cell, .gap = 1, .stride = RUN_STEP};
    Coefficients c = coefficients_in(geometry + in_chunks(cell, CELL_VALUES));
    Relaxation r = relaxation_of(coefficient(c, CELL_KEEP), false, false);
    r.incompressible = true;
    Balance before = balance_in(state);
    before.inverse = coefficient(c, CELL_INVERSE_AREA);
    const Flow flow = flow_of(&before, true);
    prefetch_geometry(c, cell, 0);
    const Moments relaxed = relax_curved(known_stress(state), flow, c, r);
    if (filtered)
        put(&s, COLLIDED_SHEAR,
            relaxed.stress.xy - flow.momentum.x * flow.velocity.y - flow.mass * spread_in(c).xy);

    spare_registers();
    prefetch_geometry(c, cell, 1);
    prefetch_chunk(state, cell, STREAMED_VALUES, 0, 0, 1);
    c = afresh(c);
    before = balance_in(opaque(state));
    const Moments leaving = put_shares(&s, completed(relaxed, &before, c, r), c, false);
    prefetch_geometry(c, cell, 2);
    put_pair(&s, s.out, Q9 + LAG, add_leaving_force(empty_sums(), leaving, c));
    prefetch_geometry(c, cell, 3);
    put_populations(&s, leaving);
}

static void collide(const double *state, const double *geometry, int chunks, bool filtered,
                    double *row)
{
    const ptrdiff_t cells = (ptrdiff_t)chunks * CHUNK_CELLS;
    for (ptrdiff_t cell = 0; filtered && cell < cells; cell += LANES)
        collide_cells(state, geometry, cell, true, row);
    for (ptrdiff_t cell = 0; !filtered && cell < cells; cell += LANES)
        collide_cells(state, geometry, cell, false, row);
}

/* out = kept state + rate (streamed - state + source) */
INLINE void settle(const StreamTask *task, ptrdiff_t cell, ptrdiff_t value, Vec streamed)
{
    const ptrdiff_t first = in_chunks(cell, STREAMED_VALUES);
    *(Vec *)(task->out + first + value * CHUNK_CELLS) =
        (task->kept - task->rate) * at(task->state + first, value) +
        task->rate * (streamed + at(task->source + first, value));
}

/* What the time derivative adds to the force, solved with the velocity that holds half of it:
 *
 *     J U = m + (Phi + added) / 2        added = J h (b - beta U) */
INLINE Vec inertial_force(const StreamTask *task, ptrdiff_t cell, int m, Vec momentum, Vec force)
{
    const double *inertia = task->inertia + in_chunks(cell, INERTIA_VALUES);
    const double *source = task->source + in_chunks(cell, STREAMED_VALUES);
    const Vec share = at(inertia, INERTIA_SHARE);
    momentum += at(source, STREAMED_MOMENTUM + m);
    force += at(source, STREAMED_FORCE + m);
    return share * at(inertia, INERTIA_PUSH + m) - (1 - share) * (momentum + momentum + force);
}

INLINE Vec shear_filter(const StreamTask *task, ptrdiff_t cell, const Streams *s)
{
    const Vec around = value_at(s, -1, -1, COLLIDED_SHEAR) + value_at(s, -1, 1, COLLIDED_SHEAR) +
                       value_at(s, 1, -1, COLLIDED_SHEAR) + value_at(s, 1, 1, COLLIDED_SHEAR);
    return at(task->filter + cell, 0) * (around - 4 * value_at(s, 0, 0, COLLIDED_SHEAR));
}

/*     m_0 = sum n - div K        p = sum c n + K        Phi = lag - (1/2) sum A_(-alpha) n + J a
 *     stress = (1 - 1/tau) m_mn, and k times the slope of D in xx and yy */
INLINE void stream_cells(const StreamTask *task, ptrdiff_t cell, bool forced, bool timed,
                         bool filtered)
{
    const Coefficients c = coefficients_in(task->geometry + in_chunks(cell, CELL_VALUES));
    Streams s = {.gap = 1, .stride = RUN_STEP};
    UNROLLED
    for (int di = -1; di <= 1; di++)
        s.window[MOST_REACH + di] = task->rows[1 + di] + cell;
    prefetch_chunk(task->source + in_chunks(cell, STREAMED_VALUES), cell, STREAMED_VALUES, 0, 0, 1);
    const Arrived in = pull_corrected(&s, true);
    const Moments m = moments_of(&in);
    Vec2 force = add_arriving_force(in.lag, m, c);
    if (forced)
        force = add_vector(force, 1, coefficient_pair(c, CELL_BODY_FORCE));
    if (timed)
        force = (Vec2){force.x + inertial_force(task, cell, 0, m.momentum.x + in.kept.x, force.x),
                       force.y + inertial_force(task, cell, 1, m.momentum.y + in.kept.y, force.y)};
    const Relaxation r = relaxation_of(coefficient(c, CELL_KEEP), false, false);
    settle(task, cell, STREAMED_MASS, m.mass - half * in.kept_outflow);
    settle(task, cell, STREAMED_MOMENTUM, m.momentum.x + in.kept.x);
    settle(task, cell, STREAMED_MOMENTUM + 1, m.momentum.y + in.kept.y);
    settle(task, cell, STREAMED_STRESS, r.keep * m.stress.xx + r.half_source * in.defect_rise.x);
    settle(task, cell, STREAMED_STRESS + 1,
           r.keep * m.stress.yy + r.half_source * in.defect_rise.y);
    settle(task, cell, STREAMED_STRESS + 2,
           filtered ? r.keep * m.stress.xy + shear_filter(task, cell, &s) : r.keep * m.stress.xy);
    settle(task, cell, STREAMED_FORCE, force.x);
    settle(task, cell, STREAMED_FORCE + 1, force.y);
}

static void stream(const StreamTask *given)
{
    const StreamTask task = *given; /* which the stores cannot then alias */
    const ptrdiff_t cells = (ptrdiff_t)task.chunks * CHUNK_CELLS;
    if (task.inertia || task.filter)
        for (ptrdiff_t cell = 0; cell < cells; cell += LANES)
            stream_cells(&task, cell, task.forced, task.inertia, task.filter);
    else if (task.forced)
        for (ptrdiff_t cell = 0; cell < cells; cell += LANES)
            stream_cells(&task, cell, true, false, false);
    else
        for (ptrdiff_t cell = 0; cell < cells; cell += LANES)
            stream_cells(&task, cell, false, false, false);
}

extern const SteadyKernels STEADY_KERNELS;
const SteadyKernels STEADY_KERNELS = {collide, stream};
