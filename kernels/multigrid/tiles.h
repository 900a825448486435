/* A level cut into tiles, which threads relax in place, each alone. A tile's ghosts are sums over
 * the rim: the few cells whose collision is worked out beforehand. So boundaries, joins and the
 * cuts between tiles and between ranks are all the same data. */
#ifndef CURVLB_KERNELS_MULTIGRID_TILES_H
#define CURVLB_KERNELS_MULTIGRID_TILES_H

#include "base/ranks/messages.h"
#include "kernels/multigrid/level.h"

typedef struct {
    double weight;
    int source; /* in the collided rim */
} RimTerm;

/* target = constant + its terms */
typedef struct {
    double constant;
    int target; /* in its row */
    short row;  /* of the three */
    short terms;
} GhostSum;

typedef struct {
    int sum, term;
} Cursor;

typedef struct {
    int block, first_row, rows, first_column, columns;
    int first_cursor; /* it has one for each row, and the next ends its last */
    bool waits;       /* for the cells of another rank */
} Tile;

typedef struct {
    Tile *tiles;
    Cursor *cursors;
    GhostSum *sums;
    RimTerm *terms;
    ptrdiff_t *rim; /* slots. The collided rim goes on with the cells that the delivery brings. */
    Delivery delivery;
    int *owed_places; /* in the rim, of each cell that it takes away */
    int tile_count, cursor_count, sum_count, term_count, rim_count;
    bool out_of_memory;
} Tiling;

/* Collective. With the boundaries of `problem`. False if memory runs out; free it even then. */
bool tiling_init(Tiling *tiling, const Level *level, const Problem *problem);
void tiling_free(Tiling *tiling);

/* In the collided rim, past the last chunk that a collision writes. */
static inline int place_of_parcel(const Tiling *tiling, int parcel)
{
    return round_up(tiling->rim_count, CHUNK_CELLS) + parcel;
}

/* The collided rim is laid out as rows of WIDEST_ROW cells. */
static inline int in_rim(int cell, int value)
{
    return (cell / WIDEST_ROW * COLLIDED_VALUES + value) * RUN_STEP + cell % WIDEST_ROW;
}

#endif
