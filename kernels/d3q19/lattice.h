/* The directions of D3Q19, and the values that a cell sends to its neighbours. */
#ifndef CURVLB_KERNELS_D3Q19_LATTICE_H
#define CURVLB_KERNELS_D3Q19_LATTICE_H

#include "kernels/d3q19/variants.h"

#define T0_D3Q19 (1.0 / 3)

/* Rest; each axis, up and down; then for each axis p the four diagonals square to it. */
enum { FIRST_DIAGONAL = 7, Q19 = 19 };
static const int directions3[Q19][3] = {
    {0, 0, 0},  {1, 0, 0},   {-1, 0, 0},  {0, 1, 0},  {0, -1, 0}, {0, 0, 1},   {0, 0, -1},
    {0, 1, 1},  {0, -1, -1}, {0, 1, -1},  {0, -1, 1}, {1, 0, 1},  {-1, 0, -1}, {1, 0, -1},
    {-1, 0, 1}, {1, 1, 0},   {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0}};

static inline int opposite3(int alpha) { return alpha ? ((alpha - 1) ^ 1) + 1 : 0; }
static inline int direction_along(int axis, int way) { return 1 + 2 * axis + (way < 0); }

/* The pair mm of a direction along m, or mn of one in the plane mn. */
static inline int pair_of_direction(int alpha)
{
    return alpha < FIRST_DIAGONAL ? (alpha - 1) / 2 : 3 + (alpha - FIRST_DIAGONAL) / 4;
}

static inline int direction_of(const int c[3])
{
    int alpha = 0;
    while (directions3[alpha][0] != c[0] || directions3[alpha][1] != c[1] ||
           directions3[alpha][2] != c[2])
        alpha++;
    return alpha;
}

/* The populations come first. */
enum {
    SENT_K = Q19,
    SENT_D = SENT_K + 3,
    SENT_T = SENT_D + 3,
    SENT_Z = SENT_T + PAIRS,
    SENT_Y,
    SENT_VALUES = SENT_Y + 6
};

static inline int sent_Y(int twice, int once) { return SENT_Y + 2 * twice + once - (once > twice); }

static inline bool is_sent(Geometry3 geometry, Form3 form, int value)
{
    if (value < SENT_T)
        return value < Q19 || geometry != GEOMETRY3_CUBES;
    if (value < SENT_Z)
        return form != FORM_PLAIN;
    if (value == SENT_Z || form == FORM_PLAIN)
        return value == SENT_Z && is_curved3(geometry);
    return geometry == GEOMETRY3_GENERAL ||
           (geometry == GEOMETRY3_EXTRUDED && (value == sent_Y(0, 1) || value == sent_Y(1, 0)));
}

/* The fluxes that are differenced along an axis. A mirror across it negates the first five. */
enum { ODD_FLUXES = 5, FLUXES = 7 };
static inline int flux_along(int axis, int number)
{
    const int other = (axis + 1 + number % 2) % 3;
    if (number < 3)
        return number == 0 ? SENT_K + axis : number == 1 ? SENT_D + axis : SENT_Z;
    return number < ODD_FLUXES ? sent_Y(other, axis) : sent_Y(axis, other);
}

/* Whether a cell reads this value of the cell that lies in direction alpha, which may be itself. */
static inline bool is_read_from(int alpha, int value)
{
    if (alpha == 0 || value < Q19)
        return alpha == 0 || value == opposite3(alpha);
    const int pair = pair_of_direction(alpha);
    if (value < SENT_T)
        return pair < 3 && (value == SENT_K + pair || value == SENT_D + pair);
    if (value < SENT_Z)
        return value == SENT_T + pair;
    return pair < 3 && value != sent_Y((pair + 1) % 3, (pair + 2) % 3) &&
           value != sent_Y((pair + 2) % 3, (pair + 1) % 3);
}

/* The constants of the damped forms. */
#define AXIAL_FILTER 0.08
#define LEAST_CHI 0.05
#define CHI_PER_SKEW 0.3
#define MOST_CHI 0.2

#endif
