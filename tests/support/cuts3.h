/* Seeded cuts of a 3D mesh into turned pieces. */
#ifndef CURVLB_TESTS_SUPPORT_CUTS3_H
#define CURVLB_TESTS_SUPPORT_CUTS3_H

#include "mesh/space/pieces.h"

static inline int draw_below(uint64_t *seed, int count)
{
    return (int)((noise(++*seed) + 1) / 2 * count);
}

/* Splits pieces at random, so that they meet on parts of their sides. Returns how many it made. */
static inline int draw_pieces(const clb_mesh *whole, uint64_t seed, int cuts, Piece *pieces)
{
    int count = 0;
    seed *= 1000;
    for (; count < whole->block_count; count++)
        pieces[count] = (Piece){count, block_box(&whole->blocks[count]), same_orientation()};
    while (cuts-- > 0) {
        Piece *low = &pieces[draw_below(&seed, count)];
        const int axis = draw_below(&seed, INDICES), cells = box_extent(low->cells, axis);
        if (cells < 2)
            continue;
        pieces[count] = *low;
        low->cells.end.at[axis] -= 1 + draw_below(&seed, cells - 1);
        pieces[count++].cells.begin.at[axis] = low->cells.end.at[axis];
    }
    for (int k = 0; k < count; k++)
        pieces[k].orientation = orientation_numbered(draw_below(&seed, ORIENTATIONS));
    return count;
}

#endif
