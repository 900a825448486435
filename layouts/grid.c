#include "layouts/grid.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static int spares_of(GridPlan plan) { return plan.reach * plan.depth + 1; }
static int margin_of(GridPlan plan) { return plan.reach * (plan.depth - 1); }

static bool is_thin(const Grid *grid, int band)
{
    return (band == 0 && grid->thin[0]) || (band == grid->band_count - 1 && grid->thin[1]);
}

Range grid_band_rows(const Grid *grid, int band)
{
    const Range held = grid->plan.held,
                inner = {held.begin + grid->thin[0], held.end - grid->thin[1]};
    if (is_thin(grid, band))
        return band == 0 ? (Range){held.begin, inner.begin} : (Range){inner.end, held.end};
    const int64_t k = band - (grid->thin[0] > 0), rows = length_of(held), bands = grid->plan.bands;
    return (Range){max_int(held.begin + (int)(k * rows / bands), inner.begin),
                   min_int(held.begin + (int)((k + 1) * rows / bands), inner.end)};
}

int grid_band_height(const Grid *grid, int band)
{
    return is_thin(grid, band) ? length_of(grid_band_rows(grid, band)) + 2 * margin_of(grid->plan)
                               : grid->most_rows;
}

static ptrdiff_t rows_stored(const Grid *grid, int height)
{
    const ptrdiff_t per_patch = height + 2 * grid->plan.reach;
    return per_patch * grid->strips * grid->plan.copies + spares_of(grid->plan);
}

static RowBlock block_for(const Grid *grid, int height)
{
    return layout_row_block(grid->plan.layout, grid->plan.values, grid->plan.size,
                            grid->most_columns, rows_stored(grid, height));
}

/* Patches end on a whole vector, margins included. The last is never narrower than a halo, unless
 * all are. */
static int patch_width(GridPlan plan)
{
    const int columns = length_of(plan.columns), margin = margin_of(plan);
    const int tile = plan.layout == LAYOUT_TILED ? min_int(plan.tile, LONGEST_ROW) : LONGEST_ROW;
    const int wanted = (columns + tile - 1) / tile, even_share = (columns + wanted - 1) / wanted;
    const int per_line = LINE_BYTES / (int)plan.size, halo = plan.reach * plan.depth;
    int width = round_up(even_share + 2 * margin, per_line) - 2 * margin;
    while (width > halo && width < columns && (columns - 1) % width < halo)
        width += per_line;
    return min_int(width, columns);
}

/* Rows near a side are left to the full exchange. */
static void plan_relay(Grid *grid)
{
    const GridPlan plan = grid->plan;
    const int halo = plan.reach * plan.depth;
    if (plan.copies > 1 || grid->strips == 1 || grid->width <= halo)
        return;
    grid->relayed_rows = grid_plain_rows(&plan);
    grid->relayed_up = plan.depth == 1 ? plan.from_lower : plan.used;
    grid->relayed_down = plan.depth == 1 ? plan.from_higher : plan.used;
    const int values = __builtin_popcount(grid->relayed_up);
    grid->edge_bytes = plan.size * halo * max_int(values, __builtin_popcount(grid->relayed_down));
}

Grid grid_measure(GridPlan plan)
{
    Grid grid = {.plan = plan};
    const int columns = length_of(plan.columns), margin = margin_of(plan);
    const int per_line = LINE_BYTES / (int)plan.size;
    grid.width = patch_width(plan);
    grid.strips = (columns + grid.width - 1) / grid.width;
    grid.wraps_in_row = grid.strips == 1 && plan.periodic[AXIS_J];
    grid.most_columns = round_up(grid.width + (grid.strips > 1 ? 2 * margin : 0), per_line);
    const int rows = length_of(plan.held), halo = plan.reach * plan.depth;
    grid.own_rows = rows > 0 ? (rows + plan.bands - 1) / plan.bands : 0;
    grid.band_count = rows > 0 ? plan.bands : 0;
    for (int end = 0; end < 2; end++) {
        grid.thin[end] = plan.waits[end] && grid.own_rows > 8 * halo ? halo : 0;
        grid.band_count += grid.thin[end] > 0;
    }
    const bool has_rows_round = plan.periodic[AXIS_I] || rows < plan.cells[AXIS_I];
    grid.most_rows =
        grid.own_rows + margin * (has_rows_round ? 2 : min_int(grid.band_count - 1, 2));
    plan_relay(&grid);
    grid.block = block_for(&grid, grid.most_rows);
    return grid;
}

static size_t edges_bytes(const Grid *grid)
{
    const ptrdiff_t slots =
        (ptrdiff_t)grid->own_rows * (grid->strips + grid->plan.periodic[AXIS_J]);
    return (size_t)(slots * grid->edge_bytes);
}

double grid_bytes(const Grid *grid)
{
    double bytes = 0;
    for (int band = 0; band < grid->band_count; band++) {
        const RowBlock block = block_for(grid, grid_band_height(grid, band));
        bytes += (double)(block.bytes - block.untouched_bytes + edges_bytes(grid));
    }
    return bytes;
}

static void lay_out_band(Grid *grid, int band)
{
    const GridPlan plan = grid->plan;
    char **table = grid->bands[band].store.rows;

    const Range own = grid_band_rows(grid, band);
    const ptrdiff_t per_patch = grid_band_height(grid, band) + 2 * plan.reach;
    for (int strip = 0; strip < grid->strips; strip++) {
        Patch *patch = patch_at(grid, band, strip);
        patch->own[AXIS_I] = own;
        const int first = plan.columns.begin + strip * grid->width;
        patch->own[AXIS_J] = (Range){first, min_int(first + grid->width, plan.columns.end)};
        for (int axis = 0; axis < AXES; axis++)
            patch->span[axis] = grown(grid, axis, patch->own[axis], margin_of(plan));
        patch->rows = table;
        patch->next = plan.copies > 1 ? table + per_patch : NULL;
        table += per_patch * plan.copies;
    }
    grid->bands[band].spares = table;
}

bool grid_allocate(Grid *grid, PlanePool *pool)
{
    const size_t bands = (size_t)max_int(grid->band_count, 1);
    grid->bands = calloc(bands, sizeof *grid->bands);
    grid->patches = calloc(bands * (size_t)grid->strips, sizeof *grid->patches);

    if (!grid->bands || !grid->patches)
        return false;
    for (int band = 0; band < grid->band_count; band++) {
        const int height = grid_band_height(grid, band);
        if (edges_bytes(grid) && !(grid->bands[band].edges = pages_allocate(edges_bytes(grid))))
            return false;
        if (!plane_pool_store(pool, block_for(grid, height), rows_stored(grid, height),
                              &grid->bands[band].store))
            return false;
        lay_out_band(grid, band);
    }
    return true;
}

void grid_free(Grid *grid)
{
    for (int band = 0; grid->bands && band < grid->band_count; band++) {
        row_store_free(grid->bands[band].store);
        pages_free(grid->bands[band].edges, edges_bytes(grid));
    }
    free(grid->bands);
    free(grid->patches);
}

void grid_touch_band(const Grid *grid, int band)
{
    const RowShape shape = grid->block.shape;
    for (ptrdiff_t k = 0; k < rows_stored(grid, grid_band_height(grid, band)); k++) {
        char *row = grid->bands[band].store.rows[k];
        const int runs = grid->plan.layout == LAYOUT_AOS ? 1 : shape.values;
        for (int value = 0; value < runs; value++)
            memset(row + value * shape.value_step, 0,
                   (size_t)(grid->most_columns * shape.cell_step));
    }
}
