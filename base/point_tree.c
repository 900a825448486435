#include "base/point_tree.h"

static double key_of(Point at, bool y) { return y ? at.y : at.x; }

/* Hoare's selection: puts the middle node in its sorted place. */
static void select_middle(TreeNode *nodes, ptrdiff_t count, bool y)
{
    const ptrdiff_t middle = count / 2;
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const double share = (noise((uint64_t)(low * count + high)) + 1) / 2;
        const double pivot = key_of(nodes[low + (ptrdiff_t)(share * (double)(high - low))].at, y);
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (key_of(nodes[left].at, y) < pivot)
                left++;
            while (key_of(nodes[right].at, y) > pivot)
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
    Box box = empty_box();
    for (ptrdiff_t k = 0; k < count; k++)
        box = including(box, nodes[k].at);
    const bool y = box.high.y - box.low.y > box.high.x - box.low.x;
    const ptrdiff_t middle = count / 2;
    select_middle(nodes, count, y);
    nodes[middle].splits_y = y;
    tree_build(nodes, middle);
    tree_build(nodes + middle + 1, count - middle - 1);
}

typedef struct {
    Point at;
    const TreeNode *best;
    double least;
} Search;

static void descend(const TreeNode *nodes, ptrdiff_t count, Search *search)
{
    if (count < 1)
        return;
    const ptrdiff_t middle = count / 2;
    const Point offset = minus(search->at, nodes[middle].at);
    const bool ties = dot(offset, offset) == search->least;
    if (ties ? !search->best || nodes[middle].label < search->best->label
             : dot(offset, offset) < search->least) {
        search->least = dot(offset, offset);
        search->best = nodes + middle;
    }
    const double past = key_of(offset, nodes[middle].splits_y);
    for (int turn = 0; turn < 2 && (turn == 0 || past * past <= search->least); turn++) {
        if ((past < 0) == (turn == 0))
            descend(nodes, middle, search);
        else
            descend(nodes + middle + 1, count - middle - 1, search);
    }
}

const TreeNode *tree_nearest_within(const TreeNode *nodes, ptrdiff_t count, Point at, double most)
{
    Search search = {at, NULL, most};
    descend(nodes, count, &search);
    return search.best;
}

const TreeNode *tree_nearest(const TreeNode *nodes, ptrdiff_t count, Point at)
{
    const TreeNode *nearest = tree_nearest_within(nodes, count, at, INFINITY);
    return nearest || count < 1 ? nearest : nodes; /* for a place that is not a number */
}

void tree_visit(const TreeNode *nodes, ptrdiff_t count, Point at, double radius, TreeVisitor *visit,
                void *context)
{
    if (count < 1)
        return;
    const ptrdiff_t middle = count / 2;
    const Point offset = minus(at, nodes[middle].at);
    if (dot(offset, offset) <= radius * radius)
        visit(context, nodes[middle].label);
    const double past = key_of(offset, nodes[middle].splits_y);
    if (past <= radius)
        tree_visit(nodes, middle, at, radius, visit, context);
    if (past >= -radius)
        tree_visit(nodes + middle + 1, count - middle - 1, at, radius, visit, context);
}
