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
                      (size_t)(2 * LINE_BYTES + planes * PLANE_BYTES)};
}

/* The last piece may overlap the one before. */
static inline void copy_pieces(char *to, ptrdiff_t to_step, const char *from, ptrdiff_t from_step,
                               int runs, ptrdiff_t bytes, ptrdiff_t piece, ptrdiff_t pieces)
{
    const ptrdiff_t last = bytes - piece;
    for (; runs > 0; runs--, to += to_step, from += from_step) {
#pragma GCC unroll 4
        for (ptrdiff_t k = 0; k < pieces - 1; k++)
            memcpy(to + k * piece, from + k * piece, (size_t)piece);
        memcpy(to + last, from + last, (size_t)piece);
    }
}

/* Short runs are the common ones, so they move in a fixed number of pieces that need no call. */
void clb_copy_runs(char *to, ptrdiff_t to_step, const char *from, ptrdiff_t from_step, int runs,
                   ptrdiff_t bytes)
{
    if (bytes <= 4)
        copy_pieces(to, to_step, from, from_step, runs, bytes, 4, 1);
    else if (bytes == 8)
        copy_pieces(to, to_step, from, from_step, runs, bytes, 8, 1);
    else if (bytes <= 16)
        copy_pieces(to, to_step, from, from_step, runs, bytes, 8, 2);
    else if (bytes <= 32)
        copy_pieces(to, to_step, from, from_step, runs, bytes, 16, 2);
    else if (bytes <= 48)
        copy_pieces(to, to_step, from, from_step, runs, bytes, 16, 3);
    else
        copy_pieces(to, to_step, from, from_step, runs, bytes, 16, (bytes + 15) / 16);
}

void clb_copy_cells(RowShape shape, char *to, const char *from, int count)
{
    const ptrdiff_t bytes = count * shape.cell_step;
    if (shape.cell_step != shape.size)
        memcpy(to, from, (size_t)bytes);
    else
        clb_copy_runs(to, shape.value_step, from, shape.value_step, shape.values, bytes);
}
