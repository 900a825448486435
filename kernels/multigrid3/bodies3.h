/* The stream of an external 3D flow, and the bodies that lie in it, as the mesh shows them. */
#ifndef CURVLB_KERNELS_MULTIGRID3_BODIES3_H
#define CURVLB_KERNELS_MULTIGRID3_BODIES3_H

#include "base/point_tree.h"
#include "kernels/boundaries/boundary_table.h"
#include "mesh/domain.h"

/* A far field's, or a uniform inlet's beside a slip side. Zero for a duct or a closed domain. */
Vec3 free_stream3(const Domain *domain, const Boundary *boundaries);

typedef struct {
    Vec3 low, high;
} Bounds3;

/* A body is a connected set of faces that turn the stream. Its size, in the mesh's units, is its
 * length along the stream, or the middle one of its three extents if that is more: a wing's chord,
 * not its span. */
typedef struct {
    TreeNode *faces; /* their middles, labelled by their place in the domain's faces */
    ptrdiff_t count;
    double *sizes;            /* of each face's body, by that label */
    double smallest, largest; /* 0 without a body or a stream */
    Bounds3 bounds;           /* round them all */
    bool *disturbs;           /* by boundary: a body, or an inlet that is not the stream */
} Bodies3;

/* False if memory runs out; free them even then. */
bool bodies3_find(const Domain *domain, const Boundary *boundaries, int boundary_count,
                  Bodies3 *bodies);
void bodies3_free(Bodies3 *bodies);

#endif
