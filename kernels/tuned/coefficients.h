/* How an update gets the coefficients of a vector of cells. */
#ifndef CURVLB_KERNELS_TUNED_COEFFICIENTS_H
#define CURVLB_KERNELS_TUNED_COEFFICIENTS_H

#include "kernels/row.h"
#include "kernels/tuned/parts.h"

typedef struct {
    const Vec *first;
    CellKind kind;     /* a constant, which tells the coefficients that are known */
    ptrdiff_t skipped; /* a constant: the vectors of other cells between two coefficients */
} Coefficients;

INLINE Vec coefficient(Coefficients c, int index) { return c.first[index * (1 + c.skipped)]; }

INLINE Vec2 coefficient_pair(Coefficients c, int index)
{
    return (Vec2){coefficient(c, index), coefficient(c, index + 1)};
}

INLINE bool is_curved(Coefficients c) { return c.kind != CELLS_SQUARE; }
INLINE bool is_skewed(Coefficients c) { return c.kind == CELLS_ANY; }

/* Makes the compiler read a cell's coefficients again, where it would copy them to the stack. */
INLINE Coefficients afresh(Coefficients c)
{
    if (is_skewed(c) && REGISTERS <= 16)
        c.first = (const Vec *)opaque((const Real *)c.first);
    return c;
}

INLINE Vec area_in(Coefficients c)
{
    return is_curved(c) ? coefficient(c, COEFFICIENT_AREA) : splat(1);
}

/* T0 G, the pressure's contravariant tensor per unit of mass. */
INLINE Stress spread_in(Coefficients c)
{
    const Vec third = splat((Real)(1.0 / 3));
    if (!is_curved(c))
        return (Stress){third, third, splat(0)};
    return (Stress){coefficient(c, COEFFICIENT_SPREAD), coefficient(c, COEFFICIENT_SPREAD + 1),
                    coefficient(c, COEFFICIENT_SPREAD + 2)};
}

INLINE int inertial_index(int group, int part)
{
    return COEFFICIENT_INERTIAL + 2 * (PARTS * group + part);
}

/* The force per unit of a part that leaves. An odd part that arrives gives the opposite. */
INLINE Vec2 inertial_in(Coefficients c, int group, int part)
{
    return coefficient_pair(c, inertial_index(group, part));
}

/* Adds the force of one part, which is `amount`. */
INLINE Vec2 add_inertial_force(Vec2 sum, Coefficients c, int group, int part, Vec amount)
{
    const Vec2 inertial = inertial_in(c, group, part);
    if (is_skewed(c) || !is_odd_along_j(group, part))
        sum.x += inertial.x * amount;
    if (is_skewed(c) || is_odd_along_j(group, part))
        sum.y += inertial.y * amount;
    return sum;
}

/* Adds the force of a group's even parts, and of its odd ones times their constant factors. */
INLINE Vec2 add_group_inertial_force(Vec2 sum, Coefficients c, int group, Parts parts, Real even,
                                     Real odd)
{
    UNROLLED
    for (int part = 0; part < PARTS; part++) {
        const Real sign = part < ODD_X ? even : odd;
        if (sign != 0)
            sum = add_inertial_force(sum, c, group, part,
                                     sign > 0 ? parts.of[part] : -parts.of[part]);
    }
    return sum;
}

#endif
