/* Joins as data: the ghosts that take a real cell's ten numbers before each step, turned as
 * tensors. A ghost then sends as that cell does, in its own block's directions. */
#ifndef CURVLB_KERNELS_D3Q19_BOUNDARIES_GHOSTS_H
#define CURVLB_KERNELS_D3Q19_BOUNDARIES_GHOSTS_H

#include "kernels/d3q19/boundaries/halo.h"

/* Of `count` cells whose numbers are consecutive. Offsets are those of cell_offset. */
typedef struct {
    ptrdiff_t to, from;
    int from_block;
    uint8_t orientation, count;
} GhostCopy;

typedef struct {
    Brick *bricks;
    Halo3 *halo;               /* fills those that stand for other ranks' cells */
    LIST_OF(GhostCopy) copies; /* by block, and then by i */
    int **first_copies;        /* by block: of each plane, ghost planes included; then the end */
    int count;                 /* of blocks */
    MomentTurn turns[ORIENTATIONS];
} Ghosts3;

/* Also notes which lines of each brick send. Free it even if this fails. */
bool ghosts3_build(Ghosts3 *ghosts, const Problem3 *problem, Halo3 *halo);
void ghosts3_free(Ghosts3 *ghosts);
/* Those that lie in some planes of a block, or beside them if they are its first or last. */
void ghosts3_fill(const Ghosts3 *ghosts, int block, Range rows);

#endif
