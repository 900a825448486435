#include "layouts/layout.h"

#include <string.h>

/* An odd number of lines spreads a row's streams over all the cache's sets. */
static ptrdiff_t odd_lines(ptrdiff_t bytes)
{
    return ((bytes + LINE_BYTES - 1) / LINE_BYTES | 1) * LINE_BYTES;
}

RowBlock clb_row_block(Layout layout, int values, ptrdiff_t size, int columns, ptrdiff_t rows)
{
    /* One spare line between two runs of cells holds the ghosts of both. */
    const ptrdiff_t run = odd_lines(columns * size + LINE_BYTES);
    if (layout == LAYOUT_SOA) {
        const ptrdiff_t plane = odd_lines(rows * run);
        return (RowBlock){
            {values, size, size, plane}, LINE_BYTES, run, (size_t)(LINE_BYTES + values * plane)};
    }
    const RowShape shape = layout == LAYOUT_AOS ? (RowShape){values, size, values * size, size}
                                                : (RowShape){values, size, size, run};
    const ptrdiff_t lead = (ptrdiff_t)values * LINE_BYTES;
    return (RowBlock){shape, lead, values * run, (size_t)(lead + rows * values * run)};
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
