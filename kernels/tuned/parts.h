/* A group of four quarter turns, as four parts that are each even or odd along i and along j.
 * Moments are sums of parts, and on a symmetric row a part feeds only one component of a force. */
#ifndef CURVLB_KERNELS_TUNED_PARTS_H
#define CURVLB_KERNELS_TUNED_PARTS_H

#include "kernels/schemes/lattice.h"
#include "kernels/tuned/vector.h"

/* On the axes, the two even parts are the pairs along i and along j. On the diagonals, they are the
 * sum of all four and the sum weighted by the sign of c_x c_y. */
enum { EVEN_FIRST, EVEN_SECOND, ODD_X, ODD_Y, PARTS };
enum { AXIAL, DIAGONAL }; /* the groups of speed 1 */

typedef struct {
    Vec of[PARTS];
} Parts;

INLINE int groups_of(Model model) { return lattice_of(model)->directions / PARTS; }
INLINE int first_in(int group) { return 1 + PARTS * group; }
INLINE int speed_of(int group) { return step_i[first_in(group)]; }
INLINE bool is_diagonal(int group) { return step_j[first_in(group)] != 0; }

/* How many populations a part adds up. */
INLINE int members_of(int group) { return is_diagonal(group) ? 4 : 2; }

INLINE bool is_odd_along_j(int group, int part)
{
    return part == ODD_Y || (part == EVEN_SECOND && is_diagonal(group));
}

/* The sign of a direction in a part, or 0. */
INLINE int sign_in(int group, int part, int alpha)
{
    const int x = step_i[alpha] / speed_of(group), y = step_j[alpha] / speed_of(group);
    const int signs[PARTS] = {x * x, is_diagonal(group) ? x * y : y * y, x, y};
    return signs[part];
}

/* `n` points to the group's first direction. */
INLINE Parts parts_of(int group, const Vec *n)
{
    const Vec first = n[0] + n[2], second = n[1] + n[3];
    const Vec first_net = n[0] - n[2], second_net = n[1] - n[3];
    if (!is_diagonal(group))
        return (Parts){{first, second, first_net, second_net}};
    return (Parts){
        {first + second, first - second, first_net - second_net, first_net + second_net}};
}

#endif
