/* From a CGNS range or list of points to the faces that it covers. A point is a vertex, or else a
 * face or a cell, which has the indices of its lowest vertex. */
#include "base/memory.h"
#include "io/grids/cgns_points.h"

#include <stdlib.h>
#include <string.h>

clb_status cgns_refuse_inside(const Points *points, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT, "the boundary %s lies inside block %d, not on a side.",
                points->name, points->zone->block);
}

clb_status cgns_corners_of(const Points *points, const double *one, const double *other,
                           Corners *box, clb_error *error)
{
    *box = (Corners){{1, 1, 1}, {1, 1, 1}};
    for (int k = 0; k < min_int(points->zone->indices, FILE_AXES); k++) {
        const int last = points->plane->vertices[k];
        if (!(one[k] >= 1 && other[k] >= 1 && one[k] <= last && other[k] <= last))
            return FAIL(error, CLB_BAD_INPUT,
                        "the boundary %s runs past the end: it has %c = %g to %g, and the zone "
                        "has vertices 1 to %d.",
                        points->name, "ijk"[k], one[k], other[k], last);
        box->from[k] = (int)fmin(one[k], other[k]);
        box->to[k] = (int)fmax(one[k], other[k]);
    }
    return CLB_OK;
}

static bool lies_on(const Points *points, Corners box, clb_side side)
{
    const int across = points->plane->index[axis_of(side)];
    const int along = points->plane->index[1 - axis_of(side)];
    const int *n = points->plane->vertices;
    const int end = is_low(side) ? 1 : n[across] - (points->location == CELLS);
    return box.from[across] == end && box.to[across] == end &&
           (points->across < 0 || points->across == across) && box.from[along] < n[along];
}

/* Returns whether the box lies on any side. */
static bool cover_box(const Points *points, Corners box)
{
    const Block *block = &points->plane->block;
    int sides = 0;
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        sides += lies_on(points, box, side);
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const int along = points->plane->index[1 - axis_of(side)];
        const int end =
            min_int(box.to[along] - (points->location == VERTICES), faces_on(block, side));
        unsigned char *faces = points->faces + first_face_of(block, (int)side);
        for (int k = box.from[along] - 1; k < end && lies_on(points, box, side); k++)
            faces[k] = (unsigned char)max_int(faces[k], sides > 1 ? MAYBE : COVERED);
    }
    return sides > 0;
}

/* A patch that lies in one of the planes is no boundary of a 2D flow. */
static bool is_in_plane(const Points *points, Corners box)
{
    const int thin = points->plane->thin, planes = points->plane->vertices[thin];
    const int *index = points->plane->index;
    if (points->across >= 0)
        return points->across == thin;
    return (points->location == FACES && planes > 1 && box.from[thin] == planes) ||
           (box.from[index[AXIS_I]] < box.to[index[AXIS_I]] &&
            box.from[index[AXIS_J]] < box.to[index[AXIS_J]]);
}

static bool is_one_vertex(const Points *points, Corners box)
{
    const int i = points->plane->index[AXIS_I], j = points->plane->index[AXIS_J];
    return points->location == VERTICES && box.from[i] == box.to[i] && box.from[j] == box.to[j];
}

static clb_status cover_range(const Points *points, const Node *range, clb_error *error)
{
    const ptrdiff_t indices = points->zone->indices;
    double ends[2 * FILE_AXES];
    Corners box;
    TRY(node_numbers(range, 2 * indices, ends, error));
    TRY(cgns_corners_of(points, ends, ends + indices, &box, error));
    if (points->plane->block.is_3d)
        return cgns_cover_range3(points, box, error);
    return is_in_plane(points, box) || is_one_vertex(points, box) || cover_box(points, box)
               ? CLB_OK
               : cgns_refuse_inside(points, error);
}

/* For each vertex of each side: 0, the plane in which it was listed, or LISTED once it has been in
 * two planes, or in the only one. A face is covered if both its ends are LISTED. */
enum { LISTED = -1 };

static int *listed_on(const Block *block, int *listed, clb_side side)
{
    return listed + first_face_of(block, (int)side) + (int)side;
}

