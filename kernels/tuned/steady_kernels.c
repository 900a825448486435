/* The two halves of a step of the steady scheme. Compiled once for each instruction set. */
#include "kernels/steady.h"
#include "kernels/tuned/vector.h"

enum { Q = 9 };

INLINE Vec at(const double *chunk, ptrdiff_t value)
{
    return *(const Vec *)(chunk + value * CHUNK_CELLS);
}
INLINE Vec2 pair_at(const double *chunk, int value)
{
    return (Vec2){at(chunk, value), at(chunk, value + 1)};
}
INLINE Stress stress_at(const double *chunk, int value)
{
    return (Stress){at(chunk, value), at(chunk, value + 1), at(chunk, value + 2)};
}

/* The sum and the difference of each pair of opposite populations. */
typedef struct {
    Vec even[PAIRS], odd[PAIRS];
} Pairs;

/* sum - (1/2) Sum A_alpha n_alpha, with each A reversed for the populations that arrive. */
INLINE Vec2 add_turning(Vec2 sum, const double *geometry, const Pairs *n, bool arrive)
{
    Vec2 odd = empty_sums();
    UNROLLED
    for (int k = 0; k < PAIRS; k++) {
        const Vec2 e = pair_at(geometry, CELL_EVEN + 2 * k),
                   o = pair_at(geometry, CELL_ODD + 2 * k);
        sum = (Vec2){sum.x + e.x * n->even[k], sum.y + e.y * n->even[k]};
        odd = (Vec2){odd.x + o.x * n->odd[k], odd.y + o.y * n->odd[k]};
    }
    return arrive ? difference(sum, odd) : add_vector(sum, 1, odd);
}

/* S_mn / 2 from the mesh's curvature, where X^m = Gamma^m_np Q_xnp and Y^m = Gamma^m_np Q_ynp:
 * S_xx = -2 X^1, S_yy = -2 Y^2 and S_xy = -X^2 - Y^1. `third` is Q_xyy and Q_xxy. */
INLINE Stress curvature_stress(const double *geometry, Vec2 p, Vec2 third, Stress g)
{
    const Vec2 across = pair_at(geometry, CELL_EVEN), along = pair_at(geometry, CELL_EVEN + 2);
    const Vec2 twist = pair_at(geometry, CELL_TWIST);
    const Vec xxx = 3 * g.xx * p.x, yyy = 3 * g.yy * p.y, xyy = third.x, xxy = third.y;
    return (Stress){2 * (across.x * xxx + twist.x * xxy + along.x * xyy),
                    2 * (across.y * xxy + twist.y * xyy + along.y * yyy),
                    across.y * xxx + (twist.y + across.x) * xxy + (along.y + twist.x) * xyy +
                        along.x * yyy};
}

typedef struct {
    Stress stress;
    Vec2 third; /* xyy and xxy */
    Vec xxyy;
} Higher;

/* The equilibrium's moments, plus d = (1 - 1/tau)(m - E) + k S and what the flow carries of it. */
INLINE Higher relax(const double *state, const double *geometry, bool forced)
{
    const Vec mass = at(state, STREAMED_MASS), inverse = at(geometry, CELL_INVERSE_AREA);
    const Vec2 force = pair_at(state, STREAMED_FORCE);
    const Vec2 p = add_vector(pair_at(state, STREAMED_MOMENTUM), half, force);
    const Vec2 u = {p.x * inverse, p.y * inverse};
    const Stress g = stress_at(geometry, CELL_SPREAD), known = stress_at(state, STREAMED_STRESS);
    const Vec2 flux = {g.xx + u.x * u.x, g.yy + u.y * u.y};
    const Vec skew = g.xy + g.xy, keep = at(geometry, CELL_KEEP), twice_k = 1 + keep;
    const Stress E = {mass * g.xx + p.x * u.x, mass * g.yy + p.y * u.y, mass * g.xy + p.x * u.y};
    const Vec2 third = {p.x * flux.y + skew * p.y, p.y * flux.x + skew * p.x};

    Stress S = curvature_stress(geometry, p, third, g);
    if (forced) {
        const Vec2 push = pair_at(geometry, CELL_PUSH);
        S = (Stress){S.xx + u.x * push.x, S.yy + u.y * push.y,
                     S.xy + half * (u.x * push.y + u.y * push.x)};
    }
    const Stress d = {known.xx - keep * E.xx + twice_k * S.xx,
                      known.yy - keep * E.yy + twice_k * S.yy,
                      known.xy - keep * E.xy + twice_k * S.xy};
    const Vec shear = d.xy + d.xy;
    return (Higher){
        .stress = {E.xx + d.xx, E.yy + d.yy, E.xy + d.xy},
        .third = {third.x + u.x * d.yy + u.y * shear + half * g.yy * force.x + g.xy * force.y,
                  third.y + u.y * d.xx + u.x * shear + half * g.xx * force.y + g.xy * force.x},
        .xxyy = g.xx * E.yy + flux.y * (p.x * u.x + d.xx) + flux.x * d.yy +
                skew * (E.xy + p.x * u.y + shear) + 2 * u.x * u.y * shear};
}

INLINE void put(double *row, ptrdiff_t value, Vec lanes)
{
    *(Vec *)(row + value * RUN_STEP) = lanes;
}

