/* What a line of cells sends. scheme.c has the equations. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_SEND_H
#define CURVLB_KERNELS_D3Q19_TUNED_SEND_H

#include "kernels/d3q19/tuned/metric.h"

typedef struct {
    Vec mass, P[3], pi[PAIRS];
    Vec u[3], a[PAIRS];
    Vec resting;               /* the mass whose pressure t holds besides pi */
    Vec normal[3];             /* t^mm - 2 u^m P^m, or with 3 for 2 */
    Vec tie[3];                /* m_0 + 1.5 (T^pp - m_0 a^pp) */
    Vec even[3], odd[3], rest; /* what is left for the axes and for rest */
} Sending;

/* The four diagonals square to the axis p. */
INLINE void send_plane(Kind kind, int p, const Vec *geometry, Sending *s, Vec *out)
{
    const int e = 3 + p, m = first_of_pair[e], n = second_of_pair[e];
    const Vec *a = s->a, *pi = s->pi;
    Vec t = pi[e], fourth = a[m] * pi[n] + a[n] * (pi[m] - a[m] * s->tie[p]);
    if (is_skewed(kind)) {
        t += s->resting * a[e];
        const Vec twice = a[e] + a[e];
        fourth += twice * (pi[e] + pi[e] - s->mass * a[e]);
    }
    t += t;
    Vec mmn = s->u[n] * s->normal[m] + s->u[m] * t, nnm = s->u[m] * s->normal[n] + s->u[n] * t;
    if (is_skewed(kind) && is_damped(kind)) {
        const Vec twice = a[e] + a[e], mu = geometry[GENERAL_MU + p];
        mmn -= out[sent_Y(m, n)] = twice * s->P[m] - mu * s->P[n];
        nnm -= out[sent_Y(n, m)] = twice * s->P[n] - mu * s->P[m];
    }
    if (is_damped(kind))
        out[SENT_T + e] = pi[e] - s->P[m] * s->u[n];

    Vec *diagonals = out + FIRST_DIAGONAL + 4 * (ptrdiff_t)p;
    const Vec rising = quarter * (fourth + pi[e]), falling = quarter * (fourth - pi[e]);
    const Vec sum = nnm + mmn, gap = nnm - mmn;
    diagonals[0] = rising + quarter * sum;
    diagonals[1] = rising - quarter * sum;
    diagonals[2] = falling + quarter * gap;
    diagonals[3] = falling - quarter * gap;
    s->even[m] -= fourth;
    s->even[n] -= fourth;
    s->odd[m] -= nnm;
    s->odd[n] -= mmn;
    s->rest += fourth - pi[p];
}

INLINE void send_record(Kind kind, const Vec *state, const Vec *geometry, Vec *out)
{
    Metric3 metric;
    find_metric(kind, geometry, &metric);
    Sending s;
    s.rest = s.mass = state[MOMENT_MASS];
    s.resting = is_steady(kind) ? metric.J - s.mass : metric.J;
    const Vec inverse = 1 / (is_steady(kind) ? metric.J : metric.J + s.mass);
    EACH (e, PAIRS) {
        s.pi[e] = state[MOMENT_PI + e];
        if (e < 3 || is_skewed(kind))
            s.a[e] = T0 * metric.G[e];
    }
    EACH (m, 3)
        s.P[m] = state[MOMENT_P + m];
    if (is_skewed(kind))
        out[SENT_Z] = dot3(s.a + 3, s.P);
    EACH (m, 3) {
        s.u[m] = s.P[m] * inverse;
        s.even[m] = s.pi[m];
        s.odd[m] = s.P[m];
        if (!is_cubic(kind)) {
            s.odd[m] -= out[SENT_K + m] = sigma_of(&metric) * s.P[m];
            out[SENT_D + m] = s.odd[m] - metric.G[m] * s.P[m];
        }
        const Vec flux = s.P[m] * s.u[m], T = s.pi[m] - flux;
        if (is_damped(kind))
            out[SENT_T + m] = T;
        s.normal[m] = s.pi[m] + s.resting * s.a[m] - (Real)(is_steady(kind) ? 3 : 2) * flux;
        s.tie[m] = s.mass + (Real)1.5 * (T - s.mass * s.a[m]);
    }
    EACH (p, 3)
        send_plane(kind, p, geometry, &s, out);
    EACH (m, 3) {
        const Vec even = half * s.even[m];
        out[direction_along(m, 1)] = even + half * s.odd[m];
        out[direction_along(m, -1)] = even - half * s.odd[m];
    }
    out[0] = s.rest;
}

/* Whether a cell reads this value from its neighbours that lie `way` along k. */
INLINE bool is_read_along_k(Kind kind, int value, int way)
{
    if (value < Q19)
        return directions3[value][AXIS_K] == -way;
    bool is_read = false;
    EACH (n, FLUXES)
        is_read |= value == flux_along(AXIS_K, n);
    EACH (m, 3)
        is_read |= value == SENT_T + pair_of[AXIS_K][m];
    return is_read && is_sent(kind.geometry, kind.form, value);
}

/* The end records hold the last and the first record, moved by a lane. The lane that this leaves
 * open is a ghost's, and so is the one past the last cell. */
INLINE void close_line(Kind kind, const LineShape *shape, Vec *sent)
{
    const ptrdiff_t width = sent_width(kind.geometry, kind.form);
    Vec *before = sent - width, *after = sent + shape->records * width;
    const Real *first = (const Real *)sent, *last = (const Real *)(after - width);
    EACH (value, SENT_VALUES) {
        if (is_read_along_k(kind, value, -1))
            before[value] = load(last + (ptrdiff_t)value * LANES - 1, 1);
        if (is_read_along_k(kind, value, 1))
            after[value] = load(first + (ptrdiff_t)value * LANES + 1, 1);
    }
    if (shape->ends == ENDS_CLOSED)
        return;
    const bool wraps = shape->ends == ENDS_WRAPPED;
    Real *last_cell = (Real *)(sent + shape->last_record * width) + shape->last_lane;
    const Real *spare = (const Real *)(after + width);
    const Real *low = wraps ? last_cell : spare, *high = wraps ? first : spare + 1;
    EACH (value, SENT_VALUES) {
        const ptrdiff_t at = (ptrdiff_t)value * LANES;
        if (is_read_along_k(kind, value, -1))
            ((Real *)before)[at] = low[at];
        if (is_read_along_k(kind, value, 1))
            last_cell[width * LANES + at] = high[at];
    }
}

INLINE void send_line(Kind kind, const LineShape *shape, const char *state, const char *geometry,
                      char *sent)
{
    const ptrdiff_t width = sent_width(kind.geometry, kind.form), step = shape->geometry_step;
    const int records = shape->records, count = records + (shape->ends == ENDS_JOINED);
    ROLLED
    for (ptrdiff_t record = 0; record < count; record++) {
        const ptrdiff_t place = record + (record == records); /* past the end record */
        send_record(kind, (const Vec *)state + record * MOMENTS,
                    (const Vec *)(geometry + place * step), (Vec *)sent + place * width);
    }
    close_line(kind, shape, (Vec *)sent);
}

#endif
