/* Finding the faces of a 3D domain that lie at a place. */
#ifndef CURVLB_MESH_SPACE_FACE_TREE_H
#define CURVLB_MESH_SPACE_FACE_TREE_H

#include "base/point_tree.h"
#include "mesh/domain.h"

/* Of the faces' middles. A node's label is its face's place in domain->faces. */
typedef struct {
    const Domain *domain;
    TreeNode *nodes;
    ptrdiff_t count;
} FaceTree;

/* Of all faces, or of those whose boundary is `wanted`. False without memory. Free `nodes`. */
bool face_tree_build(FaceTree *tree, const Domain *domain, const int *wanted);
FaceRef face_labelled(const Domain *domain, ptrdiff_t label);
static inline ptrdiff_t label_of(const Domain *domain, FaceRef face)
{
    return face_at(domain, face) - domain->faces;
}

/* A face's shortest edge or its cell's thickness, whichever is less. */
double face_size(const Domain *domain, FaceRef face);

/* A face that lies back to back with another, corner for corner. */
typedef struct {
    FaceRef face;
    Orientation orientation; /* from the other's block to this one's */
} FaceMatch;

/* Looks for a face that is not joined, and that `motion` carries `face` against. */
bool face_tree_match(const FaceTree *tree, FaceRef face, Motion3 motion, FaceMatch *match);

#endif
