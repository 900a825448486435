/* How a row kernel reaches memory. */
#ifndef CURVLB_KERNELS_TUNED_STREAMS_H
#define CURVLB_KERNELS_TUNED_STREAMS_H

#include "kernels/row.h"
#include "kernels/tuned/parts.h"

/* The cells that a loop has reached, in each row that it reads or writes. */
typedef struct {
    const Real *window[2 * MOST_REACH + 1];
    const Real *arrived;
    Real *out, *flow;
    ptrdiff_t gap, stride; /* between cells, and between values: constants */
} Streams;

INLINE Streams streams_of(Model model, bool curved, bool aos, bool plain, const RowTask *task)
{
    const int reach = lattice_of(model)->reach;
    Streams s = {.arrived = plain ? NULL : (const Real *)task->arrived,
                 .out = (Real *)task->out,
                 .flow = plain ? NULL : (Real *)task->flow,
                 .gap = aos ? stored_values(model, curved ? GEOMETRY_ROWS : GEOMETRY_UNIFORM) : 1,
                 .stride = aos ? 1 : PLANE_BYTES / sizeof(Real)};
    UNROLLED
    for (int di = -MOST_REACH; di <= MOST_REACH; di++)
        s.window[MOST_REACH + di] = (const Real *)task->window[clamp_int(di, -reach, reach)];
    return s;
}

INLINE Streams streams_on(Streams s, int vectors)
{
    const ptrdiff_t step = s.gap * vectors * LANES;
    UNROLLED
    for (int row = 0; row < COUNT(s.window); row++)
        s.window[row] += step;
    s.out += step;
    s.arrived = s.arrived ? s.arrived + step : NULL;
    s.flow = s.flow ? s.flow + step : NULL;
    return s;
}

INLINE void pin_pointers(Model model, Streams *s)
{
    const int reach = lattice_of(model)->reach;
    UNROLLED
    for (int di = -reach; di <= reach; di++)
        s->window[MOST_REACH + di] = opaque(s->window[MOST_REACH + di]);
    s->out = opaque(s->out);
}

INLINE Vec value_at(const Streams *s, int di, int dj, int value)
{
    return load(s->window[MOST_REACH + di] + value * s->stride + dj * s->gap, s->gap);
}

INLINE Vec2 pair_at(const Streams *s, int value)
{
    return (Vec2){value_at(s, 0, 0, value), value_at(s, 0, 0, value + 1)};
}

/* Twice the central differences of a pair: its first along i, its second along j. */
INLINE Vec2 rise_of(const Streams *s, int value)
{
    return (Vec2){value_at(s, 1, 0, value) - value_at(s, -1, 0, value),
                  value_at(s, 0, 1, value + 1) - value_at(s, 0, -1, value + 1)};
}

INLINE Vec opposed_sum(const Streams *s, int alpha, int steps)
{
    const int di = steps * step_i[alpha], dj = steps * step_j[alpha];
    return value_at(s, di, dj, alpha) + value_at(s, di, dj, opposite_of(alpha));
}

/* L_c = p_c(q + c) - 2 p_c(q) + p_c(q - c), where p_c = n_c + n_-c */
INLINE Vec roughness_along(const Streams *s, int alpha)
{
    return opposed_sum(s, alpha, 1) + opposed_sum(s, alpha, -1) - 2 * opposed_sum(s, alpha, 0);
}

INLINE Vec pull(const Streams *s, int alpha)
{
    return s->arrived ? load(s->arrived + alpha * s->stride, s->gap)
                      : value_at(s, -step_i[alpha], -step_j[alpha], alpha);
}

INLINE Parts pull_parts(const Streams *s, int group)
{
    Vec n[PARTS];
    UNROLLED
    for (int k = 0; k < PARTS; k++)
        n[k] = held(pull(s, first_in(group) + k));
    return parts_of(group, n);
}

INLINE void put(const Streams *s, int value, Vec lanes)
{
    store(s->out + value * s->stride, s->gap, lanes);
}

INLINE void put_pair(const Streams *s, Real *cell, int value, Vec2 pair)
{
    store(cell + value * s->stride, s->gap, pair.x);
    store(cell + (value + 1) * s->stride, s->gap, pair.y);
}

#endif
