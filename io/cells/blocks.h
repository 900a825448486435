/* Finding the structured blocks in a list of quadrilaterals or hexahedra. */
#ifndef CURVLB_IO_CELLS_BLOCKS_H
#define CURVLB_IO_CELLS_BLOCKS_H

#include "io/cells/neighbours.h"

/* Cell (i, j, k) is number `first[i * step[0] + j * step[1] + k * step[2]]` of the list. */
typedef struct {
    int size[3];
    const int *first;
    ptrdiff_t step[3];
    int own_axis[3], is_reversed[3]; /* how each index relates to the axes of its cells */
} FoundBlock;

typedef struct {
    ARRAY(FoundBlock) blocks;
    int *cells; /* that the blocks point into */
} Blocking;

/* Turns the cells of each block, with their neighbours, so that their axes agree. The blocks depend
 * only on the mesh, and not on the order of its cells or points. Free it even if this fails. */
clb_status blocks_find(CellList *list, Neighbours *neighbours, Blocking *blocking,
                       clb_error *error);
/* Chooses each block's indices, and cuts it where the mesh has a crease. */
clb_status blocks_arrange(const CellList *list, const Neighbours *neighbours, Blocking *blocking,
                          clb_error *error);
void blocking_free(Blocking *blocking);

/* The coordinate that an index mainly follows, and whether it runs against it. */
typedef struct {
    int coordinate;
    bool is_backward;
} Course;

/* Three for each block, before its indices are chosen. */
clb_status courses_find(const CellList *list, const Neighbours *neighbours,
                        const Blocking *blocking, Course *courses, clb_error *error);

static inline int found_cell(const FoundBlock *block, const int at[3])
{
    return block->first[at[0] * block->step[0] + at[1] * block->step[1] + at[2] * block->step[2]];
}

/* Vertices count from 0 to the size. In 2D, k is 0. */
static inline Vec3 found_vertex(const CellList *list, const FoundBlock *block, const int at[3])
{
    int cell[3], corner = 0;
    for (int axis = 0; axis < 3; axis++) {
        cell[axis] = min_int(at[axis], block->size[axis] - 1);
        corner |= ((at[axis] - cell[axis]) ^ block->is_reversed[axis]) << block->own_axis[axis];
    }
    return corner_at(list, &list->cells.all[found_cell(block, cell)], corner);
}

/* The edge from vertex `from` of a mesh line along `axis`. The line goes through `at`. */
static inline Vec3 found_edge(const CellList *list, const FoundBlock *block, const int at[3],
                              int axis, int from)
{
    int start[3] = {at[0], at[1], at[2]}, end[3] = {at[0], at[1], at[2]};
    start[axis] = from, end[axis] = from + 1;
    return vec3_minus(found_vertex(list, block, end), found_vertex(list, block, start));
}

#endif
