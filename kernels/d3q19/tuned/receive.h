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
    const Vec forth = held(sent_by(kind, window, alpha + 1, alpha));
    const Vec back = held(sent_by(kind, window, alpha, alpha + 1));
    add_exchange(kind, window, alpha, back, V);
    add_exchange(kind, window, alpha + 1, forth, V);
    return (Vec2){forth + back, forth - back};
}

INLINE void stream(Kind kind, const Window *window, Vec in[MOMENTS], Vec net[3])
{
    Exchanged exchanged, *V = &exchanged;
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
        end_stage(kind, window->ahead, SEND_STAGES + plane);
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
    EACH (m, 3)
        net[m] = is_cubic(kind) ? splat(0) : net_exchange(kind, window, V, m);
}

INLINE Vec slope_of_Y(Kind kind, const Window *window, int axis, int twice, int once)
{
    return is_damped(kind) && has_G(kind, pair_of[twice][once])
               ? slope(kind, window, axis, sent_Y(twice, once))
               : empty_sum();
}

/* Adds `factor` times twice the part of S that the differences of D, Z and Y give. */
INLINE void add_flux_sources(Kind kind, const Window *window, Vec factor, Vec pi[PAIRS])
{
    EACH (p, 3) {
        const int m = first_of_pair[3 + p], n = second_of_pair[3 + p];
        Vec normal = slope(kind, window, p, SENT_D + p);
        if (is_curved(kind) && is_damped(kind) && (is_general(kind) || p != AXIS_K))
            normal -= slope_of_Y(kind, window, m, p, m) + slope_of_Y(kind, window, n, p, n);
        pi[p] += factor * normal;
        if (is_curved(kind))
            pi[3 + p] -=
                factor * (slope(kind, window, p, SENT_Z) + slope_of_Y(kind, window, m, m, n) +
                          slope_of_Y(kind, window, n, n, m));
    }
}

/* chi / 2 */
INLINE Vec diagonal_factor(Kind kind, const Window *window, const Metric3 *metric)
{
    if (!is_general(kind))
        return half * (is_extruded(kind) ? line_coefficient(kind, window, EXTRUDED_CHI)
                                         : splat((Real)LEAST_CHI));
    const Vec square = metric->inverse_volume * metric->inverse_volume /
                       (metric->G[0] * metric->G[1] * metric->G[2]);
    return least((Real)((LEAST_CHI + CHI_PER_SKEW) / 2) - (Real)(CHI_PER_SKEW / 2) * square,
                 splat((Real)(MOST_CHI / 2)));
}

/* A mask and not a factor of 0 switches one off, since a ghost may hold anything. */
INLINE void add_filters(Kind kind, const Window *window, const Metric3 *metric, Mask allowed,
                        Vec pi[PAIRS])
{
    const Vec axial = (Real)AXIAL_FILTER * metric->sigma;
    const Vec diagonal = diagonal_factor(kind, window, metric);
    EACH (e, PAIRS) {
        const int first = e < 3 ? direction_along(e, 1) : FIRST_DIAGONAL + 4 * (e - 3);
        const int count = e < 3 ? 2 : 4;
        Vec sum = empty_sum();
        EACH (n, count)
            sum += sent_by(kind, window, first + n, SENT_T + e);
        sum -= (Real)count * sent_by(kind, window, 0, SENT_T + e);
        pi[e] += (e < 3 ? axial : diagonal) * where_bit(allowed, e, sum);
    }
}

/* f^m */
INLINE void resolve_acceleration(Kind kind, const Window *window, const Metric3 *metric,
                                 const Rates *rates, Vec f[3])
{
    EACH (m, 3) {
        f[m] = empty_sum();
        EACH (x, 3)
            if (is_extruded(kind))
                f[m] += line_coefficient(kind, window, EXTRUDED_DUAL + 3 * m + x) * rates->f[x];
            else if (is_general(kind) || x == m)
                f[m] += metric->dual[m][x] * rates->f[x];
    }
}

INLINE Vec *record_in(const char *line, ptrdiff_t record, int width)
{
    return record_at(line, record * width * VECTOR_BYTES);
}

/* Of a field that only receiving uses. Prefetches some of its values in the next line too. */
INLINE Vec *fetched(const ReceiveTask *task, const char *line, ptrdiff_t record, int width,
                    int first, int count)
{
    prefetch_share(record_in(line, record + task->ahead, width) + first, count, 0, 1);
    return record_in(line, record, width) + first;
}

/* x + rate (step(x) - x + source), for some of the values. Asking for the residual changes no bit
 * of it. */
INLINE void store_values(const ReceiveTask *task, const Rates *rates, ptrdiff_t record, int first,
                         int count, Vec *stepped)
{
    if (rates->relaxes || task->residual) {
        const Vec *old = record_in(task->state, record, MOMENTS) + first;
        Vec change[PAIRS];
        EACH (n, count)
            change[n] = stepped[n] - old[n];
        if (task->source) {
            const Vec *source = fetched(task, task->source, record, MOMENTS, first, count);
            EACH (n, count)
                change[n] += source[n];
        }
        if (task->residual) {
            Vec *residual = fetched(task, task->residual, record, MOMENTS, first, count);
            EACH (n, count)
                residual[n] = change[n];
        }
        if (rates->relaxes) {
            EACH (n, count)
                stepped[n] = old[n] + rates->rate * change[n];
        }
    }
    EACH (n, count)
        record_in(task->result, record, MOMENTS)[first + n] = stepped[n];
}

