/* Finding, from the coordinates alone, which faces of the blocks' sides lie against each other. */
#ifndef CURVLB_MESH_JOINS_JOINS_H
#define CURVLB_MESH_JOINS_JOINS_H

#include "mesh/mesh.h"

/* Fills in the joins, the free ranges and any mismatch. Fails only for want of memory. */
clb_status joins_find(clb_mesh *mesh, clb_error *error);

#endif
