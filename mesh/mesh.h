/* The vertices of a structured mesh, in the user's units. */
#ifndef CURVLB_MESH_MESH_H
#define CURVLB_MESH_MESH_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

enum { AXIS_I, AXIS_J, AXES };
enum { SIDES = 4, MOST_CELLS_PER_AXIS = 1 << 24 };

struct clb_mesh {
    int cells[AXES];
    Point *vertices; /* (cells[AXIS_I] + 1) rows of cells[AXIS_J] + 1 */
};

extern const char *const clb_side_names[SIDES];

/* The index that is constant on a side. */
static inline int axis_of(clb_side side) { return side < CLB_JMIN ? AXIS_I : AXIS_J; }
static inline bool is_low(clb_side side) { return side == CLB_IMIN || side == CLB_JMIN; }
static inline clb_side side_at(int axis, bool low) { return (clb_side)(2 * axis + !low); }

static inline Point *vertex_at(const clb_mesh *mesh, int i, int j)
{
    return mesh->vertices + (ptrdiff_t)i * (mesh->cells[AXIS_J] + 1) + j;
}

/* The vertex at `across` on `axis` and at `along` on the other one. */
static inline Point vertex_on(const clb_mesh *mesh, int axis, int across, int along)
{
    return axis == AXIS_I ? *vertex_at(mesh, across, along) : *vertex_at(mesh, along, across);
}

/* A mesh whose vertices the caller fills in. Checks the size, and that it fits in memory. */
clb_status clb_mesh_allocate(int cells_i, int cells_j, clb_mesh **mesh, clb_error *error);

/* Vertex (i, j) is map(i / cells_i, j / cells_j). */
typedef Point MeshMap(const void *context, double xi, double eta);
clb_status clb_mesh_from_map(int cells_i, int cells_j, MeshMap *map, const void *context,
                             clb_mesh **mesh, clb_error *error);

/* Whether the first and last lines of vertices on `axis` coincide, as at an O-grid's seam. */
bool clb_mesh_has_seam(const clb_mesh *mesh, int axis);

#endif
