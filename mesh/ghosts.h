/* Vertices past a block's sides: taken from across a join, and extrapolated past a boundary. */
#ifndef CURVLB_MESH_GHOSTS_H
#define CURVLB_MESH_GHOSTS_H

#include "mesh/domain.h"

/* A wrapped block's last line is always made from its first, so the two agree exactly. */
static inline bool is_stored(const Zone *zone, int axis, int index)
{
    return index >= 0 && index <= zone->block.cells[axis] - zone->wraps[axis];
}

/* Moves a point by whole periods. */
Point repeated(Motion period, int periods, Point point);

Point vertex_or_ghost(const Domain *domain, const Zone *zone, int i, int j);

#endif
