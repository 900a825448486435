/* What lies across each side of each cell in a list. */
#ifndef CURVLB_IO_CELLS_NEIGHBOURS_H
#define CURVLB_IO_CELLS_NEIGHBOURS_H

#include "io/cells/cell_list.h"

/* A side holds a cell's number, or a negative code. A named face parts the cells on its two sides,
 * so that it ends up on the side of a block. */
typedef struct {
    int across[HEX_SIDES];
} Neighbours;

enum { UNNAMED_SIDE = -1 };

/* `is_inner`: the flow passes through it, to another cell. */
static inline int named_side(int group, bool is_inner) { return -2 - (2 * group + is_inner); }
static inline int group_of_side(int code)
{
    return code < UNNAMED_SIDE ? (-2 - code) / 2 : NO_GROUP;
}
static inline bool is_inner_side(int code) { return code < UNNAMED_SIDE && (-2 - code) % 2; }

/* Makes every cell right-handed, and fills in its neighbours. Refuses cells that are inverted or
 * overlap. `note` gets what the user should know of the groups. */
clb_status neighbours_find(CellList *list, Neighbours *neighbours, clb_error *note,
                           clb_error *error);
/* Refuses cells that meet along a part of a side only. */
clb_status refuse_hanging_nodes(const CellList *list, const Neighbours *neighbours,
                                clb_error *error);

#endif
