/* The faces of a 3D block that a CGNS range or list covers. Along a block's edges, the indices of a
 * face or a cell may fit two sides. */
#include "io/grids/cgns_points.h"

static unsigned char *cover_of(const Points *points, clb_side side, Index cell)
{
    const Block *block = &points->plane->block;
    return points->faces + first_face_of(block, (int)side) +
           box_number(side_box(block, side), cell);
}

/* The cells behind the faces that the box has on a side. False if it does not lie on that side. */
static bool lies_on(const Points *points, Corners box, clb_side side, IndexBox *cells)
{
    const Block *block = &points->plane->block;
    const int across = axis_of(side);
    const int end = is_low(side) ? 1 : block->cells[across] + (points->location != CELLS);
    bool lies = box.from[across] == end && box.to[across] == end &&
                (points->across < 0 || points->across == across);
    *cells = side_box(block, side);
    for (int which = 0; which < 2; which++) {
        const int axis = tangent_axis(side, which);
        cells->begin.at[axis] = box.from[axis] - 1;
        cells->end.at[axis] =
            min_int(box.to[axis] - (points->location == VERTICES), block->cells[axis]);
        lies &= box_extent(*cells, axis) > 0;
    }
    return lies;
}

/* Of several sides, a box means one that it fills. Returns how many it may lie on. */
static int cover_box(const Points *points, Corners box)
{
    IndexBox cells[MOST_SIDES];
    int fits[MOST_SIDES], best = 1, count = 0;
    for (clb_side side = CLB_IMIN; side <= CLB_KMAX; side++) {
        fits[side] = lies_on(points, box, side, &cells[side]);
        fits[side] += fits[side] && box_count(cells[side]) == faces_on(&points->plane->block, side);
        count = fits[side] > best ? 1 : count + (fits[side] == best);
        best = max_int(best, fits[side]);
    }
    for (clb_side side = CLB_IMIN; side <= CLB_KMAX; side++)
        if (fits[side] == best)
            FOR_BOX (cell, cells[side])
                *cover_of(points, side, cell) = (unsigned char)max_int(
                    *cover_of(points, side, cell), count > 1 ? MAYBE : COVERED);
    return count;
}

static void note_doubt(const Points *points)
{
    grid_file_note(points->zone->grid, NOTE_CORNER,
                   "%s has faces along an edge of block %d, and the file does not say on which "
                   "side. They are left unnamed.",
                   points->name, points->zone->block);
}

clb_status cgns_cover_range3(const Points *points, Corners box, clb_error *error)
{
    const int sides = cover_box(points, box);
    int spans = 0;
    for (int axis = 0; axis < INDICES; axis++)
        spans += box.from[axis] < box.to[axis];
    if (sides > 1)
        note_doubt(points);
    const bool is_line = points->location == VERTICES && spans < 2;
    return sides > 0 || is_line ? CLB_OK : cgns_refuse_inside(points, error);
}

/* A face in doubt is meant if one that touches it surely is. Returns whether any face is sure. */
static bool settle_edges(const Points *points)
{
    enum { MEANT = COVERED + 1 };
    const Block *block = &points->plane->block;
    for (clb_side side = CLB_IMIN; side <= CLB_KMAX; side++)
        FOR_BOX (cell, side_box(block, side))
            if (*cover_of(points, side, cell) == MAYBE)
                FOR_BOX (near, box_grown(box_of_cell(cell), 1))
                    if (box_holds(side_box(block, side), near) &&
                        *cover_of(points, side, near) == COVERED)
                        *cover_of(points, side, cell) = MEANT;
    bool has_any = false;
    for (int k = 0, count = first_face_of(block, MOST_SIDES); k < count; k++) {
        points->faces[k] = points->faces[k] >= COVERED ? COVERED : OUTSIDE;
        has_any |= points->faces[k] == COVERED;
    }
    return has_any;
}

/* Sets the bit of the vertex in each face round it. Returns whether there is one. */
static bool list_vertex(const Points *points, const int at[FILE_AXES])
{
    const Block *block = &points->plane->block;
    bool is_on_side = false;
    for (int n = 0; n < 4 * MOST_SIDES; n++) {
        const clb_side side = (clb_side)(n / 4);
        Index cell = {{at[AXIS_I] - 1, at[AXIS_J] - 1, at[AXIS_K] - 1}};
        cell = index_moved(index_moved(cell, tangent_axis(side, 0), -(n % 2)),
                           tangent_axis(side, 1), -(n / 2 % 2));
        cell = index_moved(cell, axis_of(side), -!is_low(side));
        if (box_holds(side_box(block, side), cell))
            *cover_of(points, side, cell) |= (unsigned char)(1 << n % 4), is_on_side = true;
    }
    return is_on_side;
}

clb_status cgns_cover_points3(const Points *points, const double *numbers, int count,
                              clb_error *error)
{
    const bool has_vertices = points->location == VERTICES;
    for (int k = 0; k < count; k++, numbers += INDICES) {
        Corners box;
        TRY(cgns_corners_of(points, numbers, numbers, &box, error));
        if (has_vertices ? !list_vertex(points, box.from) : cover_box(points, box) == 0)
            return cgns_refuse_inside(points, error);
    }
    const int all_corners = 15, faces = first_face_of(&points->plane->block, MOST_SIDES);
    for (int k = 0; k < faces && has_vertices; k++)
        points->faces[k] = points->faces[k] == all_corners ? COVERED : OUTSIDE;
    if (!settle_edges(points) && !has_vertices)
        note_doubt(points);
    return CLB_OK;
}
