/* A rank reads only the slab of each block that holds its own cells. That serves a sound file of
 * one or two planes, in the usual order. Any doubt is a failure without a message, and the file is
 * then read whole, which settles it. Blocks count from 1. */
#ifndef CURVLB_IO_SLABS_H
#define CURVLB_IO_SLABS_H

#include "io/grids/grid_file.h"

/* In the file's indices, from 0. `count` is 0 if the rank owns nothing in the block. */
typedef struct {
    int first[FILE_AXES], vertices[FILE_AXES];
    ptrdiff_t count;
} Slab;

/* For every block, before grid_file_begin_mesh. */
clb_status slab_note_size(GridFile *grid, int block, const int vertices[FILE_AXES]);
Slab slab_of(const GridFile *grid, int block);
/* `numbers` has the slab's coordinates, one after another. */
clb_status slab_take(GridFile *grid, int block, int coordinates, const double *numbers);
/* Collective, and last: whether every rank has read its slabs, and found them in the same plane. */
bool slabs_agree(GridFile *grid, clb_status status);

#endif
