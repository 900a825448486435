/* The planes that pictures show. Each is square to one of x, y and z, which count from 0. A 2D mesh
 * is its own plane, square to z. */
#ifndef CURVLB_IO_UTIL_SLICES_H
#define CURVLB_IO_UTIL_SLICES_H

#include "io/util/mesh_views.h"

/* The axis that runs to the right in the picture, for 0, or upward, for 1. */
static inline int slice_axis(int normal, int which) { return which + (which >= normal); }

static inline Point on_slice(const double vector[3], int normal)
{
    return (Point){vector[slice_axis(normal, 0)], vector[slice_axis(normal, 1)]};
}

typedef struct {
    double low[3], high[3];
} Bounds;

static inline Bounds empty_bounds(void)
{
    return (Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline void bounds_include(Bounds *bounds, const double *points, ptrdiff_t count)
{
    for (ptrdiff_t n = 0; n < 3 * count; n++) {
        bounds->low[n % 3] = points[n] < bounds->low[n % 3] ? points[n] : bounds->low[n % 3];
        bounds->high[n % 3] = points[n] > bounds->high[n % 3] ? points[n] : bounds->high[n % 3];
    }
}

static inline Bounds mesh_bounds(const clb_mesh *mesh)
{
    if (clb_mesh_dimensions(mesh) == 2) {
        const Box box = mesh_box(mesh);
        return (Bounds){{box.low.x, box.low.y, 0}, {box.high.x, box.high.y, 0}};
    }
    Bounds bounds = empty_bounds();
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++) {
        const clb_size n = clb_mesh_size(mesh, block);
        bounds_include(&bounds, clb_mesh_coordinates(mesh, block),
                       (ptrdiff_t)(n.i + 1) * (n.j + 1) * (n.k + 1));
    }
    return bounds;
}

static inline Box bounds_on_slice(Bounds bounds, int normal)
{
    return (Box){on_slice(bounds.low, normal), on_slice(bounds.high, normal)};
}

#endif
