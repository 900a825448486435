/* Boundaries whose values vary in space or time. */
#ifndef CURVLB_KERNELS_BOUNDARIES_DRIVING_H
#define CURVLB_KERNELS_BOUNDARIES_DRIVING_H

#include "kernels/boundaries/boundary_table.h"

/* What turns a boundary's function into a problem's values, at one time. */
typedef struct {
    double per_speed, per_pressure; /* from the user's units, which the rest are in */
    double time;
    double level; /* the pressure at density 1 */
    Vec3 weight;  /* the gradient of the hydrostatic pressure */
    Vec3 plunge;  /* the mesh's velocity */
} Driving;

static inline Vec3 function_at(const clb_function *function, Vec3 at, double time)
{
    double values[3] = {0};
    function->evaluate(function->context, (double[]){at.x, at.y, at.z}, time, values);
    return (Vec3){values[0], values[1], values[2]};
}

static inline bool varies_in_space(const Boundary *boundary)
{
    return boundary->function && !boundary->function->is_uniform;
}

/* An outlet's pressure in the user's units, less its hydrostatic part. */
double driving_pressure(const Driving *driving, const Boundary *outlet, Vec3 at);

/* The boundary with the values that it has at this point. It may call the user's function, so call
 * it outside parallel regions. */
Boundary driving_at(const Driving *driving, const Boundary *boundary, Vec3 at);

#endif
