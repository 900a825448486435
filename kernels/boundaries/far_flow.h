/* The flow far from a body in an unbounded stream, which a far field may impose. */
#ifndef CURVLB_KERNELS_BOUNDARIES_FAR_FLOW_H
#define CURVLB_KERNELS_BOUNDARIES_FAR_FLOW_H

#include "base/numbers.h"

/* In lattice units. With no force it is the uniform stream. */
typedef struct {
    Point centre; /* of the body, in the mesh's units */
    Point force;  /* on it */
} FarBody;

typedef struct {
    Point velocity;
    double pressure;
} FarFlow;

/* At `offset` from the body's centre. The wake may be thinner than the cell there, so it is
 * averaged over the cell's `width`, which is its step along the boundary. */
FarFlow far_flow_at(Point stream, Point force, double viscosity, Point offset, Point width);

#endif
