/* A level cut into tiles, which threads relax in place, each alone. A tile's ghosts are sums over
 * the border: the few cells whose collision is worked out beforehand. So boundaries, joins and the
 * cuts between tiles and between ranks are all the same data. */
#ifndef CURVLB_KERNELS_MULTIGRID_TILES_H
#define CURVLB_KERNELS_MULTIGRID_TILES_H

#include "base/ranks/scatter.h"
#include "kernels/multigrid/level.h"

typedef struct {
    double weight;
    int source; /* in the collided border */
} BorderTerm;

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

/* A cell beside a boundary. Its links are consecutive sums. */
typedef struct {
    int block, i, j, first_sum, links;
} RuledCell;

typedef struct {
    RuledCell *ruled;
    int ruled_count;
    Tile *tiles;
    Cursor *cursors;
    GhostSum *sums;
    BorderTerm *terms;
    ptrdiff_t
        *border; /* slots. The collided border goes on with the cells that the scatter brings. */
    Scatter scatter;
    int *owed_places; /* in the border, of each cell that it takes away */
    int tile_count, cursor_count, sum_count, term_count, border_count;
    bool out_of_memory;
} Tiling;

/* Collective. With the boundaries of `problem`. False if memory runs out; free it even then. */
bool tiling_init(Tiling *tiling, const Level *level, const Problem *problem);
void tiling_free(Tiling *tiling);
/* Reads the links' constants again, after the boundaries' values have changed. False if memory runs
 * out. */
bool tiling_follow_boundaries(Tiling *tiling, const Problem *problem);

/* In the collided border, past the last chunk that a collision writes. */
static inline int place_of_segment(const Tiling *tiling, int segment)
{
    return round_up(tiling->border_count, CHUNK_CELLS) + segment;
}

/* The collided border is laid out as rows of WIDEST_ROW cells. */
static inline int in_border(int cell, int value)
{
    return (cell / WIDEST_ROW * COLLIDED_VALUES + value) * RUN_STEP + cell % WIDEST_ROW;
}

#endif
