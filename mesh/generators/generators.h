#ifndef CURVLB_MESH_GENERATORS_GENERATORS_H
#define CURVLB_MESH_GENERATORS_GENERATORS_H

#include "mesh/mesh.h"

/* The cells along i, with a cylinder's default worked out. */
int shape_cells_i(const clb_shape *shape);

#endif
