/* The state of a rank's rows of one block: a band of rows per thread, each cut along j into
 * patches.
 *
 * A patch owns a rectangle of cells and holds copies of the cells round it, enough to advance
 * `depth` steps alone. It reaches its rows through a table, so a sweep replaces a row by swapping a
 * pointer. Indices are the mesh's, and run on past a periodic side. */
#ifndef CURVLB_LAYOUTS_GRID_H
#define CURVLB_LAYOUTS_GRID_H

#include "base/block.h"
#include "layouts/plane_pool.h"

typedef struct {
    int cells[AXES];
    bool periodic[AXES];
    Layout layout;
    int values;
    /* Away from the sides: the values that a step uses, and those that it reads from the cells at
     * lower and at higher j. */
    ValueSet used, from_lower, from_higher;
    ptrdiff_t size;
    int reach;     /* how far a value moves in a step */
    int depth;     /* the most steps between two halo exchanges */
    int copies;    /* of the state: 1 or 2 */
    Range held;    /* the rows of this rank */
    Range columns; /* all, except in a rim: a lone patch whose halo comes from another grid */
    int bands;     /* of equal height */
    /* Whether the rows at each end need cells from another rank. They get a thin band of their
     * own, so that the rest need not wait for the message. */
    bool waits[2];
    int tile; /* about how many columns a patch owns */
} GridPlan;

typedef struct {
    Range own[AXES];
    Range span[AXES]; /* the cells it updates; a row's column 0 is span[AXIS_J].begin */
    char **rows;      /* for span[AXIS_I], and `reach` more at either end */
    char **next;      /* the second copy, if there is one */
} Patch;

typedef struct {
    RowStore store;
    char *edges;   /* packed copies of the columns that its patches pass each other */
    char **spares; /* reach * depth + 1 rows that hold nothing between passes */
} Band;

typedef struct {
    GridPlan plan;
    RowBlock block;          /* of the tallest band */
    int band_count, thin[2]; /* the thin bands count too, and have this many rows or none */
    int strips;              /* patches per band */
    int width;               /* columns owned by every patch but a band's last */
    int own_rows;            /* the most of any band */
    ptrdiff_t edge_bytes;    /* per row of a patch; 0 if sweeps do not relay edges */
    Range relayed_rows;
    ValueSet relayed_up, relayed_down; /* toward higher and lower j */
    int most_rows, most_columns;       /* of any patch's span */
    bool wraps_in_row; /* a periodic row is whole in one patch, and is its own halo */
    Band *bands;
    Patch *patches; /* band after band */
} Grid;

/* Works out the sizes, without allocating. */
Grid grid_measure(GridPlan plan);
int grid_band_height(const Grid *grid, int band); /* the most that its patches span */
double grid_bytes(const Grid *grid);
bool grid_allocate(Grid *grid, PlanePool *pool);
/* Call it from the thread that will own the band, so that its pages lie near that thread. */
void grid_touch_band(const Grid *grid, int band);
void grid_free(Grid *grid);

/* The rows that no boundary rule at either end of i reads. Such a rule may read any value. */
static inline Range grid_plain_rows(const GridPlan *plan)
{
    const int near_side = plan->periodic[AXIS_I] ? 0 : 2 * plan->reach;
    return (Range){near_side, plan->cells[AXIS_I] - near_side};
}

/* `range`, grown by `cells` at each end that has cells beyond it. */
static inline Range grown(const Grid *grid, int axis, Range range, int cells)
{
    const Range wide = {range.begin - cells, range.end + cells};
    if (axis == AXIS_J && grid->wraps_in_row)
        return range;
    if (grid->plan.periodic[axis])
        return wide;
    return (Range){max_int(wide.begin, 0), min_int(wide.end, grid->plan.cells[axis])};
}

static inline int row_index(const Grid *grid, const Patch *patch, int i)
{
    return i - patch->span[AXIS_I].begin + grid->plan.reach;
}

Range grid_band_rows(const Grid *grid, int band);

static inline int band_of_row(const Grid *grid, int i)
{
    const Range held = grid->plan.held;
    if (i < held.begin + grid->thin[0] || i >= held.end - grid->thin[1])
        return i < held.begin + grid->thin[0] ? 0 : grid->band_count - 1;
    return (grid->thin[0] > 0) +
           (int)((((int64_t)i - held.begin + 1) * grid->plan.bands - 1) / length_of(held));
}

static inline Patch *patch_at(const Grid *grid, int band, int strip)
{
    return grid->patches + (ptrdiff_t)band * grid->strips + strip;
}

static inline Patch *owner_of(const Grid *grid, int i, int j)
{
    return patch_at(grid, band_of_row(grid, i), j / grid->width);
}

static inline char *cell_in_patch(const Grid *grid, const Patch *patch, int i, int j)
{
    return patch->rows[row_index(grid, patch, i)] +
           (j - patch->span[AXIS_J].begin) * grid->block.shape.cell_step;
}

/* Copies a block of cells into a patch, of any grid, from the patches of this one that own them. */
void halo_fetch(const Grid *grid, const Patch *patch, Range rows, Range columns);
/* Refreshes the copies that a band needs for `steps` steps. It reads only owned cells and writes
 * only copies, so all bands may do it at once. It leaves out the rows of other ranks, and with
 * `for_sweep` what the sweep will relay. */
void halo_exchange(const Grid *grid, int band, int steps, bool for_sweep);

/* A sweep in place takes a band's patches in order. It relays a row's edges before it first reads
 * the row, and saves its edge after its last step. Both do nothing where there is nothing to do. */
void halo_relay_edges(const Grid *grid, int band, int strip, int i);
void halo_save_edge(const Grid *grid, int band, int strip, int i);
/* For a state that no sweep has written. */
void halo_save_edges(const Grid *grid, int band);

/* Gives row i's ghost cells the values from its other end that a step reads. For grids with
 * `wraps_in_row`. */
void halo_wrap_row(const Grid *grid, int i, char *row);

#endif