static bool list_vertex(const Points *points, const int at[FILE_AXES], int *listed)
{
    const Plane *plane = points->plane;
    bool on_side = false;
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const int across = plane->index[axis_of(side)], along = plane->index[1 - axis_of(side)];
        if (at[across] != (is_low(side) ? 1 : plane->vertices[across]))
            continue;
        int *seen = listed_on(&plane->block, listed, side) + at[along] - 1;
        *seen = plane->vertices[plane->thin] == 1 || (*seen && *seen != at[plane->thin])
                    ? LISTED
                    : at[plane->thin];
        on_side = true;
    }
    return on_side;
}

static clb_status cover_points(const Points *points, const double *numbers, int count, int *listed,
                               clb_error *error)
{
    const Block *block = &points->plane->block;
    bool on_sides = true;
    for (int k = 0; k < count; k++, numbers += points->zone->indices) {
        Corners box;
        TRY(cgns_corners_of(points, numbers, numbers, &box, error));
        on_sides &= points->location == VERTICES
                        ? list_vertex(points, box.from, listed)
                        : is_in_plane(points, box) || cover_box(points, box);
    }
    if (!on_sides) {
        memset(points->faces, OUTSIDE, (size_t)first_face_of(block, SIDES));
        return points->plane->vertices[points->plane->thin] > 1 || count >= cells_in(block)
                   ? CLB_OK /* it covers a plane */
                   : cgns_refuse_inside(points, error);
    }
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const int *vertices = listed_on(block, listed, side);
        for (int k = 0; k < faces_on(block, side); k++)
            if (vertices[k] == LISTED && vertices[k + 1] == LISTED)
                points->faces[first_face_of(block, (int)side) + k] = COVERED;
    }
    return CLB_OK;
}

static clb_status cover_list(const Points *points, const Node *list, clb_error *error)
{
    const ptrdiff_t count = (ptrdiff_t)list->shape[1] * points->zone->indices;
    TRY(memory_check((double)count * sizeof(double), "reading it", error));
    double *numbers = calloc((size_t)count + 1, sizeof *numbers);
    int *listed =
        calloc((size_t)first_face_of(&points->plane->block, SIDES) + SIDES, sizeof *listed);
    clb_status status = numbers && listed ? node_numbers(list, count, numbers, error)
                                          : FAIL(error, CLB_NO_MEMORY, "no memory to read it.");
    if (status == CLB_OK && points->plane->block.is_3d)
        status = cgns_cover_points3(points, numbers, list->shape[1], error);
    else if (status == CLB_OK)
        status = cover_points(points, numbers, list->shape[1], listed, error);
    free(numbers);
    free(listed);
    return status;
}

static clb_status read_location(const Node *owner, Points *points, clb_error *error)
{
    NodeText location;
    TRY(node_text(node_next(owner, NULL, "GridLocation_t"), &location, error));
    const char *word = location.text;
    if (strcmp(word, "CellCenter") == 0)
        points->location = CELLS;
    else if (strstr(word, "Center") || node_named(owner, "ElementRange") ||
             node_named(owner, "ElementList"))
        points->location = FACES;
    if (*word >= 'I' && *word <= 'K' && strcmp(word + 1, "FaceCenter") == 0)
        points->across = *word - 'I';
    return CLB_OK;
}

clb_status cgns_find_faces(const CgnsZone *zone, const Node *owner, unsigned char *faces,
                           clb_error *error)
{
    Points points = {zone, &zone->grid->planes[zone->block - 1], owner->name, VERTICES, -1, faces};
    const Block *block = &points.plane->block;
    memset(faces, OUTSIDE, (size_t)first_face_of(block, sides_of(block)));
    TRY(read_location(owner, &points, error));
    static const char *const sets[] = {"PointRange", "ElementRange", "PointList", "ElementList"};
    for (int k = 0; k < COUNT(sets); k++)
        if (node_named(owner, sets[k]))
            return (strstr(sets[k], "Range") ? cover_range : cover_list)(
                &points, node_named(owner, sets[k]), error);
    return FAIL(error, CLB_BAD_INPUT, "the boundary %s has neither a PointRange nor a PointList.",
                owner->name);
}
