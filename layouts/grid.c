#include "layouts/grid.h"

#include <stdlib.h>
#include <string.h>

static int spares_of(GridPlan plan) { return plan.reach * plan.depth + 1; }
static int margin_of(GridPlan plan) { return plan.reach * (plan.depth - 1); }

static ptrdiff_t rows_per_band(const Grid *grid)
{
    const ptrdiff_t per_patch = grid->most_rows + 2 * grid->plan.reach;
    return per_patch * grid->strips * grid->plan.copies + spares_of(grid->plan);
}

/* Patches end on a whole vector, margins included. The last is never narrower than a halo, unless
 * all are. */
static int patch_width(GridPlan plan)
{
    const int columns = plan.cells[AXIS_J], margin = margin_of(plan);
    const int tile = plan.layout == LAYOUT_TILED ? min_int(plan.tile, LONGEST_ROW) : LONGEST_ROW;
    const int wanted = (columns + tile - 1) / tile, even_share = (columns + wanted - 1) / wanted;
    const int per_line = LINE_BYTES / (int)plan.size, halo = plan.reach * plan.depth;
    int width = round_up(even_share + 2 * margin, per_line) - 2 * margin;
    while (width > halo && width < columns && (columns - 1) % width < halo)
        width += per_line;
    return min_int(width, columns);
}

/* Boundary rules may read any value, so rows near a side are left to the full exchange. */
static void plan_relay(Grid *grid)
{
    const GridPlan plan = grid->plan;
    const int halo = plan.reach * plan.depth;
    if (plan.copies > 1 || grid->strips == 1 || grid->width <= halo)
        return;
    const int near_side = plan.periodic[AXIS_I] ? 0 : 2 * plan.reach;
    grid->relayed_rows = (Range){near_side, plan.cells[AXIS_I] - near_side};
    grid->relayed_up = plan.depth == 1 ? plan.from_lower : plan.used;
    grid->relayed_down = plan.depth == 1 ? plan.from_higher : plan.used;
    const int values = __builtin_popcount(grid->relayed_up);
    grid->edge_bytes = plan.size * halo * max_int(values, __builtin_popcount(grid->relayed_down));
}

Grid grid_measure(GridPlan plan)
{
    Grid grid = {.plan = plan};
    const int columns = plan.cells[AXIS_J], margin = margin_of(plan);
    const int per_line = LINE_BYTES / (int)plan.size;
    grid.width = patch_width(plan);
    grid.strips = (columns + grid.width - 1) / grid.width;
    grid.wraps_in_row = grid.strips == 1 && plan.periodic[AXIS_J];
    grid.most_columns = round_up(grid.width + (grid.strips > 1 ? 2 * margin : 0), per_line);
    grid.own_rows = (plan.cells[AXIS_I] + plan.bands - 1) / plan.bands;
    grid.most_rows =
        grid.own_rows + margin * (plan.periodic[AXIS_I] ? 2 : min_int(plan.bands - 1, 2));
    plan_relay(&grid);
    grid.block = layout_row_block(plan.layout, plan.values, plan.size, grid.most_columns,
                                  rows_per_band(&grid));
    return grid;
}

size_t grid_band_bytes(const Grid *grid)
{
    const ptrdiff_t slots =
        (ptrdiff_t)grid->own_rows * (grid->strips + grid->plan.periodic[AXIS_J]);
    return grid->block.bytes + (size_t)(slots * grid->edge_bytes);
}

static void lay_out_band(Grid *grid, int band)
{
    const GridPlan plan = grid->plan;
    char **table = grid->bands[band].store.rows;

    const int64_t rows = plan.cells[AXIS_I];
    const Range own = {(int)(band * rows / plan.bands), (int)((band + 1) * rows / plan.bands)};
    const ptrdiff_t per_patch = grid->most_rows + 2 * plan.reach;
    for (int strip = 0; strip < grid->strips; strip++) {
        Patch *patch = patch_at(grid, band, strip);
        patch->own[AXIS_I] = own;
        patch->own[AXIS_J] =
            (Range){strip * grid->width, min_int((strip + 1) * grid->width, plan.cells[AXIS_J])};
        for (int axis = 0; axis < AXES; axis++)
            patch->span[axis] = grown(grid, axis, patch->own[axis], margin_of(plan));
        patch->rows = table;
        patch->next = plan.copies > 1 ? table + per_patch : NULL;
        table += per_patch * plan.copies;
    }
    grid->bands[band].spares = table;
    grid->bands[band].edges = grid->bands[band].store.memory + grid->block.bytes;
}

bool grid_allocate(Grid *grid)
{
    const size_t bands = (size_t)grid->plan.bands;
    grid->bands = calloc(bands, sizeof *grid->bands);
    grid->patches = calloc(bands * (size_t)grid->strips, sizeof *grid->patches);

    if (!grid->bands || !grid->patches)
        return false;
    RowBlock with_edges = grid->block;
    with_edges.bytes = grid_band_bytes(grid);
    for (int band = 0; band < grid->plan.bands; band++) {
        if (!row_store_create(with_edges, rows_per_band(grid), &grid->bands[band].store))
            return false;
        lay_out_band(grid, band);
    }
    return true;
}

void grid_free(Grid *grid)
{
    for (int band = 0; grid->bands && band < grid->plan.bands; band++)
        row_store_free(grid->bands[band].store);
    free(grid->bands);
    free(grid->patches);
}

void grid_touch_band(const Grid *grid, int band)
{
    const RowShape shape = grid->block.shape;
    for (ptrdiff_t k = 0; k < rows_per_band(grid); k++) {
        char *row = grid->bands[band].store.rows[k];
        const int runs = grid->plan.layout == LAYOUT_AOS ? 1 : shape.values;
        for (int value = 0; value < runs; value++)
            memset(row + value * shape.value_step, 0,
                   (size_t)(grid->most_columns * shape.cell_step));
    }
}
