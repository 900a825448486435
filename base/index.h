/* The indices of cells, and boxes of them. A 2D block has one cell along k. */
#ifndef CURVLB_BASE_INDEX_H
#define CURVLB_BASE_INDEX_H

#include <stdbool.h>
#include <stddef.h>

/* A cell has all the INDICES. A 2D mesh varies along the first AXES of them. */
enum { AXIS_I, AXIS_J, AXIS_K, INDICES, AXES = 2 };

typedef struct {
    int at[INDICES];
} Index;

/* `end` is one past the last cell. Only its extent along i may be 0. */
typedef struct {
    Index begin, end;
} IndexBox;

static inline int box_extent(IndexBox box, int axis)
{
    return box.end.at[axis] - box.begin.at[axis];
}

static inline ptrdiff_t box_count(IndexBox box)
{
    return (ptrdiff_t)box_extent(box, AXIS_I) * box_extent(box, AXIS_J) * box_extent(box, AXIS_K);
}

static inline Index index_moved(Index cell, int axis, int steps)
{
    cell.at[axis] += steps;
    return cell;
}

static inline bool is_same_index(Index a, Index b)
{
    return a.at[AXIS_I] == b.at[AXIS_I] && a.at[AXIS_J] == b.at[AXIS_J] &&
           a.at[AXIS_K] == b.at[AXIS_K];
}

static inline IndexBox box_of_cell(Index cell)
{
    return (IndexBox){cell, {{cell.at[AXIS_I] + 1, cell.at[AXIS_J] + 1, cell.at[AXIS_K] + 1}}};
}

/* Along all three indices. */
static inline IndexBox box_grown(IndexBox box, int layers)
{
    for (int axis = 0; axis < INDICES; axis++) {
        box.begin.at[axis] -= layers;
        box.end.at[axis] += layers;
    }
    return box;
}

static inline bool box_holds(IndexBox box, Index cell)
{
    for (int axis = 0; axis < INDICES; axis++)
        if (cell.at[axis] < box.begin.at[axis] || cell.at[axis] >= box.end.at[axis])
            return false;
    return true;
}

/* The cell of the box that is nearest to `cell`. */
static inline Index box_clamp(IndexBox box, Index cell)
{
    for (int axis = 0; axis < INDICES; axis++) {
        const int at = cell.at[axis], first = box.begin.at[axis], last = box.end.at[axis] - 1;
        cell.at[axis] = at < first ? first : at > last ? last : at;
    }
    return cell;
}

/* (i nj + j) nk + k,  counted from the box's first cell. */
static inline ptrdiff_t box_number(IndexBox box, Index cell)
{
    const int *at = cell.at, *first = box.begin.at;
    const ptrdiff_t i = at[AXIS_I] - first[AXIS_I], j = at[AXIS_J] - first[AXIS_J];
    return (i * box_extent(box, AXIS_J) + j) * box_extent(box, AXIS_K) + at[AXIS_K] - first[AXIS_K];
}

/* The inverse of box_number. */
static inline Index box_cell(IndexBox box, ptrdiff_t number)
{
    const int nj = box_extent(box, AXIS_J), nk = box_extent(box, AXIS_K), *first = box.begin.at;
    return (Index){{first[AXIS_I] + (int)(number / nk / nj),
                    first[AXIS_J] + (int)(number / nk % nj), first[AXIS_K] + (int)(number % nk)}};
}

static inline Index box_next(IndexBox box, Index cell)
{
    if (++cell.at[AXIS_K] < box.end.at[AXIS_K])
        return cell;
    cell.at[AXIS_K] = box.begin.at[AXIS_K];
    if (++cell.at[AXIS_J] < box.end.at[AXIS_J])
        return cell;
    return (Index){{cell.at[AXIS_I] + 1, box.begin.at[AXIS_J], box.begin.at[AXIS_K]}};
}

/* Declares `cell`, and takes it through the box in the order of box_number. */
#define FOR_BOX(cell, box)                                                                         \
    for (Index cell##_begin = (box).begin, cell##_end = (box).end, (cell) = cell##_begin;          \
         (cell).at[AXIS_I] < cell##_end.at[AXIS_I];                                                \
         (cell) = box_next((IndexBox){cell##_begin, cell##_end}, cell))

#endif
