/* Arrays of vectors over a box of indices, which may be seen from the block across a join. */
#ifndef CURVLB_MESH_SPACE_VIEWS_H
#define CURVLB_MESH_SPACE_VIEWS_H

#include "mesh/crossing.h"

typedef struct {
    Vec3 *first; /* of the box's first item */
    ptrdiff_t stride[INDICES];
    IndexBox box;
} View;

/* Each item has `vectors` of them. */
static inline View view_of(Vec3 *array, int vectors, IndexBox box)
{
    const ptrdiff_t line = (ptrdiff_t)vectors * box_extent(box, AXIS_K);
    return (View){array, {line * box_extent(box, AXIS_J), line, vectors}, box};
}

static inline Vec3 *item_of(const View *view, Index at)
{
    const int *first = view->box.begin.at;
    return view->first + view->stride[AXIS_I] * (at.at[AXIS_I] - first[AXIS_I]) +
           view->stride[AXIS_J] * (at.at[AXIS_J] - first[AXIS_J]) +
           view->stride[AXIS_K] * (at.at[AXIS_K] - first[AXIS_K]);
}

static inline View part_of(View view, IndexBox box)
{
    view.first = item_of(&view, box.begin);
    view.box = box;
    return view;
}

/* The part below `cut`, or the rest. */
static inline View half_of(View view, int axis, int cut, bool low)
{
    IndexBox box = view.box;
    (low ? &box.end : &box.begin)->at[axis] = cut;
    return part_of(view, box);
}

/* The same items, under the other block's indices. `map` is cell_across or vertex_across. */
static inline View view_across(View view, const Crossing *crossing,
                               Index (*map)(const Crossing *, Index))
{
    const Orientation turn = crossing->orientation;
    Index start = view.box.begin;
    View there = view;
    for (int m = 0; m < INDICES; m++) {
        start.at[m] = turn.sign[m] > 0 ? start.at[m] : view.box.end.at[m] - 1;
        there.stride[turn.axis[m]] = turn.sign[m] * view.stride[m];
    }
    there.first = item_of(&view, start);
    there.box.begin = there.box.end = map(crossing, start);
    for (int m = 0; m < INDICES; m++)
        there.box.end.at[turn.axis[m]] += box_extent(view.box, m);
    return there;
}

/* Where a box reaches across an end of 0 to `count`; or else its beginning. */
static inline int cut_at_side(IndexBox box, int axis, int count)
{
    const int begin = box.begin.at[axis], end = box.end.at[axis];
    return begin < 0 && end > 0 ? 0 : begin < count && end > count ? count : begin;
}

/* What is nearest to `box` within `whole`. */
static inline IndexBox shadow_on(IndexBox whole, IndexBox box)
{
    const Index last = {{box.end.at[AXIS_I] - 1, box.end.at[AXIS_J] - 1, box.end.at[AXIS_K] - 1}};
    return (IndexBox){box_clamp(whole, box.begin), box_of_cell(box_clamp(whole, last)).end};
}

#endif
