/* The metric of a vector of cells, worked out from their record of geometry. That is quicker than
 * fetching it from memory. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_METRIC_H
#define CURVLB_KERNELS_D3Q19_TUNED_METRIC_H

#include "kernels/d3q19/line.h"
#include "kernels/tuned/vector.h"

#define EACH(index, count) UNROLLED for (int(index) = 0; (index) < (count); (index)++)

/* Constants of a compilation of the update, which remove the terms that vanish. */
typedef struct {
    Geometry3 geometry;
    Form3 form;
} Kind;

INLINE bool is_general(Kind kind) { return kind.geometry == GEOMETRY3_GENERAL; }
INLINE bool is_extruded(Kind kind) { return kind.geometry == GEOMETRY3_EXTRUDED; }
INLINE bool is_curved(Kind kind) { return is_general(kind) || is_extruded(kind); }
INLINE bool is_cubic(Kind kind) { return kind.geometry == GEOMETRY3_CUBES; }
INLINE bool is_steady(Kind kind) { return kind.form == FORM_STEADY; }
INLINE bool is_damped(Kind kind) { return kind.form != FORM_PLAIN; }

/* Whether G of this pair may differ from 0. */
INLINE bool has_G(Kind kind, int pair)
{
    return pair < 3 || is_general(kind) || (is_extruded(kind) && pair == pair_of[AXIS_I][AXIS_J]);
}

static const Real T0 = (Real)T0_D3Q19;

/* Entries of `dual` and G that the kind makes 0 are not set. */
typedef struct {
    Vec dual[3][3]; /* g^m */
    Vec G[PAIRS], sigma;
    Vec J, inverse_volume; /* 1 / det g */
    Vec scale;             /* epsilon, or h */
} Metric3;

#if REAL_BITS == 32
typedef int32_t Whole;
#else
typedef int64_t Whole;
#endif
typedef Whole Mask __attribute__((vector_size(VECTOR_BYTES)));
typedef Whole LooseMask __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(Whole))));

INLINE Vec chosen(Mask mask, Vec yes, Vec no)
{
    return (Vec)(((Mask)yes & mask) | ((Mask)no & ~mask));
}

/* `a` in the lanes whose `bits` have this one, and elsewhere 0. */
INLINE Vec where_bit(Mask bits, int bit, Vec a)
{
    const Whole wanted = (Whole)1 << bit;
    return (Vec)((Mask)a & ((bits & wanted) != 0));
}

INLINE Vec least(Vec a, Vec b) { return chosen((Mask)(a < b), a, b); }

INLINE Vec magnitude(Vec a) { return (Vec)((Mask)a & ~(Mask)empty_sum()); }

INLINE Mask lane_numbers(void)
{
    Mask lanes = {0};
    EACH (lane, LANES)
        lanes[lane] = lane;
    return lanes;
}

/* Each lane takes the number of the lane `by` further on, round the end. */
INLINE Vec rotated_lanes(Vec a, int by)
{
#ifdef __clang__
    Vec moved = a;
    EACH (lane, LANES)
        moved[lane] = a[(lane + by + LANES) % LANES];
    return moved;
#else
    return __builtin_shuffle(a, (lane_numbers() + by) & (LANES - 1));
#endif
}

/* The compiler cannot see through it, so it reaches a record's values by constant offsets. It would
 * otherwise work out and spill an index for each. */
INLINE Vec *record_at(const char *line, ptrdiff_t bytes)
{
    return (Vec *)opaque((const Real *)(line + bytes));
}

INLINE ptrdiff_t width_of(Kind kind, int ring)
{
    return ring_width(kind.geometry, kind.form, ring);
}

INLINE Vec dot3(const Vec a[3], const Vec b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

INLINE void find_general_metric(const Vec *record, Metric3 *metric)
{
    const Vec *g = record + GENERAL_BASIS;
    Vec area[3][3];
    EACH (m, 3) {
        const Vec *a = g + 3 * (ptrdiff_t)((m + 1) % 3), *b = g + 3 * (ptrdiff_t)((m + 2) % 3);
        EACH (x, 3)
            area[m][x] = a[(x + 1) % 3] * b[(x + 2) % 3] - a[(x + 2) % 3] * b[(x + 1) % 3];
    }
    const Vec volume = dot3(g, area[0]);
    metric->inverse_volume = 1 / volume;
    EACH (m, 3)
        EACH (x, 3)
            metric->dual[m][x] = area[m][x] * metric->inverse_volume;
    EACH (e, PAIRS)
        metric->G[e] = dot3(metric->dual[first_of_pair[e]], metric->dual[second_of_pair[e]]);
    metric->J = magnitude(volume);
    metric->scale = record[GENERAL_SCALE];
}

INLINE void find_rectilinear_metric(const Vec *record, Metric3 *metric)
{
    const Vec *length = record + RECTILINEAR_LENGTH;
    Vec area[3];
    EACH (m, 3)
        area[m] = length[(m + 1) % 3] * length[(m + 2) % 3];
    metric->J = area[0] * length[0];
    metric->inverse_volume = 1 / metric->J;
    EACH (m, 3) {
        metric->dual[m][m] = area[m] * metric->inverse_volume;
        metric->G[m] = metric->dual[m][m] * metric->dual[m][m];
    }
    metric->scale = record[RECTILINEAR_SCALE];
}

INLINE Vec coefficient(Kind kind, const Vec *record, int number)
{
    return splat(((const Real *)(record + geometry_width(kind.geometry, kind.form)))[number]);
}

INLINE void find_metric(Kind kind, const Vec *record, Metric3 *metric)
{
    if (is_extruded(kind)) {
        metric->J = coefficient(kind, record, EXTRUDED_J);
        metric->scale = coefficient(kind, record, EXTRUDED_SCALE);
        metric->sigma = coefficient(kind, record, EXTRUDED_SIGMA);
        EACH (e, PAIRS)
            metric->G[e] = coefficient(kind, record, EXTRUDED_G + e);
        return;
    }
    if (is_general(kind)) {
        find_general_metric(record, metric);
    } else if (!is_cubic(kind)) {
        find_rectilinear_metric(record, metric);
    } else {
        metric->J = splat(1);
        EACH (m, 3)
            metric->dual[m][m] = metric->G[m] = splat(1);
    }
    if (is_steady(kind))
        metric->J *= metric->scale * metric->scale;
    metric->sigma = (1 - metric->G[0]) * (1 - metric->G[1]) * (1 - metric->G[2]);
}

#endif
