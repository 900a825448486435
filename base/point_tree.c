#include "base/point_tree.h"

static Vec3 place_of(const TreeNode *node) { return (Vec3){node->at.x, node->at.y, node->z}; }
static double key_of(const TreeNode *node, int axis) { return vec3_along(place_of(node), axis); }

/* Hoare's selection: puts the middle node in its sorted place. */
static void select_middle(TreeNode *nodes, ptrdiff_t count, int axis)
{
    const ptrdiff_t middle = count / 2;
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const double share = (noise((uint64_t)(low * count + high)) + 1) / 2;
        const double pivot = key_of(nodes + low + (ptrdiff_t)(share * (double)(high - low)), axis);
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (key_of(nodes + left, axis) < pivot)
                left++;
            while (key_of(nodes + right, axis) > pivot)
                right--;
            if (left > right)
                break;
            const TreeNode held = nodes[left];
            nodes[left++] = nodes[right];
            nodes[right--] = held;
        }
        low = right < middle ? left : low;
        high = middle < left ? right : high;
    }
}

void tree_build(TreeNode *nodes, ptrdiff_t count)
{
    if (count < 1)
        return;
    Box box = empty_box(), heights = empty_box();
    for (ptrdiff_t k = 0; k < count; k++) {
        box = including(box, nodes[k].at);
        heights = including(heights, (Point){nodes[k].z, 0});
    }
    const Vec3 size = {box.high.x - box.low.x, box.high.y - box.low.y,
                       heights.high.x - heights.low.x};
    const int axis = size.z > size.x && size.z > size.y ? 2 : size.y > size.x;
    const ptrdiff_t middle = count / 2;
    select_middle(nodes, count, axis);
    nodes[middle].axis = axis;
    tree_build(nodes, middle);
    tree_build(nodes + middle + 1, count - middle - 1);
}

typedef struct {
    Vec3 at;
    const TreeNode *best;
    double least;
} Search;

static void descend(const TreeNode *nodes, ptrdiff_t count, Search *search)
{
    if (count < 1)
        return;
    const ptrdiff_t middle = count / 2;
    const Vec3 offset = vec3_minus(search->at, place_of(nodes + middle));
    const bool ties = vec3_dot(offset, offset) == search->least;
    if (ties ? !search->best || nodes[middle].label < search->best->label
             : vec3_dot(offset, offset) < search->least) {
        search->least = vec3_dot(offset, offset);
        search->best = nodes + middle;
    }
    const double past = vec3_along(offset, nodes[middle].axis);
    for (int turn = 0; turn < 2 && (turn == 0 || past * past <= search->least); turn++) {
        if ((past < 0) == (turn == 0))
            descend(nodes, middle, search);
        else
            descend(nodes + middle + 1, count - middle - 1, search);
    }
}

const TreeNode *tree_nearest_within(const TreeNode *nodes, ptrdiff_t count, Point at, double most)
{
    Search search = {vec3_of(at), NULL, most};
    descend(nodes, count, &search);
    return search.best;
}

const TreeNode *tree_nearest3(const TreeNode *nodes, ptrdiff_t count, Vec3 at)
{
    Search search = {at, NULL, INFINITY};
    descend(nodes, count, &search);
    return search.best || count < 1 ? search.best : nodes; /* for a place that is not a number */
}

const TreeNode *tree_nearest(const TreeNode *nodes, ptrdiff_t count, Point at)
{
    return tree_nearest3(nodes, count, vec3_of(at));
}

void tree_visit(const TreeNode *nodes, ptrdiff_t count, Point at, double radius, TreeVisitor *visit,
                void *context)
{
    tree_visit3(nodes, count, vec3_of(at), radius, visit, context);
}

void tree_visit3(const TreeNode *nodes, ptrdiff_t count, Vec3 at, double radius, TreeVisitor *visit,
                 void *context)
{
    if (count < 1)
        return;
    const ptrdiff_t middle = count / 2;
    const Vec3 offset = vec3_minus(at, place_of(nodes + middle));
    if (vec3_dot(offset, offset) <= radius * radius)
        visit(context, nodes[middle].label);
    const double past = vec3_along(offset, nodes[middle].axis);
    if (past <= radius)
        tree_visit3(nodes, middle, at, radius, visit, context);
    if (past >= -radius)
        tree_visit3(nodes + middle + 1, count - middle - 1, at, radius, visit, context);
}
