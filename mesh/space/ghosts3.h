/* Vertices past a 3D block's sides: taken from across a join, mirrored in a plane of symmetry, and
 * extrapolated past any other boundary. They do not depend on how the mesh is cut or turned. */
#ifndef CURVLB_MESH_SPACE_GHOSTS3_H
#define CURVLB_MESH_SPACE_GHOSTS3_H

#include "mesh/domain.h"

Vec3 vertex_or_ghost3(const Domain *domain, int block, Index vertex);

/* x(-n) = x(0) + n s + n (n + 1) b / 2,  with s and b the first and second differences. Without a
 * `third` vertex, b is 0. Where a cell is twice as thick as the one before, as on multigrid's
 * coarse levels, that would turn the ghost inside out. So b is held to that of a growth of 1.6. */
static inline Vec3 extrapolated3(Vec3 first, Vec3 second, const Vec3 *third, int layer)
{
    const Vec3 slope = vec3_minus(first, second);
    Vec3 bend = third ? vec3_minus(slope, vec3_minus(second, *third)) : (Vec3){0, 0, 0};
    const double shrinking = -vec3_dot(bend, slope), most = 0.6 * vec3_dot(slope, slope);
    if (shrinking > most)
        bend = vec3_scaled(most / shrinking, bend);
    return vec3_plus(
        first, vec3_plus(vec3_scaled(layer, slope), vec3_scaled(layer * (layer + 1) / 2.0, bend)));
}

#endif
