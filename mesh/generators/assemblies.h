/* The built-in meshes that have named parts. Destroy the mesh even if they fail. */
#ifndef CURVLB_MESH_GENERATORS_ASSEMBLIES_H
#define CURVLB_MESH_GENERATORS_ASSEMBLIES_H

#include "mesh/mesh.h"

clb_status assemble_cylinder_in_channel(const clb_shape *shape, clb_mesh **mesh, clb_error *error);
clb_status assemble_step(const clb_shape *shape, clb_mesh **mesh, clb_error *error);

#endif
