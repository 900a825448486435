/* A level cut into tiles, which threads relax in place, each alone. A tile's ghosts are sums over
 * the rim: the few cells whose collision is worked out beforehand. So boundaries, joins and the
 * cuts between tiles are all the same data. */
#ifndef CURVLB_STEADY_TILES_H
#define CURVLB_STEADY_TILES_H

#include "steady/level.h"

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
} Tile;

typedef struct {
    Tile *tiles;
    Cursor *cursors;
    GhostSum *sums;
    RimTerm *terms;
    ptrdiff_t *rim; /* slots */
    int tile_count, cursor_count, sum_count, term_count, rim_count;
    bool out_of_memory;
} Tiling;

/* With the boundaries of `problem`. False if memory runs out; free it even then. */
bool tiling_init(Tiling *tiling, const Level *level, const Problem *problem);
void tiling_free(Tiling *tiling);

/* The collided rim is laid out as rows of WIDEST_ROW cells. */
static inline int in_rim(int cell, int value)
{
    return (cell / WIDEST_ROW * COLLIDED_VALUES + value) * RUN_STEP + cell % WIDEST_ROW;
}

#endif
