#ifndef CURVLB_KERNELS_BOUNDARY_H
#define CURVLB_KERNELS_BOUNDARY_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef enum {
    BOUNDARY_UNSET,
    BOUNDARY_WALL,
    BOUNDARY_SLIP,
    BOUNDARY_INLET,
    BOUNDARY_OUTLET,
    BOUNDARY_FARFIELD,
    BOUNDARY_PERIODIC
} BoundaryKind;

typedef struct {
    BoundaryKind kind;
    double speed;        /* a wall's, along itself; or an inlet's mean, along its inward normal */
    clb_profile profile; /* of an inlet's speed; a parabola peaks at an adjoining slip side */
    Point velocity;      /* a far field's, or an inlet's if its speed is 0 */
    double pressure;     /* an outlet's */
} Boundary;

#endif