INLINE void collide_cells(const double *state, const double *geometry, bool forced, double *row)
{
    const Higher m = relax(state, geometry, forced);
    const Vec2 P = add_vector(pair_at(state, STREAMED_MOMENTUM), 1, pair_at(state, STREAMED_FORCE));
    const Vec2 slack = {1 - 3 * at(geometry, CELL_SPREAD), 1 - 3 * at(geometry, CELL_SPREAD + 1)};
    const Vec sigma = slack.x * slack.y;
    const Vec2 K = {sigma * P.x, sigma * P.y};
    put(row, Q + KEPT, K.x);
    put(row, Q + KEPT + 1, K.y);
    put(row, Q + EXCESS, slack.x * P.x - K.x);
    put(row, Q + EXCESS + 1, slack.y * P.y - K.y);
    const Pairs n = {{m.stress.xx - m.xxyy, m.stress.yy - m.xxyy, half * (m.xxyy + m.stress.xy),
                      half * (m.xxyy - m.stress.xy)},
                     {P.x - K.x - m.third.x, P.y - K.y - m.third.y, half * (m.third.x + m.third.y),
                      half * (m.third.x - m.third.y)}};
    put(row, 0, at(state, STREAMED_MASS) - m.stress.xx - n.even[1]);
    UNROLLED
    for (int k = 0; k < PAIRS; k++) {
        const Vec leading = half * (n.even[k] + n.odd[k]);
        put(row, pair_leader[k], leading);
        put(row, opposite_of(pair_leader[k]), n.even[k] - leading);
    }
    const Vec2 lag = add_turning(empty_sums(), geometry, &n, false);
    put(row, Q + LAG, lag.x);
    put(row, Q + LAG + 1, lag.y);
}

INLINE void collide_row(const double *state, const double *geometry, int chunks, bool forced,
                        double *row)
{
    for (ptrdiff_t cell = 0; cell < (ptrdiff_t)chunks * CHUNK_CELLS; cell += LANES)
        collide_cells(state + in_chunks(cell, STREAMED_VALUES),
                      geometry + in_chunks(cell, CELL_VALUES), forced, row + cell);
}

static void collide(const double *state, const double *geometry, int chunks, bool forced,
                    double *row)
{
    if (forced)
        collide_row(state, geometry, chunks, true, row);
    else
        collide_row(state, geometry, chunks, false, row);
}

INLINE Vec near(const StreamTask *task, ptrdiff_t cell, int di, int dj, ptrdiff_t value)
{
    return load(task->rows[1 + di] + cell + dj + value * RUN_STEP, 1);
}

/* Twice the central difference of a vector's components, each along its own index. */
INLINE Vec2 rise_of(const StreamTask *task, ptrdiff_t cell, int value)
{
    return (Vec2){near(task, cell, 1, 0, value) - near(task, cell, -1, 0, value),
                  near(task, cell, 0, 1, value + 1) - near(task, cell, 0, -1, value + 1)};
}

INLINE void settle(const StreamTask *task, ptrdiff_t cell, ptrdiff_t value, Vec streamed)
{
    const ptrdiff_t first = in_chunks(cell, STREAMED_VALUES);
    *(Vec *)(task->out + first + value * CHUNK_CELLS) =
        (task->kept - task->rate) * at(task->state + first, value) +
        task->rate * (streamed + at(task->source + first, value));
}

INLINE void stream_cells(const StreamTask *task, ptrdiff_t cell, bool forced)
{
    const double *geometry = task->geometry + in_chunks(cell, CELL_VALUES);
    Pairs n;
    UNROLLED
    for (int k = 0; k < PAIRS; k++) {
        const int alpha = pair_leader[k];
        const Vec leading = near(task, cell, -step_i[alpha], -step_j[alpha], alpha);
        const Vec opposite = near(task, cell, step_i[alpha], step_j[alpha], opposite_of(alpha));
        n.even[k] = leading + opposite;
        n.odd[k] = leading - opposite;
    }
    Vec2 force = {near(task, cell, 0, 0, Q + LAG), near(task, cell, 0, 0, Q + LAG + 1)};
    if (forced)
        force = add_vector(force, 1, pair_at(geometry, CELL_PUSH));
    force = add_turning(force, geometry, &n, true);
    const Vec corners = n.even[2] + n.even[3], xx = n.even[0] + corners;
    const Vec keep = at(geometry, CELL_KEEP), half_k = quarter + quarter * keep;
    const Vec2 K = rise_of(task, cell, Q + KEPT), D = rise_of(task, cell, Q + EXCESS);
    settle(task, cell, STREAMED_MASS,
           near(task, cell, 0, 0, 0) + xx + n.even[1] - half * (K.x + K.y));
    settle(task, cell, STREAMED_MOMENTUM,
           n.odd[0] + n.odd[2] + n.odd[3] + near(task, cell, 0, 0, Q + KEPT));
    settle(task, cell, STREAMED_MOMENTUM + 1,
           n.odd[1] + n.odd[2] - n.odd[3] + near(task, cell, 0, 0, Q + KEPT + 1));
    settle(task, cell, STREAMED_STRESS, keep * xx + half_k * D.x);
    settle(task, cell, STREAMED_STRESS + 1, keep * (n.even[1] + corners) + half_k * D.y);
    settle(task, cell, STREAMED_STRESS + 2, keep * (n.even[2] - n.even[3]));
    settle(task, cell, STREAMED_FORCE, force.x);
    settle(task, cell, STREAMED_FORCE + 1, force.y);
}

static void stream(const StreamTask *given)
{
    const StreamTask task = *given; /* which the stores cannot then alias */
    const ptrdiff_t cells = (ptrdiff_t)task.chunks * CHUNK_CELLS;
    for (ptrdiff_t cell = 0; task.forced && cell < cells; cell += LANES)
        stream_cells(&task, cell, true);
    for (ptrdiff_t cell = 0; !task.forced && cell < cells; cell += LANES)
        stream_cells(&task, cell, false);
}

extern const SteadyKernels STEADY_KERNELS;
const SteadyKernels STEADY_KERNELS = {collide, stream};
