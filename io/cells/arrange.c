/* The blocks' final form: cut at creases, with indices that suit the kernels and the user. */
#include "io/cells/blocks.h"

#include <stdlib.h>

/* How a line changes from one edge to the next, as a share of what is allowed within a block. */
static double abruptness(Vec3 before, Vec3 after)
{
    const double most_growth = 1.5, most_radians = 25 * M_PI / 180;
    const double turn = atan2(vec3_norm(vec3_cross(before, after)), vec3_dot(before, after));
    return fmax(fabs(log(vec3_norm(after) / vec3_norm(before))) / log(most_growth),
                turn / most_radians);
}

/* A crease is where the mesher's own blocks met: lines turn or change their spacing there, far more
 * than a cell before or after. Coarse levels would round it off, were it inside a block. */
static bool is_crease(const CellList *list, const FoundBlock *block, int axis, int plane)
{
    enum { SAMPLES = 5 };
    const int a = axis == 0, b = axis == 2 ? 1 : 2, rows = list->dimensions == 3 ? SAMPLES : 1;
    int creased = 0;
    for (int n = 0; n < SAMPLES * rows; n++) {
        int at[3] = {0};
        at[a] = block->size[a] * (n % SAMPLES) / (SAMPLES - 1);
        at[b] = block->size[b] * (n / SAMPLES) / (SAMPLES - 1);
        Vec3 edges[4];
        for (int k = 0; k < COUNT(edges); k++)
            edges[k] = found_edge(list, block, at, axis, plane - 2 + k);
        const double here = abruptness(edges[1], edges[2]);
        creased += here > 1 && here > 2 * abruptness(edges[0], edges[1]) &&
                   here > 2 * abruptness(edges[2], edges[3]);
    }
    return 3 * creased > SAMPLES * rows;
}

/* Cuts the block short at its first crease along each axis, and adds the rest as a new block. */
static clb_status cut_at_creases(const CellList *list, Blocking *blocking, int number,
                                 clb_error *error)
{
    enum { THINNEST = 4 };
    for (int axis = 0; axis < list->dimensions; axis++) {
        FoundBlock rest = blocking->blocks.all[number];
        int plane = THINNEST;
        while (plane <= rest.size[axis] - THINNEST && !is_crease(list, &rest, axis, plane))
            plane++;
        if (plane > rest.size[axis] - THINNEST)
            continue;
        blocking->blocks.all[number].size[axis] = plane;
        rest.size[axis] -= plane;
        rest.first += plane * rest.step[axis];
        TRY(APPEND(blocking->blocks, error, rest));
    }
    return CLB_OK;
}

/* Kernels run along the last index, so that is the longest. Threads and ranks share out i, so that
 * is the next. */
static FoundBlock with_chosen_indices(int dimensions, const FoundBlock *block,
                                      const Course courses[3])
{
    int order[3] = {0, 1, 2}, rank[3] = {0};
    for (int axis = 0; axis < dimensions; axis++) {
        rank[axis] = 3 * block->size[axis] + courses[axis].coordinate;
        for (int k = axis; k > 0 && rank[axis] < rank[order[k - 1]]; k--)
            order[k] = order[k - 1], order[k - 1] = axis;
    }
    if (dimensions == 3 && block->size[order[0]] < block->size[order[1]]) {
        const int shortest = order[0];
        order[0] = order[1], order[1] = shortest;
    }
    FoundBlock turned = {.first = block->first};
    for (int index = 0; index < 3; index++) {
        const int axis = turned.own_axis[index] = order[index];
        const bool reverses = courses[axis].is_backward;
        turned.is_reversed[index] = reverses;
        turned.size[index] = block->size[axis];
        turned.step[index] = reverses ? -block->step[axis] : block->step[axis];
        turned.first += reverses ? (block->size[axis] - 1) * block->step[axis] : 0;
    }
    return turned;
}

clb_status blocks_arrange(const CellList *list, const Neighbours *neighbours, Blocking *blocking,
                          clb_error *error)
{
    for (int b = 0; b < blocking->blocks.count; b++)
        TRY(cut_at_creases(list, blocking, b, error));
    Course *courses = calloc(3 * (size_t)blocking->blocks.count + 1, sizeof *courses);
    const clb_status status =
        courses ? courses_find(list, neighbours, blocking, courses, error) : NO_ROOM(error);
    for (int b = 0; b < blocking->blocks.count && status == CLB_OK; b++)
        blocking->blocks.all[b] = with_chosen_indices(list->dimensions, &blocking->blocks.all[b],
                                                      courses + 3 * (ptrdiff_t)b);
    free(courses);
    return status;
}
