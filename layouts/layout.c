#include "layouts/layout.h"

#include "base/memory.h"

#include <stdlib.h>

/* One spare line between two runs of cells holds the ghosts of both. */
static ptrdiff_t run_bytes(int columns, ptrdiff_t size)
{
    return (columns * size + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES + LINE_BYTES;
}

RowBlock layout_row_block(Layout layout, int values, ptrdiff_t size, int columns, ptrdiff_t rows)
{
    const ptrdiff_t run = run_bytes(columns, size), per_plane = PLANE_BYTES / run;
    if (layout == LAYOUT_AOS) {
        const ptrdiff_t lead = (ptrdiff_t)values * LINE_BYTES;
        return (RowBlock){{values, size, values * size, size},  lead, values * run, rows,
                          (size_t)(lead + rows * values * run), 0};
    }
    const ptrdiff_t sets = (rows + per_plane - 1) / per_plane;
    return (RowBlock){{values, size, size, PLANE_BYTES},
                      LINE_BYTES,
                      run,
                      per_plane,
                      (size_t)(LINE_BYTES + sets * values * PLANE_BYTES + LINE_BYTES),
                      (size_t)((sets * per_plane - rows) * values * run)};
}

bool row_store_create(RowBlock block, ptrdiff_t rows, RowStore *store)
{
    *store = (RowStore){pages_allocate(block.bytes), calloc((size_t)rows + 1, sizeof(char *)),
                        block.bytes};
    if (!store->memory || !store->rows)
        return false;
    if (block.untouched_bytes)
        pages_keep_small(row_in_block(block, store->memory, rows - rows % block.rows_per_plane),
                         (size_t)block.shape.values * PLANE_BYTES);
    for (ptrdiff_t row = 0; row <= rows; row++)
        store->rows[row] = row_in_block(block, store->memory, row % rows);
    return true;
}

void row_store_free(RowStore store)
{
    pages_free(store.memory, store.bytes);
    free(store.rows);
}
