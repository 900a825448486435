/* Copies of a few cells, for halos. */
#include "layouts/layout.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

/* Each side is either a row, or packed. */
typedef struct {
    char *to;
    const char *from;
    bool packs, unpacks;
    ValueSet values;
    ptrdiff_t bytes;
} Copy;

/* The last piece may overlap the one before. */
INLINE void copy_in_pieces(Copy copy, ptrdiff_t piece, ptrdiff_t pieces)
{
    const ptrdiff_t last = copy.bytes - piece;
    ptrdiff_t packed = 0;
    for (ValueSet left = copy.values; left; left &= left - 1, packed += copy.bytes) {
        const ptrdiff_t in_row = (ptrdiff_t)__builtin_ctz(left) * PLANE_BYTES;
        char *to = copy.to + (copy.packs ? packed : in_row);
        const char *from = copy.from + (copy.unpacks ? packed : in_row);
#pragma GCC unroll 4
        for (ptrdiff_t k = 0; k < pieces - 1; k++)
            memcpy(to + k * piece, from + k * piece, (size_t)piece);
        memcpy(to + last, from + last, (size_t)piece);
    }
}

/* Short runs are the common ones, so they move in a fixed number of pieces that need no call. */
INLINE void copy_values(Copy copy)
{
    if (copy.bytes == 4)
        copy_in_pieces(copy, 4, 1);
    else if (copy.bytes == 8)
        copy_in_pieces(copy, 8, 1);
    else if (copy.bytes <= 16)
        copy_in_pieces(copy, 8, 2);
    else if (copy.bytes <= 32)
        copy_in_pieces(copy, 16, 2);
    else if (copy.bytes <= 48)
        copy_in_pieces(copy, 16, 3);
    else
        copy_in_pieces(copy, 16, (copy.bytes + 15) / 16);
}

void layout_pack(char *packed, const char *cells, ValueSet values, ptrdiff_t bytes)
{
    copy_values((Copy){packed, cells, true, false, values, bytes});
}

void layout_unpack(char *cells, const char *packed, ValueSet values, ptrdiff_t bytes)
{
    copy_values((Copy){cells, packed, false, true, values, bytes});
}

void layout_copy_values(char *to, const char *from, ValueSet values, ptrdiff_t bytes)
{
    copy_values((Copy){to, from, false, false, values, bytes});
}

void layout_copy_cells(RowShape shape, char *to, const char *from, int count)
{
    const ptrdiff_t bytes = count * shape.cell_step;
    if (shape.cell_step != shape.size)
        memcpy(to, from, (size_t)bytes);
    else
        layout_copy_values(to, from, first_values(shape.values), bytes);
}

void layout_pack_cells(RowShape shape, char *packed, const char *cells, int count)
{
    if (shape.cell_step != shape.size)
        layout_copy_cells(shape, packed, cells, count);
    else
        layout_pack(packed, cells, first_values(shape.values), count * shape.size);
}

void layout_unpack_cells(RowShape shape, char *cells, const char *packed, int count)
{
    if (shape.cell_step != shape.size)
        layout_copy_cells(shape, cells, packed, count);
    else
        layout_unpack(cells, packed, first_values(shape.values), count * shape.size);
}
