#include "layouts/layout.h"

#include <string.h>

/* One spare line between two runs of cells holds the ghosts of both. */
static ptrdiff_t run_bytes(int columns, ptrdiff_t size)
{
    return (columns * size + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES + LINE_BYTES;
}

RowBlock clb_packed_rows(int values, ptrdiff_t size, int columns, ptrdiff_t rows)
{
    const ptrdiff_t run = run_bytes(columns, size), lead = (ptrdiff_t)values * LINE_BYTES;
    return (RowBlock){
        {values, size, size, run}, lead, values * run, rows, (size_t)(lead + rows * values * run)};
}

RowBlock clb_row_block(Layout layout, int values, ptrdiff_t size, int columns, ptrdiff_t rows)
{
    if (layout == LAYOUT_AOS) {
        RowBlock block = clb_packed_rows(values, size, columns, rows);
        block.shape = (RowShape){values, size, values * size, size};
        return block;
    }
    const ptrdiff_t run = run_bytes(columns, size), per_plane = PLANE_BYTES / run;
    const ptrdiff_t planes = (rows + per_plane - 1) / per_plane * values;
    return (RowBlock){{values, size, size, PLANE_BYTES},
                      LINE_BYTES,
                      run,
                      per_plane,
                      (size_t)(LINE_BYTES + planes * PLANE_BYTES)};
}

/* Short copies are the common ones, so they move in fixed pieces that need no call. */
static inline void copy_pieces(RowShape shape, char *to, const char *from, ptrdiff_t bytes,
                               size_t piece)
{
    const ptrdiff_t last = bytes - (ptrdiff_t)piece;
    for (int value = 0; value < shape.values; value++) {
        for (ptrdiff_t done = 0; done < last; done += (ptrdiff_t)piece)
            memcpy(to + done, from + done, piece);
        memcpy(to + last, from + last, piece);
        to += shape.value_step;
        from += shape.value_step;
    }
}

void clb_copy_cells(RowShape shape, char *to, const char *from, int count)
{
    const ptrdiff_t bytes = count * shape.cell_step;
    if (shape.cell_step != shape.size)
        memcpy(to, from, (size_t)bytes);
    else if (bytes >= 16)
        copy_pieces(shape, to, from, bytes, 16);
    else if (bytes >= 8)
        copy_pieces(shape, to, from, bytes, 8);
    else
        copy_pieces(shape, to, from, bytes, 4);
}
