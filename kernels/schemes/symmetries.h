/* How a cell's values change places and signs from one block's indices to another's. */
#ifndef CURVLB_KERNELS_SCHEMES_SYMMETRIES_H
#define CURVLB_KERNELS_SCHEMES_SYMMETRIES_H

#include "kernels/schemes/state.h"
#include "mesh/domain.h"

enum { PLANE_ORIENTATIONS = 8 };

static inline int plane_orientation_number(Orientation orientation)
{
    return orientation.axis[0] * 4 + (orientation.sign[0] < 0) * 2 + (orientation.sign[1] < 0);
}

static inline Orientation plane_orientation_numbered(int k)
{
    return (Orientation){{k / 4, 1 - k / 4, AXIS_K}, {k & 2 ? -1 : 1, k & 1 ? -1 : 1, 1}};
}

typedef struct {
    int value, sign;
} OrientedValue;

/* Where the other block keeps what we call `value` of scheme `corrected`. */
static inline OrientedValue oriented_value(Orientation orientation, int value)
{
    if (value == Q9 + THIRD_MOMENT + AXES) /* the smoother's shear stress */
        return (OrientedValue){value, orientation.sign[0] * orientation.sign[1]};
    if (value >= Q9) {
        const int m = (value - Q9) % AXES;
        return (OrientedValue){value - m + orientation.axis[m], orientation.sign[m]};
    }
    int alpha = 0;
    while (step_on(orientation.axis[0], alpha) != orientation.sign[0] * step_i[value] ||
           step_on(orientation.axis[1], alpha) != orientation.sign[1] * step_j[value])
        alpha++;
    return (OrientedValue){alpha, 1};
}

#endif
