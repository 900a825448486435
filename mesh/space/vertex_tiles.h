#ifndef CURVLB_MESH_SPACE_VERTEX_TILES_H
#define CURVLB_MESH_SPACE_VERTEX_TILES_H

#include "mesh/space/views.h"

enum { VERTEX_TILE = 17 };

/* vertex_or_ghost3 for a box of at most VERTEX_TILE each way, with the same bits for less work. */
void fill_vertices(const Domain *domain, int block, View view);

#endif
