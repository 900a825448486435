/* Where cells meet with different spacing, two free faces start from one place along the same
 * lines, and end at different ones. */
#include "io/cells/neighbours.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    float place[3]; /* rounded, since the two faces need not share their points */
    int cell, point, ends[2];
    bool is_boundary; /* as the file says */
} FaceCorner;

typedef ARRAY(FaceCorner) FaceCorners;

static int by_place(const void *first, const void *second)
{
    const FaceCorner *a = first, *b = second;
    for (int c = 0; c < 3; c++)
        if (a->place[c] != b->place[c])
            return ORDER(a->place[c], b->place[c]);
    return ORDER(a->cell, b->cell);
}

static clb_status add_corners(const CellList *list, int cell, int side, int group, double offset,
                              FaceCorners *corners, clb_error *error)
{
    const int count = face_points_of(list);
    int p[4];
    side_points(list->dimensions, &list->cells.all[cell], side, p);
    /* blockMesh calls every face empty that it was not told of. */
    const bool is_boundary =
        group != NO_GROUP && strcmp(list->groups.all[group].kind, "empty") != 0;
    for (int k = 0; k < count; k++) {
        const Vec3 at = list->points.all[p[k]];
        const FaceCorner corner = {
            {(float)(at.x + offset), (float)(at.y + offset), (float)(at.z + offset)},
            cell,
            p[k],
            {p[(k + 1) % count], p[(k + count - 1) % count]},
            is_boundary};
        TRY(APPEND(*corners, error, corner));
    }
    return CLB_OK;
}

/* The faces look opposite ways, so one's first edge lies along the other's second. Returns the
 * largest ratio of an edge of `a` to that of `b`, or 0 if they do not lie so. */
static double overhang(const CellList *list, const FaceCorner *a, const FaceCorner *b)
{
    const Vec3 *at = list->points.all;
    const double gap = vec3_norm(vec3_minus(at[a->point], at[b->point]));
    double most = 0;
    for (int k = 0; k < 2; k++) {
        const Vec3 ours = vec3_minus(at[a->ends[k]], at[a->point]);
        const Vec3 theirs = vec3_minus(at[b->ends[1 - k]], at[b->point]);
        const double own = vec3_norm(ours), other = vec3_norm(theirs), parallel = 1 - 5e-5;
        if (vec3_dot(ours, theirs) < parallel * own * other || gap > 1e-3 * fmin(own, other))
            return 0;
        most = fmax(most, own / other);
    }
    return most;
}

static clb_status search(const CellList *list, const Neighbours *neighbours, FaceCorners *corners,
                         clb_error *error)
{
    enum { MOST_AT_A_PLACE = 24 };
    double offset = 0; /* keeps coordinates away from 0, where a float would show their noise */
    for (int k = 0; k < list->points.count; k++)
        offset = worse(offset, 4 * vec3_dot(list->points.all[k], list->points.all[k]));
    offset = sqrt(offset);
    for (int cell = 0; cell < list->cells.count; cell++)
        for (int side = 0; side < sides_of_cells(list); side++)
            if (neighbours[cell].across[side] < 0)
                TRY(add_corners(list, cell, side, group_of_side(neighbours[cell].across[side]),
                                offset, corners, error));
    if (corners->count > 0)
        qsort(corners->all, (size_t)corners->count, sizeof *corners->all, by_place);
    for (int n = 0; n < corners->count; n++)
        for (int k = max_int(0, n - MOST_AT_A_PLACE);
             k < min_int(n + MOST_AT_A_PLACE, corners->count); k++) {
            const FaceCorner *a = &corners->all[n], *b = &corners->all[k];
            if (a->place[0] == b->place[0] && a->place[1] == b->place[1] &&
                a->place[2] == b->place[2] && a->cell != b->cell &&
                !(a->is_boundary && b->is_boundary) && overhang(list, a, b) > 1.02)
                return FAIL(error, CLB_BAD_INPUT,
                            "%s, has a hanging node: %s, meets only a part of its side. Give "
                            "blocks the same cells where they meet.",
                            describe_cell(list, a->cell).text, describe_cell(list, b->cell).text);
        }
    return CLB_OK;
}

clb_status refuse_hanging_nodes(const CellList *list, const Neighbours *neighbours,
                                clb_error *error)
{
    FaceCorners corners = {0};
    const clb_status status = search(list, neighbours, &corners, error);
    free(corners.all);
    return status;
}
