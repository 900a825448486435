/* Vertices past a 3D block's sides: taken from across a join, mirrored in a plane of symmetry, and
 * extrapolated past any other boundary. They do not depend on how the mesh is cut or turned. */
#ifndef CURVLB_MESH_SPACE_GHOSTS3_H
#define CURVLB_MESH_SPACE_GHOSTS3_H

#include "mesh/domain.h"

Vec3 vertex_or_ghost3(const Domain *domain, int block, Index vertex);

#endif
