/* A mesh's patches of faces, through the public API. */
#ifndef CURVLB_IO_UTIL_PATCH_VIEWS_H
#define CURVLB_IO_UTIL_PATCH_VIEWS_H

#include "io/util/mesh_views.h"

/* Its block is 0 if the list has no such patch. */
static inline clb_patch patch_at(const clb_mesh *mesh, clb_patch_list list, int index)
{
    clb_patch patch = {.size = sizeof patch};
    clb_mesh_get_patch(mesh, list, index, &patch, NULL);
    return patch;
}

static inline IndexBox vertices_of(const clb_patch *patch)
{
    IndexBox box;
    for (int axis = 0; axis < INDICES; axis++) {
        box.begin.at[axis] = min_int(patch->first[axis], patch->last[axis]) - 1;
        box.end.at[axis] = max_int(patch->first[axis], patch->last[axis]);
    }
    return box;
}

static inline IndexBox cells_behind(const Block *block, const clb_patch *patch)
{
    IndexBox box = side_box(block, patch->side);
    for (int which = 0; which < axes_of(block) - 1; which++) {
        const int axis = tangent_axis(patch->side, which);
        box.begin.at[axis] = vertices_of(patch).begin.at[axis];
        box.end.at[axis] = vertices_of(patch).end.at[axis] - 1;
    }
    return box;
}

typedef struct {
    Vec3 low, high;
} Bounds;

static inline Bounds empty_bounds(void)
{
    return (Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline Bounds including_patch(Bounds b, const clb_mesh *mesh, const clb_patch *patch)
{
    const Block block = block_of(mesh, patch->block);
    FOR_BOX (vertex, vertices_of(patch)) {
        const Vec3 at = vertex_in_space(&block, vertex);
        b.low = (Vec3){fmin(b.low.x, at.x), fmin(b.low.y, at.y), fmin(b.low.z, at.z)};
        b.high = (Vec3){fmax(b.high.x, at.x), fmax(b.high.y, at.y), fmax(b.high.z, at.z)};
    }
    return b;
}

#endif
