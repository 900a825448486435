/* Finds how regular a brick is, and so how little geometry it need store. */
#include "kernels/d3q19/geometry.h"

#include <stdlib.h>
#include <string.h>

/* The share of a cell's side by which round-off in the vertices may hide a regularity. */
static const double tolerance = 1e-10;

static bool is_close(Vec3 a, Vec3 b)
{
    const Vec3 gap = vec3_minus(a, b);
    return vec3_dot(gap, gap) <= tolerance * tolerance * vec3_dot(a, a);
}

/* The ways in which a block departs from a regular one, as bits. */
enum {
    VARIES = 1,
    IS_CURVED = 8,
    IS_UNEVEN = 16,
    IS_NOT_UNIT = 32,
    IS_NOT_EXTRUDED = 64,
    IRREGULARITIES = 127
};

/* `firsts[m]` is the basis of the cell that has 0 for index m. A march's rectilinear update takes
 * each side's length to depend on its own index alone. */
static int irregularities(const Brick *brick, const Basis3 *basis, const Basis3 *firsts[INDICES])
{
    int found = 0;
    for (int r = 0; r < 3; r++) {
        const Vec3 g = basis->g[r];
        for (int m = 0; m < INDICES; m++)
            if (!is_close(g, firsts[m]->g[r]))
                found |= VARIES << m | (m != r ? IS_UNEVEN : 0) |
                         (m == AXIS_K || r == AXIS_K ? IS_NOT_EXTRUDED : 0);
        const double rise = vec3_dot(g, brick->axes[AXIS_K]);
        if (r != AXIS_K && !(rise * rise <= tolerance * tolerance * vec3_dot(g, g)))
            found |= IS_NOT_EXTRUDED;
        if (!is_close(g, vec3_scaled(fabs(vec3_dot(g, brick->axes[r])), brick->axes[r])))
            found |= IS_CURVED;
        if (!is_close(g, brick->axes[r]))
            found |= IS_NOT_UNIT;
    }
    return found;
}

/* `first` is a copy of the brick's first plane. */
static int survey_plane(const Brick *brick, const BasisPlanes *planes, int i, const Basis3 *first)
{
    const IndexBox box = one_plane(planes->box, i);
    const Basis3 *plane = planes_at(planes, box.begin);
    int found = 0;
    FOR_BOX (cell, box) {
        if (indices_outside(brick->box, cell) == INDICES)
            continue;
        const ptrdiff_t at = box_number(box, cell), line = box_extent(box, AXIS_K);
        const Basis3 *firsts[] = {first + at, plane + at - cell.at[AXIS_J] * line,
                                  plane + at - cell.at[AXIS_K]};
        found |= irregularities(brick, plane + at, firsts);
    }
    return found;
}

static int find_axes(Brick *brick, const Basis3 *basis)
{
    for (int m = 0; m < 3; m++)
        brick->axes[m] = vec3_unit(basis->g[m]);
    for (int m = 0; m < 3; m++)
        if (!(fabs(vec3_dot(brick->axes[m], brick->axes[(m + 1) % 3])) <= tolerance))
            return IS_CURVED;
    return 0;
}

/* Returns -1 without memory. */
static int survey(Brick *brick, BasisPlanes *planes)
{
    Range left = {planes->box.begin.at[AXIS_I], planes->box.end.at[AXIS_I]};
    const IndexBox box = one_plane(planes->box, left.begin + 1);
    const size_t bytes = (size_t)box_count(box) * sizeof(Basis3);
    Basis3 *first = malloc(bytes);
    if (!first)
        return -1;
    planes_load(planes, left);
    memcpy(first, planes_at(planes, box.begin), bytes);
    int found = find_axes(brick, planes_at(planes, brick->box.begin));
    while (length_of(left) > 0 && found != IRREGULARITIES) {
        const Range held = planes_load(planes, left);
#pragma omp parallel for schedule(static) num_threads(planes->threads) reduction(| : found)
        for (int i = held.begin; i < held.end; i++)
            if (found != IRREGULARITIES)
                found |= survey_plane(brick, planes, i, first);
        left.begin = held.end;
    }
    free(first);
    return found;
}

static Geometry3 simplest_kind(int found, Form3 form, Geometry3 least)
{
    if (least <= GEOMETRY3_RECTILINEAR && !(found & (IS_CURVED | IS_UNEVEN)))
        return found & IS_NOT_UNIT || form != FORM_PLAIN ? GEOMETRY3_RECTILINEAR : least;
    return least <= GEOMETRY3_EXTRUDED && !(found & IS_NOT_EXTRUDED) ? GEOMETRY3_EXTRUDED
                                                                     : GEOMETRY3_GENERAL;
}

bool geometry_survey(Brick *brick, BasisPlanes *planes, const Tuning3 *tuning)
{
    const Problem3 *problem = planes->problem;
    const int found = tuning->variant->is_reference || box_count(brick->box) == 0
                          ? IRREGULARITIES
                          : survey(brick, planes);
    if (found < 0)
        return false;
    brick->kind = simplest_kind(found, problem->form, tuning->least_geometry);
    for (int m = 0; m < INDICES; m++)
        brick->varies[m] = found & VARIES << m;
    brick->geometry_width = geometry_width(brick->kind, problem->form);

    const ptrdiff_t record = brick->geometry_width * vector_bytes(brick);
    const ptrdiff_t line = record * (brick->varies[AXIS_K] ? records_with_ends(brick) : 1) +
                           (brick->kind == GEOMETRY3_EXTRUDED ? EXTRUDED_WIDTH * brick->size : 0);
    const ptrdiff_t plane = line * (brick->varies[AXIS_J] ? brick_extent(brick, AXIS_J) + 2 : 1);
    brick->shape.geometry_step = brick->varies[AXIS_K] ? record : 0;
    brick->geometry_line_step[AXIS_J] = brick->varies[AXIS_J] ? line : 0;
    brick->geometry_line_step[AXIS_I] = brick->varies[AXIS_I] ? plane : 0;
    brick->geometry.size =
        (size_t)(plane * (brick->varies[AXIS_I] ? brick_extent(brick, AXIS_I) + 2 : 1));
    return true;
}
