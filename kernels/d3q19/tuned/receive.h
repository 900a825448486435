/* How a line of cells receives and collides. scheme.c has the equations. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_RECEIVE_H
#define CURVLB_KERNELS_D3Q19_TUNED_RECEIVE_H

#include "kernels/d3q19/tuned/curvature.h"

/* The settings in this precision. */
typedef struct {
    Real omega, tau_excess, most_omega, beta, rate, f[3];
    bool accelerates, relaxes;
} Rates;

INLINE Rates rates_of(const LineTask *task)
{
    const StepSettings *s = &task->settings;
    const Vec3 f = s->acceleration;
    return (Rates){(Real)s->omega,
                   (Real)(s->tau - 0.5),
                   (Real)s->most_omega,
                   (Real)s->beta,
                   (Real)s->rate,
                   {(Real)f.x, (Real)f.y, (Real)f.z},
                   f.x != 0 || f.y != 0 || f.z != 0,
                   s->rate != 1 || task->receive.source};
}

INLINE void apply_links(const ReceiveTask *task)
{
    Vec lanes = {0};
    EACH (lane, LANES)
        lanes[lane] = (Real)lane;
    const Link3 *const end = task->links_end;
    for (const Link3 *link = task->links; link < end; link++) {
        Real *target = (Real *)task->sent[link->target_line] + link->target;
        const Real *source = (const Real *)task->sent[link->source_line] + link->source;
        const Real *constant = (const Real *)task->constants + link->constant;
        const Real sign = link->sign;
        if (link->count == 1) {
            *target = sign * *source + *constant;
            continue;
        }
        const Vec value = sign * load(source, 1) + load(constant, 1);
        *(LooseVec *)target = chosen((Mask)(lanes < (Real)link->count), value, load(target, 1));
    }
}

/* Twice the central difference. */
INLINE Vec slope(Kind kind, const Window *window, int axis, int value)
{
    return sent_by(kind, window, direction_along(axis, 1), value) -
           sent_by(kind, window, direction_along(axis, -1), value);
}

/* The sum and the difference of the populations alpha and alpha + 1, which are opposite. */
INLINE Vec2 receive_pair(Kind kind, const Window *window, int alpha, Exchanged *V)
{
    const Vec forth = sent_by(kind, window, alpha + 1, alpha);
    const Vec back = sent_by(kind, window, alpha, alpha + 1);
    add_exchange(kind, window, alpha, back, V);
    add_exchange(kind, window, alpha + 1, forth, V);
    return (Vec2){forth + back, forth - back};
}

INLINE void stream(Kind kind, const Window *window, Vec in[MOMENTS], Exchanged *V)
{
    Vec *p = in + MOMENT_P, *stress = in + MOMENT_PI;
    Vec mass = sent_by(kind, window, 0, 0), kept = empty_sum();
    EACH (m, 3)
        V->sums[0][m] = V->sums[1][m] = empty_sum();
    EACH (m, 3) {
        const Vec2 axis = receive_pair(kind, window, direction_along(m, 1), V);
        mass += axis.x;
        stress[m] = axis.x;
        p[m] = axis.y;
        if (!is_cubic(kind)) {
            p[m] += sent_by(kind, window, 0, SENT_K + m);
            kept += slope(kind, window, m, SENT_K + m);
        }
    }
    EACH (plane, 3) {
        const int m = first_of_pair[3 + plane], n = second_of_pair[3 + plane];
        const Vec2 rising = receive_pair(kind, window, FIRST_DIAGONAL + 4 * plane, V);
        const Vec2 falling = receive_pair(kind, window, FIRST_DIAGONAL + 4 * plane + 2, V);
        const Vec all = rising.x + falling.x;
        mass += all;
        stress[m] += all;
        stress[n] += all;
        stress[3 + plane] = rising.x - falling.x;
        p[m] += rising.y + falling.y;
        p[n] += rising.y - falling.y;
    }
    in[MOMENT_MASS] = is_cubic(kind) ? mass : mass - half * kept;
}

