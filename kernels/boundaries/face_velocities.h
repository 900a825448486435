/* The velocities that walls, inlets and far fields impose on a 3D domain. Every array here is
 * indexed as domain->faces, and every call is false without memory. */
#ifndef CURVLB_KERNELS_BOUNDARIES_FACE_VELOCITIES_H
#define CURVLB_KERNELS_BOUNDARIES_FACE_VELOCITIES_H

#include "kernels/boundaries/boundary_table.h"
#include "mesh/domain.h"

/* Cartesian, at each face's centre, in the boundaries' own unit of speed; 0 on other faces. A
 * wall's has no part along its normal. */
bool face_velocities(const Domain *domain, const Boundary *boundaries, int count, Vec3 *by_face);

/* Its two parts, for a boundary whose values vary. The first gives an inlet's speed over its mean.
 */
bool inlet_profiles(const Domain *domain, const Boundary *boundaries, int count, double *by_face);
Vec3 face_velocity(const Boundary *boundary, Vec3 centre, Vec3 inward, double profile);

#endif
