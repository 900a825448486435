/* The range in which the schemes were measured as stable. */
#ifndef CURVLB_SOLVER_LIMITS_H
#define CURVLB_SOLVER_LIMITS_H

#include "mesh/quality.h"

/* Whether `corrected` can run this mesh at any viscosity. CLB_BAD_INPUT if it never can,
 * CLB_OUT_OF_RANGE if it may be tried unchecked. The message lists every reason. */
clb_status limits_check_mesh(const clb_mesh *mesh, const MeshQuality *quality, clb_error *error);

/* The smallest relaxation time at which `corrected` runs this mesh. */
double limits_least_tau(const MeshQuality *quality);

#endif
