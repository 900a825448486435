/* The force and the stress that the mesh's curvature exerts, from the bases of the cells round
 * about. Sums are taken in Cartesian components and resolved once, so neither A nor Gamma is
 * formed. scheme.c has the equations. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_CURVATURE_H
#define CURVLB_KERNELS_D3Q19_TUNED_CURVATURE_H

#include "kernels/d3q19/tuned/pace.h"

/* One record of each line of a window. */
typedef struct {
    const ReceiveTask *task;
    ptrdiff_t sent_at[RINGS], geometry_at, geometry_step; /* in bytes */
    Ahead ahead;
} Window;

/* What the cell in direction alpha has sent. */
INLINE Vec sent_by(Kind kind, const Window *window, int alpha, int value)
{
    const int *c = directions3[alpha];
    const RingPlace place = ring_place(value);
    const Vec *record =
        record_at(window->task->sent[sent_line(value, c[0], c[1])], window->sent_at[place.ring]);
    return record[c[2] * width_of(kind, place.ring) + place.value];
}

INLINE const Vec *geometry_of(const Window *window, int alpha)
{
    const int *c = directions3[alpha];
    return record_at(window->task->geometry[window_line(c[0], c[1])],
                     window->geometry_at + c[2] * window->geometry_step);
}

INLINE Vec line_coefficient(Kind kind, const Window *window, int number)
{
    return coefficient(kind, (const Vec *)window->task->geometry[WINDOW_CENTRE], number);
}

/* With w = n'_alpha + n_opposite, the Cartesian V = sum w c^r g_r(q + c) is sums[0] - sums[1]. A
 * rectilinear march needs only the sums of w on each side, and an extruded block sums the force. */
typedef struct {
    Vec sums[2][3];
} Exchanged;

INLINE void add_exchange(Kind kind, const Window *window, int alpha, Vec arriving, Exchanged *V)
{
    if (is_cubic(kind))
        return;
    const int *c = directions3[alpha];
    const Vec w = sent_by(kind, window, 0, alpha) + arriving, *there = geometry_of(window, alpha);
    EACH (r, 3) {
        if (is_extruded(kind)) {
            if ((c[AXIS_I] || c[AXIS_J]) && (r != AXIS_K || (c[AXIS_K] && is_steady(kind))))
                V->sums[alpha % 2][r] +=
                    w * line_coefficient(kind, window, EXTRUDED_FORCE + 3 * (alpha - 1) + r);
        } else if (c[r] && is_general(kind)) {
            EACH (x, 3)
                V->sums[c[r] < 0][x] += w * there[GENERAL_BASIS + 3 * r + x];
        } else if (c[r]) {
            V->sums[c[r] < 0][r] += is_steady(kind) ? w * there[RECTILINEAR_LENGTH + r] : w;
        }
    }
}

INLINE Vec net_exchange(Kind kind, const Window *window, const Exchanged *V, int m)
{
    if (is_extruded(kind))
        return V->sums[0][m] + V->sums[1][m];
    if (is_general(kind) || is_steady(kind))
        return V->sums[0][m] - V->sums[1][m];
    return V->sums[0][m] * geometry_of(window, direction_along(m, 1))[RECTILINEAR_LENGTH + m] -
           V->sums[1][m] * geometry_of(window, direction_along(m, -1))[RECTILINEAR_LENGTH + m];
}

/* -sum A^m w / 2.  The cell's own part of that sum is sum w c^m = P^m - p^m: its `loss`. */
INLINE Vec inertial_force(Kind kind, const Metric3 *metric, const Vec net[3], Vec loss, int m)
{
    if (is_extruded(kind))
        return net[m];
    return half *
           (loss - (is_general(kind) ? dot3(metric->dual[m], net) : metric->dual[m][m] * net[m]));
}

/* Twice the central difference along s. */
INLINE Vec geometry_slope(const Window *window, int s, int value)
{
    return geometry_of(window, direction_along(s, 1))[value] -
           geometry_of(window, direction_along(s, -1))[value];
}

/* The three below each add H + H^T to S, less the body force's part. H is linear in R U, so they
 * take that times any factor.
 *
 * With C_rs = 2 (delta_r g_s + delta_s g_r), so that Gamma^m_rs = g^m . C_rs / 4,
 *     H^mn = -(T0 / 2) g^m . (C_rs G^rs R U^n / 2 + C_rs R U^r G^sn)
 * A Cartesian component at a time, which needs the fewest registers. */
INLINE void add_general_stress(Kind kind, const Window *window, const Metric3 *metric,
                               const Vec RU[3], Vec S[PAIRS])
{
    Vec push[3];
    EACH (r, 3)
        push[r] = -T0 / 2 * RU[r];
    EACH (x, 3) {
        Vec trace = empty_sum(), along[3] = {empty_sum(), empty_sum(), empty_sum()};
        EACH (e, PAIRS) {
            const int r = first_of_pair[e], s = second_of_pair[e];
            Vec C = geometry_slope(window, s, GENERAL_BASIS + 3 * r + x);
            if (r != s) {
                C += geometry_slope(window, r, GENERAL_BASIS + 3 * s + x);
                along[r] += C * push[s];
            }
            along[s] += (r == s ? C + C : C) * push[r];
            trace += C * metric->G[e];
        }
        EACH (n, 3) {
            Vec X = trace * push[n];
            EACH (s, 3)
                X += along[s] * metric->G[pair_of[s][n]];
            EACH (m, 3)
                S[pair_of[m][n]] += metric->dual[m][x] * (m == n ? X + X : X);
        }
        end_stage(kind, window->ahead, STAGES - 3 + x);
    }
}

/* Only the steps h of the steady form make g_3 change. */
INLINE void add_extruded_stress(Kind kind, const Window *window, const Vec RU[3], Vec S[PAIRS])
{
    EACH (e, PAIRS) {
        const bool is_tilt = e == pair_of[AXIS_I][AXIS_K] || e == pair_of[AXIS_J][AXIS_K];
        EACH (r, 3)
            if ((r == AXIS_K) == is_tilt && (e != AXIS_K || is_steady(kind)))
                S[e] += line_coefficient(kind, window, EXTRUDED_STRESS + 3 * e + r) * RU[r];
    }
}

/* Here g_m only changes its length, by the share D_ms / 2 a cell along s. Only the steps
 * h of the steady form make it change along another index. */
INLINE void add_rectilinear_stress(Kind kind, const Window *window, const Metric3 *metric,
                                   const Vec RU[3], Vec S[PAIRS])
{
    const Vec *G = metric->G;
    Vec D[3][3], bend[3];
    EACH (m, 3) {
        EACH (s, 3)
            if (s == m || is_steady(kind))
                D[m][s] = metric->dual[m][m] * geometry_slope(window, s, RECTILINEAR_LENGTH + m);
        bend[m] = D[m][m] * G[m];
    }
    EACH (p, 3) {
        const int m = first_of_pair[3 + p], n = second_of_pair[3 + p];
        S[p] -= 3 * T0 * bend[p] * RU[p];
        if (!is_steady(kind)) {
            S[3 + p] -= T0 / 2 * (bend[m] * RU[n] + bend[n] * RU[m]);
            continue;
        }
        S[p] -= T0 * G[p] * (D[p][m] * RU[m] + D[p][n] * RU[n]);
        S[3 + p] -=
            T0 / 2 * ((bend[m] + D[n][m] * G[m]) * RU[n] + (bend[n] + D[m][n] * G[n]) * RU[m]);
    }
}

#endif
