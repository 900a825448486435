/* Gives each rank the vertices that it holds and does not own. */
#ifndef CURVLB_MESH_SPREAD_H
#define CURVLB_MESH_SPREAD_H

#include "mesh/domain.h"

/* Collective. Each rank has filled in the vertices of its own cells. False if memory runs out. */
bool domain_spread_vertices(const Domain *domain);

/* Collective. A 3D block is held whole: each line of vertices comes from its owner in `partition`.
 */
void block_pool_points(const Partition *partition, int number, const Block *block);

#endif
