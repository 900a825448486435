/* The force and the stress that the mesh's curvature exerts, from the bases of the cells round
 * about. Sums are taken in Cartesian components and resolved once, so neither A nor Gamma is
 * formed. scheme.c has the equations. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_CURVATURE_H
#define CURVLB_KERNELS_D3Q19_TUNED_CURVATURE_H

#include "kernels/d3q19/tuned/metric.h"

/* One record of each line of a window. */
typedef struct {
    const ReceiveTask *task;
    ptrdiff_t sent_at[RINGS], geometry_at, geometry_step; /* in bytes */
} Window;

/* What the cell in direction alpha has sent. */
INLINE Vec sent_by(Kind kind, const Window *window, int alpha, int value)
{
    const int *c = directions3[alpha];
    const RingPlace place = ring_place(value);
    const Vec *record = (const Vec *)(window->task->sent[sent_line(value, c[0], c[1])] +
                                      window->sent_at[place.ring]);
    return record[c[2] * width_of(kind, place.ring) + place.value];
}

INLINE const Vec *geometry_of(const Window *window, int alpha)
{
    const int *c = directions3[alpha];
    return (const Vec *)(window->task->geometry[window_line(c[0], c[1])] + window->geometry_at +
                         c[2] * window->geometry_step);
}

/* Each starts at empty_sum. With w = n'_alpha + n_opposite, `sums[0]` gathers the Cartesian
 * V = sum w c^r g_r(q + c). A rectilinear march needs only the sums of w on each side. */
typedef struct {
    Vec sums[2][3];
} Exchanged;

INLINE void add_exchange(Kind kind, const Window *window, int alpha, Vec arriving, Exchanged *V)
{
    if (is_cubic(kind))
        return;
    const Vec w = sent_by(kind, window, 0, alpha) + arriving, *there = geometry_of(window, alpha);
    EACH (r, 3) {
        const int c = directions3[alpha][r];
        if (c == 0)
            continue;
        if (is_skewed(kind)) {
            EACH (x, 3) {
                const Vec g = there[GENERAL_BASIS + 3 * r + x];
                V->sums[c < 0][x] += w * g;
            }
        } else {
            V->sums[c < 0][r] += is_steady(kind) ? w * there[RECTILINEAR_LENGTH + r] : w;
        }
    }
}

/* g^m . V.  Less sum w c^m = P^m - p^m, this is sum A^m w. */
INLINE void resolve_exchange(Kind kind, const Window *window, const Metric3 *metric,
                             const Exchanged *V, Vec resolved[3])
{
    Vec net[3];
    EACH (m, 3) {
        const Vec *up = geometry_of(window, direction_along(m, 1));
        const Vec *down = geometry_of(window, direction_along(m, -1));
        net[m] = is_skewed(kind) || is_steady(kind)
                     ? V->sums[0][m] - V->sums[1][m]
                     : V->sums[0][m] * up[RECTILINEAR_LENGTH + m] -
                           V->sums[1][m] * down[RECTILINEAR_LENGTH + m];
    }
    EACH (m, 3)
        resolved[m] = is_skewed(kind) ? dot3(metric->dual[m], net) : metric->dual[m][m] * net[m];
}

/* Twice the central difference along s. */
INLINE Vec geometry_slope(const Window *window, int s, int value)
{
    return geometry_of(window, direction_along(s, 1))[value] -
           geometry_of(window, direction_along(s, -1))[value];
}

/* With C_rs = 2 (delta_r g_s + delta_s g_r), so that Gamma^m_rs = g^m . C_rs / 4:
 *     bend^m = g^m . C_rs G^rs / 2,    turn^m_s = g^m . C_rs R U^r */
INLINE void find_general_bends(const Window *window, const Metric3 *metric, const Vec RU[3],
                               Vec bend[3], Vec turn[3][3])
{
    EACH (x, 3) {
        Vec C[PAIRS], trace = empty_sum();
        EACH (e, PAIRS) {
            const int r = first_of_pair[e], s = second_of_pair[e];
            C[e] = geometry_slope(window, s, GENERAL_BASIS + 3 * r + x);
            if (r != s)
                C[e] += geometry_slope(window, r, GENERAL_BASIS + 3 * s + x);
            trace += C[e] * metric->G[e];
        }
        EACH (m, 3)
            bend[m] = (x ? bend[m] : empty_sum()) + metric->dual[m][x] * trace;
        EACH (s, 3) {
            Vec along = empty_sum();
            EACH (r, 3)
                along += C[pair_of[r][s]] * (r == s ? RU[r] + RU[r] : RU[r]);
            EACH (m, 3)
                turn[m][s] = (x ? turn[m][s] : empty_sum()) + metric->dual[m][x] * along;
        }
    }
}

/* Adds H + H^T to S, less the body force's part:
 *     H^mn = -(T0 / 2) (bend^m R U^n + turn^m_s G^sn) */
INLINE void add_general_stress(const Window *window, const Metric3 *metric, const Vec RU[3],
                               Vec S[PAIRS])
{
    Vec bend[3], turn[3][3];
    find_general_bends(window, metric, RU, bend, turn);
    EACH (e, PAIRS) {
        const int m = first_of_pair[e], n = second_of_pair[e];
        Vec sum = bend[m] * RU[n];
        EACH (s, 3)
            sum += turn[m][s] * metric->G[pair_of[s][n]];
        if (m != n) {
            sum += bend[n] * RU[m];
            EACH (s, 3)
                sum += turn[n][s] * metric->G[pair_of[s][m]];
        }
        S[e] -= (m == n ? T0 : T0 / 2) * sum;
    }
}

/* The same where g_m only changes its length, by the share D_ms / 2 a cell along s. Only the steps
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
