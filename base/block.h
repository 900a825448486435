/* A view of one block's vertices. It needs only the public API, so both libraries use it. */
#ifndef CURVLB_BASE_BLOCK_H
#define CURVLB_BASE_BLOCK_H

#include "base/index.h"
#include "base/vec3.h"
#include "curvlb/mesh.h"

#include <stdbool.h>

/* A 2D block has SIDES sides, and a 3D one MOST_SIDES. */
enum { SIDES = 4, MOST_SIDES = 6, MOST_CELLS_PER_AXIS = 1 << 24 };

typedef struct {
    int begin, end;
} Range;

static inline int length_of(Range range) { return range.end - range.begin; }
static inline bool contains(Range range, int index)
{
    return index >= range.begin && index < range.end;
}

/* The lines of vertices round some rows of cells. */
static inline Range lines_round(Range rows)
{
    return (Range){rows.begin, rows.end + (length_of(rows) > 0)};
}

typedef struct {
    int cells[INDICES];
    bool is_3d;
    Point *vertices; /* in 2D: (cells[AXIS_I] + 1) rows of cells[AXIS_J] + 1 */
    Vec3 *points;    /* in 3D: in the order of vertex_box */
} Block;

static inline Block plane_block(int cells_i, int cells_j, Point *vertices)
{
    return (Block){{cells_i, cells_j, 1}, .vertices = vertices};
}

static inline Block space_block(int cells_i, int cells_j, int cells_k, Vec3 *points)
{
    return (Block){{cells_i, cells_j, cells_k}, .is_3d = true, .points = points};
}

static inline int axes_of(const Block *block) { return block->is_3d ? INDICES : AXES; }
static inline int sides_of(const Block *block) { return 2 * axes_of(block); }

/* A row is all the cells of one i. */
static inline IndexBox rows_box(const Block *block, Range rows)
{
    return (IndexBox){{{rows.begin, 0, 0}},
                      {{rows.end, block->cells[AXIS_J], block->cells[AXIS_K]}}};
}

static inline IndexBox block_box(const Block *block)
{
    return rows_box(block, (Range){0, block->cells[AXIS_I]});
}

static inline int cells_in_row(const Block *block)
{
    return block->cells[AXIS_J] * block->cells[AXIS_K];
}
static inline ptrdiff_t cells_in(const Block *block) { return box_count(block_box(block)); }

/* The index that is constant on a side. */
static inline int axis_of(clb_side side) { return (int)side / 2; }
static inline bool is_low(clb_side side) { return (int)side % 2 == 0; }
static inline clb_side side_at(int axis, bool low) { return (clb_side)(2 * axis + !low); }
static inline int outward_of(clb_side side) { return is_low(side) ? -1 : 1; }
/* The index that runs along a side. Whatever calls this holds only in 2D. */
static inline int tangent_of(clb_side side) { return 1 - axis_of(side); }

/* The first (0) or the second (1) of the other two indices, in the order i, j, k. */
static inline int tangent_axis(clb_side side, int which)
{
    return which + (which >= axis_of(side));
}

/* The layer of cells behind a side. Its faces are numbered as these are. */
static inline IndexBox side_box(const Block *block, clb_side side)
{
    const int axis = axis_of(side);
    IndexBox box = block_box(block);
    box.begin.at[axis] = is_low(side) ? 0 : block->cells[axis] - 1;
    box.end.at[axis] = box.begin.at[axis] + 1;
    return box;
}

static inline int faces_on(const Block *block, clb_side side)
{
    return block->cells[tangent_axis(side, 0)] * block->cells[tangent_axis(side, 1)];
}

static inline IndexBox vertex_box(const Block *block)
{
    const int *cells = block->cells;
    return (IndexBox){
        .end = {{cells[AXIS_I] + 1, cells[AXIS_J] + 1, cells[AXIS_K] + block->is_3d}}};
}

/* Of a 3D block. */
static inline Vec3 *point_at(const Block *block, Index vertex)
{
    return block->points + box_number(vertex_box(block), vertex);
}

static inline Point *vertex_at(const Block *block, int i, int j)
{
    return block->vertices + (ptrdiff_t)i * (block->cells[AXIS_J] + 1) + j;
}

/* Of a block of either kind. */
static inline Vec3 vertex_in_space(const Block *block, Index vertex)
{
    return block->is_3d ? *point_at(block, vertex)
                        : vec3_of(*vertex_at(block, vertex.at[AXIS_I], vertex.at[AXIS_J]));
}

/* The vertex at `across` on `axis` and at `along` on the other one. */
static inline Point vertex_on(const Block *block, int axis, int across, int along)
{
    return axis == AXIS_I ? *vertex_at(block, across, along) : *vertex_at(block, along, across);
}

/* The vertex `layer` lines in from a side. */
static inline Point vertex_by_side(const Block *block, clb_side side, int along, int layer)
{
    const int axis = axis_of(side);
    return vertex_on(block, axis, is_low(side) ? layer : block->cells[axis] - layer, along);
}

/* A face from its first vertex to its second. */
static inline Point edge_of_face(const Block *block, clb_side side, int along)
{
    return minus(vertex_by_side(block, side, along + 1, 0), vertex_by_side(block, side, along, 0));
}

/* The unit normal of a face that points into the block. */
static inline Point inward_normal(const Block *block, clb_side side, int along)
{
    const Point normal = unit(left_of(edge_of_face(block, side, along)));
    Point inward = {0, 0};
    for (int k = along; k <= along + 1; k++)
        inward = plus(inward,
                      minus(vertex_by_side(block, side, k, 1), vertex_by_side(block, side, k, 0)));
    return scaled(dot(normal, inward) > 0 ? 1 : -1, normal);
}

/* Whether the first and last lines of vertices on `axis` coincide, as at an O-grid's seam. */
static inline bool block_has_seam(const Block *block, int axis)
{
    /* Wide enough for a seam written in single precision or with six digits. */
    const double share_of_a_cell = 1e-2;
    for (int along = 0; along <= faces_on(block, side_at(axis, true)); along++) {
        const Point first = vertex_on(block, axis, 0, along);
        const double gap = norm(minus(vertex_on(block, axis, block->cells[axis], along), first));
        if (!(gap < share_of_a_cell * norm(minus(vertex_on(block, axis, 1, along), first))))
            return false;
    }
    return true;
}

#endif
