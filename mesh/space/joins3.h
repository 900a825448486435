/* Finding, from the coordinates alone, which faces of 3D blocks lie against each other. */
#ifndef CURVLB_MESH_SPACE_JOINS3_H
#define CURVLB_MESH_SPACE_JOINS3_H

#include "mesh/mesh.h"

/* Fills in the joins, the free patches and any mismatch. Fails only for want of memory. */
clb_status joins_find3(clb_mesh *mesh, clb_error *error);

#endif
