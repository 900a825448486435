/* What a line of cells sends. scheme.c has the equations. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_SEND_H
#define CURVLB_KERNELS_D3Q19_TUNED_SEND_H

#include "kernels/d3q19/tuned/pace.h"

/* A record of each ring. */
typedef struct {
    Vec *records[RINGS];
} Outbox;

INLINE Outbox outbox_at(Kind kind, char *const lines[RINGS], ptrdiff_t record)
{
    return (Outbox){{(Vec *)lines[0] + record * width_of(kind, 0),
                     (Vec *)lines[1] + record * width_of(kind, 1)}};
}

INLINE Vec *slot(Outbox out, int value)
{
    return out.records[ring_place(value).ring] + ring_place(value).value;
}

typedef struct {
    Vec mass, P[3], pi[PAIRS];
    Vec u[3], a[PAIRS];
    Vec resting;               /* the mass whose pressure t holds besides pi */
    Vec normal[3];             /* t^mm - 2 u^m P^m, or with 3 for 2 */
    Vec tie[3];                /* m_0 + 1.5 (T^pp - m_0 a^pp) */
    Vec even[3], odd[3], rest; /* what is left for the axes and for rest */
} Sending;

/* The four diagonals square to the axis p. */
INLINE void send_plane(Kind kind, int p, const Vec *geometry, Sending *s, Outbox out)
{
    const int e = 3 + p, m = first_of_pair[e], n = second_of_pair[e];
    const Vec *a = s->a, *pi = s->pi;
    Vec t = pi[e], fourth = a[m] * pi[n] + a[n] * (pi[m] - a[m] * s->tie[p]);
    if (has_G(kind, e)) {
        t += s->resting * a[e];
        const Vec twice = a[e] + a[e];
        fourth += twice * (pi[e] + pi[e] - s->mass * a[e]);
    }
    t += t;
    Vec mmn = s->u[n] * s->normal[m] + s->u[m] * t, nnm = s->u[m] * s->normal[n] + s->u[n] * t;
    if (has_G(kind, e) && is_damped(kind)) {
        const Vec twice = a[e] + a[e];
        const Vec mu =
            is_general(kind) ? geometry[GENERAL_MU + p] : coefficient(kind, geometry, EXTRUDED_MU);
        mmn -= *slot(out, sent_Y(m, n)) = twice * s->P[m] - mu * s->P[n];
        nnm -= *slot(out, sent_Y(n, m)) = twice * s->P[n] - mu * s->P[m];
    }
    if (is_damped(kind))
        *slot(out, SENT_T + e) = pi[e] - s->P[m] * s->u[n];

    const int first = FIRST_DIAGONAL + 4 * p;
    const Vec rising = quarter * (fourth + pi[e]), falling = quarter * (fourth - pi[e]);
    const Vec sum = nnm + mmn, gap = nnm - mmn;
    *slot(out, first) = rising + quarter * sum;
    *slot(out, first + 1) = rising - quarter * sum;
    *slot(out, first + 2) = falling + quarter * gap;
    *slot(out, first + 3) = falling - quarter * gap;
    s->even[m] -= fourth;
    s->even[n] -= fourth;
    s->odd[m] -= nnm;
    s->odd[n] -= mmn;
    s->rest += fourth - pi[p];
}

INLINE void send_record(Kind kind, const Vec *state, const Vec *geometry, Outbox out, Ahead ahead)
{
    Metric3 metric;
    find_metric(kind, geometry, &metric);
    Sending s;
    s.rest = s.mass = state[MOMENT_MASS];
    s.resting = is_steady(kind) ? metric.J - s.mass : metric.J;
    const Vec inverse = 1 / (is_steady(kind) ? metric.J : metric.J + s.mass);
    EACH (e, PAIRS) {
        s.pi[e] = state[MOMENT_PI + e];
        if (has_G(kind, e))
            s.a[e] = T0 * metric.G[e];
    }
    EACH (m, 3)
        s.P[m] = state[MOMENT_P + m];
    if (is_curved(kind))
        *slot(out, SENT_Z) = is_general(kind) ? dot3(s.a + 3, s.P) : s.a[3 + AXIS_K] * s.P[AXIS_K];
    EACH (m, 3) {
        s.u[m] = s.P[m] * inverse;
        s.even[m] = s.pi[m];
        s.odd[m] = s.P[m];
        if (!is_cubic(kind)) {
            s.odd[m] -= *slot(out, SENT_K + m) = metric.sigma * s.P[m];
            *slot(out, SENT_D + m) = s.odd[m] - metric.G[m] * s.P[m];
        }
        const Vec flux = s.P[m] * s.u[m], T = s.pi[m] - flux;
        if (is_damped(kind))
            *slot(out, SENT_T + m) = T;
        s.normal[m] = s.pi[m] + s.resting * s.a[m] - (Real)(is_steady(kind) ? 3 : 2) * flux;
        s.tie[m] = s.mass + (Real)1.5 * (T - s.mass * s.a[m]);
    }
    EACH (p, SEND_STAGES) {
        end_stage(kind, ahead, p);
        send_plane(kind, p, geometry, &s, out);
    }
    EACH (m, 3) {
        const Vec even = half * s.even[m];
        *slot(out, direction_along(m, 1)) = even + half * s.odd[m];
        *slot(out, direction_along(m, -1)) = even - half * s.odd[m];
    }
    *slot(out, 0) = s.rest;
}

/* Whether a cell reads this value from its neighbours that lie `way` along k. */
INLINE bool is_read_along_k(Kind kind, int value, int way)
{
    if (value < Q19)
        return directions3[value][AXIS_K] == -way;
    return is_sent(kind.geometry, kind.form, value) &&
           (is_read_from(direction_along(AXIS_K, way), value) ||
            value == SENT_T + pair_of[AXIS_K][AXIS_I] || value == SENT_T + pair_of[AXIS_K][AXIS_J]);
}

/* The end records hold the last and the first record, moved by a lane. The lane that comes round is
 * a ghost's, and so is the one past the last cell. */
INLINE void close_line(Kind kind, const LineShape *shape, char *const lines[RINGS])
{
    const int records = shape->records;
    const Outbox before = outbox_at(kind, lines, -1), first = outbox_at(kind, lines, 0);
    const Outbox last = outbox_at(kind, lines, records - 1),
                 after = outbox_at(kind, lines, records);
    EACH (value, SENT_VALUES) {
        if (is_read_along_k(kind, value, -1))
            *slot(before, value) = rotated_lanes(*slot(last, value), -1);
        if (is_read_along_k(kind, value, 1))
            *slot(after, value) = rotated_lanes(*slot(first, value), 1);
    }
    const bool wraps = shape->ends == ENDS_WRAPPED;
    const int lane = shape->last_lane;
    if (shape->ends == ENDS_CLOSED ||
        (wraps && lane == LANES - 1 && shape->last_record == records - 1))
        return;
    const Outbox low = outbox_at(kind, lines, wraps ? shape->last_record : records + 1);
    const Outbox high = outbox_at(kind, lines, wraps ? 0 : records + 1);
    const Outbox past = outbox_at(kind, lines, shape->last_record + 1);
    const int low_lane = wraps ? lane : 0, high_lane = !wraps;
    EACH (value, SENT_VALUES) {
        if (is_read_along_k(kind, value, -1))
            *(Real *)slot(before, value) = ((const Real *)slot(low, value))[low_lane];
        if (is_read_along_k(kind, value, 1))
            ((Real *)slot(past, value))[lane] = ((const Real *)slot(high, value))[high_lane];
    }
}

#endif
