/* Making a 3D mesh of one block from a map. */
#ifndef CURVLB_MESH_SPACE_MAKING_H
#define CURVLB_MESH_SPACE_MAKING_H

#include "mesh/mesh.h"

/* Vertex (i, j, k) is the map of (i / cells_i, j / cells_j, k / cells_k). */
typedef Vec3 MeshMap3(const void *context, Vec3 unit);
clb_status mesh_from_map3(const int cells[INDICES], MeshMap3 *map, const void *context,
                          clb_mesh **mesh, clb_error *error);

/* Finishes the mesh if `status` is good. If either fails, destroys it and leaves NULL. */
clb_status mesh_complete(clb_status status, clb_mesh **mesh, clb_error *error);

#endif
