/* The vertices of a structured mesh, in the user's units. */
#ifndef CURVLB_MESH_MESH_H
#define CURVLB_MESH_MESH_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

enum { AXIS_I, AXIS_J, AXES };
enum { SIDES = 4, MOST_CELLS_PER_AXIS = 1 << 24 };

typedef struct {
    int cells[AXES];
    Point *vertices; /* (cells[AXIS_I] + 1) rows of cells[AXIS_J] + 1 */
} Block;

struct clb_mesh {
    int cells[AXES]; /* TRANSITIONAL: block 1's */
    Point *vertices; /* TRANSITIONAL: block 1's */
    Block *blocks;   /* block n is at n - 1 */
    clb_join *joins;
    clb_range *free_ranges;
    clb_part *parts;
    int block_count, join_count, free_count, part_count;
    clb_error mismatch; /* why the blocks do not fit together, or "" */
    bool finished;
};

extern const char *const side_names[SIDES];

/* The index that is constant on a side. */
static inline int axis_of(clb_side side) { return side < CLB_JMIN ? AXIS_I : AXIS_J; }
static inline bool is_low(clb_side side) { return side == CLB_IMIN || side == CLB_JMIN; }
static inline clb_side side_at(int axis, bool low) { return (clb_side)(2 * axis + !low); }

/* TRANSITIONAL: these two are macros so that they take a mesh as well as a block. */
#define vertex_at(block, i, j)                                                                     \
    ((block)->vertices + (ptrdiff_t)(i) * ((block)->cells[AXIS_J] + 1) + (j))

/* The vertex at `across` on `axis` and at `along` on the other one. */
#define vertex_on(block, axis, across, along)                                                      \
    ((axis) == AXIS_I ? *vertex_at(block, across, along) : *vertex_at(block, along, across))

/* One block, whose vertices the caller fills in before clb_mesh_finish. Checks the size, and that
 * it fits in memory. */
clb_status mesh_allocate(int cells_i, int cells_j, clb_mesh **mesh, clb_error *error);

/* Vertex (i, j) is map(i / cells_i, j / cells_j). */
typedef Point MeshMap(const void *context, double xi, double eta);
clb_status mesh_from_map(int cells_i, int cells_j, MeshMap *map, const void *context,
                         clb_mesh **mesh, clb_error *error);

/* Whether the first and last lines of vertices on `axis` coincide, as at an O-grid's seam. */
bool block_has_seam(const Block *block, int axis);
#define mesh_has_seam(mesh, axis) block_has_seam((mesh)->blocks, axis) /* TRANSITIONAL */

/* Fills in the joins, the free ranges and any mismatch. Fails only for want of memory. */
clb_status joins_find(clb_mesh *mesh, clb_error *error);

#endif