INLINE void find_force(Kind kind, const Window *window, const Metric3 *metric, const Rates *rates,
                       ptrdiff_t record, const Vec p[3], const Vec net[3], Vec R, Vec Phi[3])
{
    const ReceiveTask *task = window->task;
    const Vec damping = is_cubic(kind)    ? splat(0)
                        : is_steady(kind) ? rates->beta * metric->scale
                                          : metric->scale;
    EACH (m, 3) {
        const Vec loss = record_in(task->state, record, MOMENTS)[MOMENT_P + m] - p[m];
        Phi[m] = is_cubic(kind) ? splat(0)
                                : inertial_force(kind, metric, net, loss, m) +
                                      damping * (is_steady(kind) ? -p[m] : loss);
    }
    if (__builtin_expect(rates->accelerates, false)) {
        Vec f[3];
        resolve_acceleration(kind, window, metric, rates, f);
        EACH (m, 3)
            Phi[m] += (is_steady(kind) ? R * metric->scale : R) * f[m];
    }
    if (is_steady(kind) && task->push) {
        const Vec *push = fetched(task, task->push, record, 3, 0, 3);
        EACH (m, 3)
            Phi[m] += push[m];
    }
    if (!is_cubic(kind)) {
        const Vec yield = 1 / (1 + (is_steady(kind) ? half * damping : damping));
        EACH (m, 3)
            Phi[m] *= yield;
    }
}

INLINE void add_force_stress(Kind kind, const Window *window, const Metric3 *metric,
                             const Rates *rates, const Vec RU[3], Vec pi[PAIRS])
{
    if (!is_steady(kind) && __builtin_expect(rates->accelerates, false)) {
        Vec f[3];
        resolve_acceleration(kind, window, metric, rates, f);
        EACH (e, PAIRS) {
            const int m = first_of_pair[e], n = second_of_pair[e];
            pi[e] += f[m] * RU[n] + f[n] * RU[m];
        }
    }
    if (is_general(kind)) {
        add_general_stress(kind, window, metric, RU, pi);
        return;
    }
    end_stage(kind, window->ahead, STAGES - 2);
    if (is_extruded(kind))
        add_extruded_stress(kind, window, RU, pi);
    else if (!is_cubic(kind))
        add_rectilinear_stress(kind, window, metric, RU, pi);
    end_stage(kind, window->ahead, STAGES - 1);
}

/* The new stress is summed in place. The terms that wait for no division come first. */
INLINE void receive_record(Kind kind, const Window *window, const Rates *rates, ptrdiff_t record)
{
    const ReceiveTask *task = window->task;
    Vec x[MOMENTS], net[3], Phi[3], RU[3], U[3], *p = x + MOMENT_P, *pi = x + MOMENT_PI;
    Metric3 metric;
    stream(kind, window, x, net);
    find_metric(kind, geometry_of(window, 0), &metric);
    const Vec R = is_steady(kind) ? metric.J : metric.J + x[MOMENT_MASS], inverse = 1 / R;
    const Vec omega = is_steady(kind)
                          ? least(metric.scale / (half * metric.scale + rates->tau_excess),
                                  splat(rates->most_omega))
                          : splat(rates->omega);
    const Vec taken = 1 - half * omega;
    EACH (e, PAIRS)
        pi[e] -= omega * pi[e];
    if (!is_cubic(kind))
        add_flux_sources(kind, window, half * taken, pi);
    end_stage(kind, window->ahead, STAGES - 4);
    if (is_damped(kind))
        add_filters(kind, window, &metric, ((const LooseMask *)task->filters)[record], pi);
    if (!is_general(kind))
        end_stage(kind, window->ahead, STAGES - 3);

    find_force(kind, window, &metric, rates, record, p, net, R, Phi);
    EACH (m, 3) {
        RU[m] = p[m] + half * Phi[m];
        U[m] = RU[m] * inverse;
        p[m] += Phi[m];
    }
    const Vec pressure = omega * T0 * x[MOMENT_MASS];
    EACH (e, PAIRS) {
        pi[e] += omega * RU[first_of_pair[e]] * U[second_of_pair[e]];
        if (has_G(kind, e))
            pi[e] += pressure * metric.G[e];
    }
    store_values(task, rates, record, MOMENT_MASS, MOMENT_PI, x);
    if (__builtin_expect(task->lead != NULL, false)) {
        Vec *lead = fetched(task, task->lead, record, 3, 0, 3);
        EACH (m, 3)
            lead[m] = p[m] - (is_steady(kind) ? metric.J : metric.J + x[MOMENT_MASS]) * U[m];
    }
    EACH (m, 3)
        RU[m] *= taken;
    add_force_stress(kind, window, &metric, rates, RU, pi);
    store_values(task, rates, record, MOMENT_PI, PAIRS, pi);
}

#endif
