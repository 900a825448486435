/* Ranges of a mesh's sides, as text and as named parts. */
#ifndef CURVLB_MESH_RANGES_H
#define CURVLB_MESH_RANGES_H

#include "mesh/mesh.h"

/* Refuses a range that the mesh does not have, and puts its lower vertex first. */
clb_status range_check(const clb_mesh *mesh, clb_range *range, clb_error *error);

/* Reads and checks one range of a `where` line, and moves past it and its comma. */
clb_status range_parse(const clb_mesh *mesh, const char **text, clb_range *range, clb_error *error);

#endif