/* The part of S that the differences of D, Z and Y give. */
INLINE void start_sources(Kind kind, const Window *window, Vec S[PAIRS])
{
    EACH (p, 3) {
        const int m = first_of_pair[3 + p], n = second_of_pair[3 + p];
        S[p] = S[3 + p] = empty_sum();
        if (is_cubic(kind))
            continue;
        Vec normal = slope(kind, window, p, SENT_D + p);
        if (is_skewed(kind)) {
            Vec shear = slope(kind, window, p, SENT_Z);
            if (is_damped(kind)) {
                normal -=
                    slope(kind, window, m, sent_Y(p, m)) + slope(kind, window, n, sent_Y(p, n));
                shear +=
                    slope(kind, window, m, sent_Y(m, n)) + slope(kind, window, n, sent_Y(n, m));
            }
            S[3 + p] = -half * shear;
        }
        S[p] = half * normal;
    }
}

/* A mask and not a factor of 0 switches one off, since a ghost may hold anything. */
INLINE void find_filters(Kind kind, const Window *window, const Metric3 *metric, Mask allowed,
                         Vec filters[PAIRS])
{
    const Vec axial = (Real)AXIAL_FILTER * sigma_of(metric);
    Vec diagonal = splat((Real)(LEAST_CHI / 2));
    if (is_skewed(kind)) {
        const Vec square = metric->inverse_volume * metric->inverse_volume /
                           (metric->G[0] * metric->G[1] * metric->G[2]);
        diagonal = least((Real)((LEAST_CHI + CHI_PER_SKEW) / 2) - (Real)(CHI_PER_SKEW / 2) * square,
                         splat((Real)(MOST_CHI / 2)));
    }
    EACH (e, PAIRS) {
        const int first = e < 3 ? direction_along(e, 1) : FIRST_DIAGONAL + 4 * (e - 3);
        const int count = e < 3 ? 2 : 4;
        Vec sum = empty_sum();
        EACH (n, count)
            sum += sent_by(kind, window, first + n, SENT_T + e);
        sum -= (Real)count * sent_by(kind, window, 0, SENT_T + e);
        filters[e] = chosen((allowed & 1 << e) != 0, (e < 3 ? axial : diagonal) * sum, splat(0));
    }
}

/* f^m */
INLINE void resolve_acceleration(Kind kind, const Metric3 *metric, const Rates *rates, Vec f[3])
{
    EACH (m, 3)
        f[m] = is_skewed(kind)
                   ? metric->dual[m][0] * rates->f[0] + metric->dual[m][1] * rates->f[1] +
                         metric->dual[m][2] * rates->f[2]
                   : metric->dual[m][m] * rates->f[m];
}

/* What becomes of a record. */
typedef struct {
    const Vec *old, *source, *push;
    Vec *new, *residual, *lead;
} Record;

INLINE Record record_at(const ReceiveTask *task, ptrdiff_t record)
{
    const ptrdiff_t first = record * MOMENTS;
    return (Record){(const Vec *)task->state + first,
                    task->source ? (const Vec *)task->source + first : NULL,
                    task->push ? (const Vec *)task->push + 3 * record : NULL,
                    (Vec *)task->result + first,
                    task->residual ? (Vec *)task->residual + first : NULL,
                    task->lead ? (Vec *)task->lead + 3 * record : NULL};
}

INLINE void find_force(Kind kind, const Window *window, const Metric3 *metric, const Rates *rates,
                       const Record *record, const Vec p[3], const Exchanged *V, Vec R, Vec Phi[3])
{
    EACH (m, 3)
        Phi[m] = splat(0);
    Vec damping = splat(0);
    if (!is_cubic(kind)) {
        resolve_exchange(kind, window, metric, V, Phi);
        damping = is_steady(kind) ? rates->beta * metric->scale : metric->scale;
        EACH (m, 3) {
            const Vec loss = record->old[MOMENT_P + m] - p[m];
            Phi[m] = half * (loss - Phi[m]) + damping * (is_steady(kind) ? -p[m] : loss);
        }
    }
    if (rates->accelerates) {
        Vec f[3];
        resolve_acceleration(kind, metric, rates, f);
        EACH (m, 3)
            Phi[m] += (is_steady(kind) ? R * metric->scale : R) * f[m];
    }
    if (is_steady(kind) && record->push) {
        EACH (m, 3)
            Phi[m] += record->push[m];
    }
    if (!is_cubic(kind)) {
        const Vec yield = 1 / (1 + (is_steady(kind) ? half * damping : damping));
        EACH (m, 3)
            Phi[m] *= yield;
    }
}

