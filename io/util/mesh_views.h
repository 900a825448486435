/* A mesh through the public API alone, which is all that libcurvlb-io sees of it. */
#ifndef CURVLB_IO_UTIL_MESH_VIEWS_H
#define CURVLB_IO_UTIL_MESH_VIEWS_H

#include "base/block.h"

/* `number` counts from 1. */
static inline Block block_of(const clb_mesh *mesh, int number)
{
    const clb_size size = clb_mesh_size(mesh, number);
    if (clb_mesh_dimensions(mesh) == INDICES)
        return space_block(size.i, size.j, size.k, (Vec3 *)clb_mesh_coordinates(mesh, number));
    return plane_block(size.i, size.j, (Point *)clb_mesh_vertices(mesh, number));
}

static inline Box including_range(Box box, const clb_mesh *mesh, clb_range range)
{
    const Block block = block_of(mesh, range.block);
    for (int along = range.first - 1; along < range.last; along++)
        box = including(box, vertex_by_side(&block, range.side, along, 0));
    return box;
}

static inline Box mesh_box(const clb_mesh *mesh)
{
    Box box = empty_box();
    for (int number = 1; number <= clb_mesh_blocks(mesh); number++) {
        const Block block = block_of(mesh, number);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
            box = including_range(box, mesh,
                                  (clb_range){number, side, 1, faces_on(&block, side) + 1});
    }
    return box;
}

/* An axis along which the window has no extent does not count. */
static inline bool misses_box(Box window, Box box)
{
    return (window.low.x < window.high.x &&
            (window.high.x <= box.low.x || window.low.x >= box.high.x)) ||
           (window.low.y < window.high.y &&
            (window.high.y <= box.low.y || window.low.y >= box.high.y));
}

#endif
