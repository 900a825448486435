/* The plain form of kernels/d3q19/scheme.c on cubes, from populations to populations. */
#include "perf/populations/update.h"

#include "kernels/d3q19/moments.h"
#include "kernels/tuned/vector.h"
#include "perf/probes/nontemporal.h"

#ifndef STRIP_KERNELS
#define STRIP_KERNELS strip_kernels_baseline_f64
#endif

static const Real third = (Real)(1.0 / 3), sixth = (Real)(1.0 / 6);

typedef struct {
    Vec mass, P[3], pi[PAIRS];
} Moments;

/* The sum and the difference of the populations alpha and alpha + 1, which are opposite. */
INLINE Vec2 load_pair(const Strip *strip, int alpha, ptrdiff_t at)
{
    const char *forth = strip->arriving[alpha] + at, *back = strip->arriving[alpha + 1] + at;
    __builtin_prefetch(forth + PREFETCH_BYTES);
    __builtin_prefetch(back + PREFETCH_BYTES);
    const Vec a = held(*(const LooseVec *)forth), b = held(*(const LooseVec *)back);
    return (Vec2){a + b, a - b};
}

INLINE void store_pair(const Strip *strip, int alpha, ptrdiff_t at, Vec even, Vec odd)
{
    *(LooseVec *)(strip->leaving[alpha] + at) = even + odd;
    *(LooseVec *)(strip->leaving[alpha + 1] + at) = even - odd;
}

/* m_0 = sum n,  P^m = sum c^m n,  pi^mn = sum c^m c^n n */
INLINE void gather(const Strip *strip, ptrdiff_t at, Moments *x)
{
    __builtin_prefetch(strip->arriving[0] + at + PREFETCH_BYTES);
    x->mass = *(const LooseVec *)(strip->arriving[0] + at);
    UNROLLED
    for (int m = 0; m < 3; m++) {
        const Vec2 axis = load_pair(strip, direction_along(m, 1), at);
        x->mass += axis.x;
        x->pi[m] = axis.x;
        x->P[m] = axis.y;
    }
    UNROLLED
    for (int p = 0; p < 3; p++) {
        const int m = first_of_pair[3 + p], n = second_of_pair[3 + p];
        const Vec2 rising = load_pair(strip, FIRST_DIAGONAL + 4 * p, at);
        const Vec2 falling = load_pair(strip, FIRST_DIAGONAL + 4 * p + 2, at);
        const Vec all = rising.x + falling.x;
        x->mass += all;
        x->pi[m] += all;
        x->pi[n] += all;
        x->pi[3 + p] = rising.x - falling.x;
        x->P[m] += rising.y + falling.y;
        x->P[n] += rising.y - falling.y;
    }
}

/* pi^mn += omega (m_0 delta^mn / 3 + P^m u^n - pi^mn) */
INLINE void relax(Moments *x, const Vec u[3], Real omega)
{
    UNROLLED
    for (int e = 0; e < PAIRS; e++) {
        const Vec departure = x->P[first_of_pair[e]] * u[second_of_pair[e]] - x->pi[e];
        x->pi[e] += omega * (e < 3 ? departure + third * x->mass : departure);
    }
}

/* M^mmn  = u^n (pi^mm + 1/3 - 2 u^m P^m) + 2 u^m pi^mn
 * M^mmnn = (pi^mm + pi^nn) / 3 - (pi^pp - u^p P^p + m_0 / 3) / 6
 * The diagonals carry these, the axes what is left of pi^mm and P^m, and rest what is left of m_0.
 */
INLINE void scatter(const Strip *strip, ptrdiff_t at, const Moments *x, const Vec u[3])
{
    Vec normal[3], even[3], odd[3], rest = x->mass;
    UNROLLED
    for (int m = 0; m < 3; m++) {
        normal[m] = x->pi[m] + third - 2 * (u[m] * x->P[m]);
        even[m] = x->pi[m];
        odd[m] = x->P[m];
    }
    UNROLLED
    for (int p = 0; p < 3; p++) {
        const int m = first_of_pair[3 + p], n = second_of_pair[3 + p];
        const Vec shear = x->pi[3 + p], twice = shear + shear;
        const Vec mmn = u[n] * normal[m] + u[m] * twice, nnm = u[m] * normal[n] + u[n] * twice;
        const Vec mmnn =
            third * (x->pi[m] + x->pi[n]) - sixth * (x->pi[p] - u[p] * x->P[p] + third * x->mass);
        const int first = FIRST_DIAGONAL + 4 * p;
        store_pair(strip, first, at, quarter * (mmnn + shear), quarter * (nnm + mmn));
        store_pair(strip, first + 2, at, quarter * (mmnn - shear), quarter * (nnm - mmn));
        even[m] -= mmnn;
        even[n] -= mmnn;
        odd[m] -= nnm;
        odd[n] -= mmn;
        rest += mmnn - x->pi[p];
    }
    UNROLLED
    for (int m = 0; m < 3; m++)
        store_pair(strip, direction_along(m, 1), at, half * even[m], half * odd[m]);
    *(LooseVec *)(strip->leaving[0] + at) = rest;
}

static __attribute__((noinline)) void update_populations(const Strip *strip)
{
    const Real omega = (Real)strip->omega;
    ROLLED
    for (ptrdiff_t at = 0; at < strip->bytes; at += VECTOR_BYTES) {
        Moments x;
        gather(strip, at, &x);
        const Vec inverse = 1 / (1 + x.mass);
        const Vec u[3] = {x.P[0] * inverse, x.P[1] * inverse, x.P[2] * inverse};
        relax(&x, u, omega);
        scatter(strip, at, &x, u);
    }
}

/* A core can gather only a few lines of such stores at once, so whole lines are first made in L1.
 */
static void update_past_caches(const Strip *strip)
{
    enum { PIECE = 4 * CACHE_LINE_BYTES };
    Vec buffer[Q19][PIECE / VECTOR_BYTES];
    Strip piece = {.omega = strip->omega};
    for (int alpha = 0; alpha < Q19; alpha++)
        piece.leaving[alpha] = (char *)buffer[alpha];
    for (ptrdiff_t at = 0; at < strip->bytes; at += PIECE) {
        piece.bytes = strip->bytes - at < PIECE ? strip->bytes - at : PIECE;
        for (int alpha = 0; alpha < Q19; alpha++)
            piece.arriving[alpha] = strip->arriving[alpha] + at;
        update_populations(&piece);
        for (int alpha = 0; alpha < Q19; alpha++)
            for (ptrdiff_t n = 0; n < piece.bytes / VECTOR_BYTES; n++)
                STORE_NONTEMPORAL(((Vec *)(strip->leaving[alpha] + at))[n], buffer[alpha][n]);
    }
}

const StripKernels STRIP_KERNELS = {update_populations, update_past_caches};