/* x + rate (step(x) - x + source). Asking for the residual or the lead changes no bit of it. */
INLINE void store_record(Kind kind, const Rates *rates, const Record *record, Vec stepped[MOMENTS],
                         Vec J, const Vec U[3])
{
    if (rates->relaxes || record->residual) {
        Vec change[MOMENTS];
        EACH (n, MOMENTS)
            change[n] = stepped[n] - record->old[n];
        if (record->source) {
            EACH (n, MOMENTS)
                change[n] += record->source[n];
        }
        if (record->residual) {
            EACH (n, MOMENTS)
                record->residual[n] = change[n];
        }
        if (rates->relaxes) {
            EACH (n, MOMENTS)
                stepped[n] = record->old[n] + rates->rate * change[n];
        }
    }
    EACH (n, MOMENTS)
        record->new[n] = stepped[n];
    if (record->lead) {
        const Vec R = is_steady(kind) ? J : J + stepped[MOMENT_MASS];
        EACH (m, 3)
            record->lead[m] = stepped[MOMENT_P + m] - R * U[m];
    }
}

INLINE void receive_record(Kind kind, const Window *window, const Rates *rates,
                           const Record *record, Mask allowed)
{
    Vec x[MOMENTS], Phi[3], RU[3], U[3], S[PAIRS], filters[PAIRS];
    Exchanged V;
    Metric3 metric;
    stream(kind, window, x, &V);
    find_metric(kind, geometry_of(window, 0), &metric);
    const Vec R = is_steady(kind) ? metric.J : metric.J + x[MOMENT_MASS], inverse = 1 / R;
    find_force(kind, window, &metric, rates, record, x + MOMENT_P, &V, R, Phi);
    EACH (m, 3) {
        RU[m] = x[MOMENT_P + m] + half * Phi[m];
        U[m] = RU[m] * inverse;
        x[MOMENT_P + m] += Phi[m];
    }

    start_sources(kind, window, S);
    if (is_skewed(kind))
        add_general_stress(window, &metric, RU, S);
    else if (!is_cubic(kind))
        add_rectilinear_stress(kind, window, &metric, RU, S);
    if (is_damped(kind))
        find_filters(kind, window, &metric, allowed, filters);

    Vec omega = splat(rates->omega);
    if (is_steady(kind))
        omega = least(metric.scale / (half * metric.scale + rates->tau_excess),
                      splat(rates->most_omega));
    const Vec pressure = T0 * x[MOMENT_MASS], taken = 1 - half * omega;
    EACH (e, PAIRS) {
        Vec *pi = &x[MOMENT_PI + e], gap = RU[first_of_pair[e]] * U[second_of_pair[e]] - *pi;
        if (e < 3 || is_skewed(kind))
            gap += pressure * metric.G[e];
        *pi += omega * gap;
        if (!is_cubic(kind))
            *pi += taken * S[e];
        if (is_damped(kind))
            *pi += filters[e];
    }
    if (!is_steady(kind) && rates->accelerates) {
        Vec f[3];
        resolve_acceleration(kind, &metric, rates, f);
        EACH (e, PAIRS) {
            const int m = first_of_pair[e], n = second_of_pair[e];
            x[MOMENT_PI + e] += taken * (f[m] * RU[n] + f[n] * RU[m]);
        }
    }
    store_record(kind, rates, record, x, metric.J, U);
}

#endif
