/* The stream of an external flow, and the bodies that lie in it, as the mesh shows them. */
#ifndef CURVLB_KERNELS_MULTIGRID_BODIES_H
#define CURVLB_KERNELS_MULTIGRID_BODIES_H

#include "base/point_tree.h"
#include "kernels/problem.h"

/* A far field's, or a uniform inlet's beside a slip side. Zero for a duct or a closed domain. */
Point free_stream_of(const Problem *problem);

/* A body is a connected run of faces that turn the stream: walls, and slip sides that lie across
 * it. Its size is the greatest distance within it, in the mesh's units. */
typedef struct {
    TreeNode *faces; /* their middles, labelled by their place in the domain's faces */
    ptrdiff_t count;
    double *sizes;            /* of each face's body, by that label */
    double smallest, largest; /* 0 without a body */
    double
        fewest_slender_faces;  /* on any body that is more like a plate than a disc; or infinite */
    Box box;                   /* round them all */
    bool *disturbs;            /* by boundary: a body, or an inlet that is not the stream */
    const Face *attached_body; /* the face of one that meets another kind of boundary, or NULL */
} Bodies;

/* False if memory runs out; free them even then. */
bool bodies_find(const Problem *problem, Bodies *bodies);
void bodies_free(Bodies *bodies);

#endif
