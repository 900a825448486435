#ifndef CURVLB_MESH_GENERATORS_SMOOTHING_H
#define CURVLB_MESH_GENERATORS_SMOOTHING_H

#include "mesh/mesh.h"

/* Moves each vertex inside the fluid toward the mean of its neighbours, `sweeps` times. That takes
 * the kinks out of lines that cross joins. It fades out toward `reach` from `centre`. The mesh must
 * be finished, and its joins must cover whole sides. */
clb_status mesh_smooth(clb_mesh *mesh, Point centre, double reach, int sweeps, clb_error *error);

#endif
