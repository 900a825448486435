/* The halo between the patches of one band, relayed through packed copies while a sweep has each
 * row in its cache. Fetching it beforehand would visit both ends of every run in memory again. */
#include "layouts/grid.h"

/* A patch's slots hold its first columns. No patch reads those of a band's first, so its slots
 * carry each patch's last columns to the next. */
static char *slot_of(const Grid *grid, int band, int strip, int row)
{
    return grid->bands[band].edges + ((ptrdiff_t)strip * grid->own_rows + row) * grid->edge_bytes;
}

static int edge_columns(const Grid *grid) { return grid->plan.reach * grid->plan.depth; }

static void copy_edge(const Grid *grid, const Patch *patch, int i, Range columns, char *slot,
                      bool into_row)
{
    const GridPlan *plan = &grid->plan;
    const ptrdiff_t step = grid->block.shape.value_step, packed = edge_columns(grid) * plan->size;
    const ptrdiff_t bytes = length_of(columns) * plan->size;
    const bool inner = i >= plan->reach && i < plan->cells[AXIS_I] - plan->reach;
    const int values = inner ? plan->inner_values : plan->values;
    char *cell = cell_in_patch(grid, patch, i, columns.begin);
    if (into_row)
        clb_copy_runs(cell, step, slot, packed, values, bytes);
    else
        clb_copy_runs(slot, packed, cell, step, values, bytes);
}

static Range first_columns(const Grid *grid, const Patch *patch)
{
    const Range own = patch->own[AXIS_J];
    return (Range){own.begin, min_int(own.begin + edge_columns(grid), own.end)};
}

void clb_save_edge(const Grid *grid, int band, int strip, int i)
{
    const Patch *patch = patch_at(grid, band, strip);
    const Range rows = patch->own[AXIS_I];
    if (!grid->edge_bytes || strip == 0 || i < rows.begin || i >= rows.end)
        return;
    char *slot = slot_of(grid, band, strip, i - rows.begin);
    copy_edge(grid, patch, i, first_columns(grid, patch), slot, false);
}

void clb_save_edges(const Grid *grid, int band)
{
    const Range rows = patch_at(grid, band, 0)->own[AXIS_I];
    for (int strip = 0; strip < grid->strips; strip++)
        for (int i = rows.begin; i < rows.end; i++)
            clb_save_edge(grid, band, strip, i);
}

void clb_relay_edges(const Grid *grid, int band, int strip, int i)
{
    const Patch *patch = patch_at(grid, band, strip);
    const Range rows = patch->own[AXIS_I], own = patch->own[AXIS_J];
    if (!grid->edge_bytes || i < rows.begin || i >= rows.end)
        return;
    const int columns = edge_columns(grid);
    char *carried = slot_of(grid, band, 0, i - rows.begin);
    if (strip > 0)
        copy_edge(grid, patch, i, (Range){own.begin - columns, own.begin}, carried, true);
    if (strip + 1 == grid->strips)
        return;
    char *saved = slot_of(grid, band, strip + 1, i - rows.begin);
    copy_edge(grid, patch, i, (Range){own.end - columns, own.end}, carried, false);
    copy_edge(grid, patch, i, first_columns(grid, patch + 1), saved, true);
}
