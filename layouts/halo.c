#include "layouts/grid.h"

#include <string.h>

/* The ends of rows lie far apart, where no hardware prefetcher finds them. */
enum { ROWS_AHEAD = 4 };

/* gcc drops a call to a function that only prefetches. */
#define INLINE static inline __attribute__((always_inline))

INLINE void prefetch_cell(const Grid *grid, const char *cell)
{
    for (int value = 0; value < grid->block.shape.values; value++)
        __builtin_prefetch(cell + value * grid->block.shape.value_step, 0, 2);
}

void halo_fetch(const Grid *grid, const Patch *patch, Range rows, Range columns)
{
    const int *cells = grid->plan.cells;
    for (int i = rows.begin; i < rows.end;) {
        const int home_i = wrap_index(i, cells[AXIS_I]);
        if (!contains(grid->plan.held, home_i)) {
            i++;
            continue;
        }
        const int height =
            min_int(rows.end - i, owner_of(grid, home_i, 0)->own[AXIS_I].end - home_i);
        for (int j = columns.begin; j < columns.end;) {
            const int home_j = wrap_index(j, cells[AXIS_J]);
            const Patch *owner = owner_of(grid, home_i, home_j);
            const int width = min_int(columns.end - j, owner->own[AXIS_J].end - home_j);
            for (int k = 0; k < height; k++) {
                if (k + ROWS_AHEAD < height)
                    prefetch_cell(grid,
                                  cell_in_patch(grid, owner, home_i + k + ROWS_AHEAD, home_j));
                layout_copy_cells(grid->block.shape, cell_in_patch(grid, patch, i + k, j),
                                  cell_in_patch(grid, owner, home_i + k, home_j), width);
            }
            j += width;
        }
        i += height;
    }
}

INLINE void prefetch_ends(const Grid *grid, const Patch *patch, Range rows, int halo)
{
    const RowShape shape = grid->block.shape;
    const ptrdiff_t half = halo * shape.size, own = length_of(patch->own[AXIS_J]) * shape.size;
    for (int i = rows.begin; i < rows.end && shape.cell_step == shape.size; i++) {
        const char *first = cell_in_patch(grid, patch, i, patch->own[AXIS_J].begin);
        for (int value = 0; value < shape.values; value++, first += shape.value_step)
            for (ptrdiff_t byte = -half; byte < half + LINE_BYTES - 1; byte += LINE_BYTES) {
                const ptrdiff_t within = byte < half ? byte : half - 1;
                __builtin_prefetch(first + within, 0, 2);
                __builtin_prefetch(first + own + within, 0, 2);
            }
    }
}

/* A few rows at a time, since the copies both ways across an edge share their cache lines. */
static void fetch_beside(const Grid *grid, int band, Range rows, int halo)
{
    const int few = 4;
    for (int i = rows.begin; grid->strips > 1 && i < rows.end; i += few)
        for (int strip = 0; strip < grid->strips; strip++) {
            const Patch *patch = patch_at(grid, band, strip);
            const Range some = {i, min_int(i + few, rows.end)}, own = patch->own[AXIS_J];
            const Range wide = grown(grid, AXIS_J, own, halo);
            prefetch_ends(grid, patch, (Range){some.end, min_int(some.end + few, rows.end)}, halo);
            halo_fetch(grid, patch, some, (Range){wide.begin, own.begin});
            halo_fetch(grid, patch, some, (Range){own.end, wide.end});
        }
}

void halo_exchange(const Grid *grid, int band, int steps, bool for_sweep)
{
    const int halo = steps * grid->plan.reach;
    const Range own = patch_at(grid, band, 0)->own[AXIS_I], rows = grown(grid, AXIS_I, own, halo);
    for (int strip = 0; strip < grid->strips; strip++) {
        const Patch *patch = patch_at(grid, band, strip);
        const Range wide = grown(grid, AXIS_J, patch->own[AXIS_J], halo);
        halo_fetch(grid, patch, (Range){rows.begin, own.begin}, wide);
        halo_fetch(grid, patch, (Range){own.end, rows.end}, wide);
    }
    const Range relayed = for_sweep ? grid->relayed_rows : (Range){0, 0};
    const int first = clamp_int(relayed.begin, own.begin, own.end);
    fetch_beside(grid, band, (Range){own.begin, first}, halo);
    fetch_beside(grid, band, (Range){max_int(relayed.end, first), own.end}, halo);
}

void halo_wrap_row(const Grid *grid, int i, char *row)
{
    /* For any reach: the spare line between two runs has room for two of these. */
    enum { WIDE_PIECE = LINE_BYTES / 2 };
    const GridPlan *plan = &grid->plan;
    const RowShape shape = grid->block.shape;
    const int columns = plan->cells[AXIS_J], reach = plan->reach;
    if (shape.cell_step == shape.size && columns * shape.size >= WIDE_PIECE) {
        const bool crossing_only = plan->periodic[AXIS_I] || contains(grid_plain_rows(plan), i);
        const ValueSet all = first_values(shape.values);
        const ptrdiff_t piece = reach > 1 ? WIDE_PIECE : shape.size;
        char *end = row + columns * shape.size;
        layout_copy_values(row - piece, end - piece, crossing_only ? plan->from_lower : all, piece);
        layout_copy_values(end, row, crossing_only ? plan->from_higher : all, piece);
        return;
    }
    /* A row shorter than the reach wraps more than once. */
    for (int done = 0; done < reach; done += columns) {
        const int count = min_int(reach - done, columns);
        char *before = row - (done + count) * shape.cell_step;
        char *after = row + (columns + done) * shape.cell_step;
        layout_copy_cells(shape, before, row + (columns - count) * shape.cell_step, count);
        layout_copy_cells(shape, after, row, count);
    }
}
