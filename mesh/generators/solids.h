/* The built-in meshes that are not extrusions. */
#ifndef CURVLB_MESH_GENERATORS_SOLIDS_H
#define CURVLB_MESH_GENERATORS_SOLIDS_H

#include "mesh/mesh.h"

clb_status generate_sphere(const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                           clb_error *error);

#endif
