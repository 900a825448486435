#ifndef CURVLB_MESH_CUTS_H
#define CURVLB_MESH_CUTS_H

#include "mesh/mesh.h"

/* Refuses a mesh with a side that doubles back on itself, as along a C-grid's wake. One boundary
 * covers a whole side, so the cut would silently become a wall. */
clb_status mesh_check_cuts(const clb_mesh *mesh, clb_error *error);

#endif
