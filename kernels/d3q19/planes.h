/* The mesh's bases in a brick and its ghosts, many planes at a time: the metric of a thick slab
 * costs far less a cell than that of one plane. A brick of moderate size is held whole, and so is
 * worked out only once. */
#ifndef CURVLB_KERNELS_D3Q19_PLANES_H
#define CURVLB_KERNELS_D3Q19_PLANES_H

#include "kernels/d3q19/brick.h"
#include "mesh/space/metric3.h"

typedef struct {
    const Problem3 *problem;
    int block, threads;
    IndexBox box; /* the brick's, with its ghosts */
    Range held;   /* planes */
    int room;
    Basis3 *bases; /* NULL if the problem has them */
} BasisPlanes;

/* False without memory. The caller frees `bases`. */
bool planes_open(BasisPlanes *planes, const Brick *brick, const Problem3 *problem, int threads);
/* Makes the first planes of `wanted` available, and returns which. */
Range planes_load(BasisPlanes *planes, Range wanted);
/* Of a cell in an available plane. */
const Basis3 *planes_at(const BasisPlanes *planes, Index cell);

#endif
