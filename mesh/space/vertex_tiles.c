#include "mesh/space/vertex_tiles.h"

#include "mesh/space/ghosts3.h"

static void copy_vertices(const Block *block, View view)
{
    IndexBox lines = view.box;
    lines.end.at[AXIS_K] = lines.begin.at[AXIS_K] + 1;
    FOR_BOX (start, lines) {
        const Vec3 *from = point_at(block, start);
        Vec3 *to = item_of(&view, start);
        for (ptrdiff_t k = 0; k < box_extent(view.box, AXIS_K); k++)
            to[k * view.stride[AXIS_K]] = from[k];
    }
}

__attribute__((noinline)) static void extrapolate(const Domain *domain, View view, FaceRef face)
{
    const int axis = axis_of(face.side), inward = -outward_of(face.side);
    const int edge = corner_of(face, 0).at[axis];
    Vec3 points[3 * VERTEX_TILE * VERTEX_TILE];
    IndexBox box = view.box;
    box.begin.at[axis] = is_low(face.side) ? 0 : edge - 2;
    box.end.at[axis] = box.begin.at[axis] + 3;
    const View near = view_of(points, 1, box);
    const ptrdiff_t step = inward * near.stride[axis];
    fill_vertices(domain, face.block, near);
    FOR_BOX (vertex, view.box) {
        const int layer = (edge - vertex.at[axis]) * inward;
        const Vec3 *first = item_of(&near, index_moved(vertex, axis, inward * layer));
        *item_of(&view, vertex) = extrapolated3(*first, first[step], &first[2 * step], layer);
    }
}

static void take_across(const Domain *domain, View view, FaceRef face)
{
    const Crossing crossing = crossing_at(domain, face);
    fill_vertices(domain, crossing.block, view_across(view, &crossing, vertex_across));
    if (crossing.motion)
        FOR_BOX (vertex, view.box)
            *item_of(&view, vertex) =
                moved3(domain->motions3[crossing.motion], *item_of(&view, vertex));
}

/* The view lies past one or more sides. False unless one plain rule serves all of it. */
static bool fill_by_one_rule(const Domain *domain, int block, View view)
{
    const Block *held = &domain->zones[block].block;
    IndexBox touched = view.box;
    FaceRef rule = {0};
    int joins = 0;
    for (int axis = 0; axis < INDICES; axis++)
        touched.begin.at[axis]--;
    touched = shadow_on(block_box(held), touched);
    for (int axis = 0; axis < INDICES; axis++) {
        const int at = view.box.begin.at[axis];
        if (at >= 0 && at <= held->cells[axis])
            continue;
        const FacePatch shadow = {block, side_at(axis, at < 0), touched};
        if (first_unlike(domain, shadow, &(FaceRef){0}))
            return false;
        const bool is_joined = face_at(domain, first_face_of(shadow))->boundary == JOINED;
        rule = is_joined || joins == 0 ? first_face_of(shadow) : rule;
        joins += is_joined;
    }
    if (joins > 1 ||
        (joins == 0 && (face_at(domain, rule)->mirrors || held->cells[axis_of(rule.side)] < 2)))
        return false;
    (joins ? take_across : extrapolate)(domain, view, rule);
    return true;
}

void fill_vertices(const Domain *domain, int block, View view)
{
    const Block *held = &domain->zones[block].block;
    for (int axis = 0; axis < INDICES; axis++) {
        const int cut = cut_at_side(view.box, axis, held->cells[axis] + 1);
        if (cut > view.box.begin.at[axis]) {
            fill_vertices(domain, block, half_of(view, axis, cut, true));
            fill_vertices(domain, block, half_of(view, axis, cut, false));
            return;
        }
    }
    if (box_holds(vertex_box(held), view.box.begin))
        copy_vertices(held, view);
    else if (!fill_by_one_rule(domain, block, view))
        FOR_BOX (vertex, view.box)
            *item_of(&view, vertex) = vertex_or_ghost3(domain, block, vertex);
}
