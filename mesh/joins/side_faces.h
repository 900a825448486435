/* Every face on a block's side, in the order of blocks, sides and vertices. For joins.c. */
#ifndef CURVLB_MESH_JOINS_SIDE_FACES_H
#define CURVLB_MESH_JOINS_SIDE_FACES_H

#include "base/point_tree.h"
#include "mesh/mesh.h"

typedef struct {
    Point from, to, inward;
    double size; /* its length or its cell's thickness, whichever is less */
    int block, along;
    clb_side side;
    ptrdiff_t partner; /* the edge that it is joined to, or -1 */
    bool reversed;     /* whether that runs the other way */
    bool named;        /* the grid file gives it a boundary */
} Edge;

typedef struct {
    Edge *edges;
    TreeNode *tree; /* of their middles */
    ptrdiff_t count;
    ptrdiff_t *first;     /* of each side of each block */
    const Edge *plate[2]; /* the first two that coincide, and are kept apart by their names */
} SideFaces;

static inline ptrdiff_t first_edge_of(const SideFaces *side_faces, clb_range range)
{
    return side_faces->first[(range.block - 1) * SIDES + (int)range.side] + range.first - 1;
}

/* Explains, in mesh->mismatch, the first place where blocks overlap or touch without a join. */
void side_faces_find_mismatch(const SideFaces *side_faces, clb_mesh *mesh);

#endif
