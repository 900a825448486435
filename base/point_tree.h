/* A k-d tree, to find points near a place in about log(count) time at any scale. */
#ifndef CURVLB_BASE_POINT_TREE_H
#define CURVLB_BASE_POINT_TREE_H

#include "base/vec3.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    Point at;
    double z;        /* 0 in a plane */
    ptrdiff_t label; /* the caller's */
    int axis;        /* along which it splits */
} TreeNode;

static inline TreeNode tree_node3(Vec3 at, ptrdiff_t label)
{
    return (TreeNode){{at.x, at.y}, at.z, label, 0};
}

/* Orders the nodes in place. A range's middle node splits the rest of it. */
void tree_build(TreeNode *nodes, ptrdiff_t count);
const TreeNode *tree_nearest(const TreeNode *nodes, ptrdiff_t count, Point at);
/* The same, or NULL if its distance squared is above `most`. Of several as near, both give the one
 * with the least label. */
const TreeNode *tree_nearest_within(const TreeNode *nodes, ptrdiff_t count, Point at, double most);

typedef void TreeVisitor(void *context, ptrdiff_t label);
void tree_visit(const TreeNode *nodes, ptrdiff_t count, Point at, double radius, TreeVisitor *visit,
                void *context);

/* The same in space. */
const TreeNode *tree_nearest3(const TreeNode *nodes, ptrdiff_t count, Vec3 at);
void tree_visit3(const TreeNode *nodes, ptrdiff_t count, Vec3 at, double radius, TreeVisitor *visit,
                 void *context);

#endif
