/* Loops over the lines of a 3D domain, which threads share. */
#ifndef CURVLB_KERNELS_MULTIGRID3_LINES3_H
#define CURVLB_KERNELS_MULTIGRID3_LINES3_H

#include "kernels/d3q19/engine.h"

#include <omp.h>

/* What restores a cell: its moments, and then its lead. */
enum { STATE3_VALUES = MOMENTS + 3 };

/* One thread's room for a line, and for two cells more. */
typedef struct {
    Flow3 *flows[3];
    Site3 *sites;
    double *values[2]; /* STATE3_VALUES a cell */
} LineRoom;

/* The rank's own lines of a domain, for loops that threads share. */
typedef struct {
    const Domain *domain;
    Line3 *all;
    int count, threads;
    Crew *crew;
    LineRoom *rooms;
    double (*sums)[2]; /* for each line; added in order, so that threads change no bit */
} Lines3;

/* False if memory runs out; free them even then. */
bool lines3_init(Lines3 *lines, const Domain *domain, int threads, Crew *crew);
void lines3_free(Lines3 *lines);
/* Collective. */
void lines3_add_up(const Lines3 *lines, double totals[2]);

static inline int lines3_threads(const Lines3 *lines)
{
    return crew_threads(lines->crew, lines->threads);
}

/* Declares `n`, and shares the lines' numbers among the threads. */
#define FOR_LINES_IN_PARALLEL(n, lines)                                                            \
    LINES3_PRAGMA(omp parallel for schedule(static) num_threads(lines3_threads(lines)))            \
    for (int n = 0; n < (lines)->count; n++) /* NOLINT(bugprone-macro-parentheses): for OpenMP */
#define LINES3_PRAGMA(text) _Pragma(#text)

/* Within such a loop only. */
static inline const LineRoom *room_in(const Lines3 *lines)
{
    return &lines->rooms[omp_get_thread_num()];
}

static inline int line_length(const Domain *domain, Line3 line)
{
    return domain->zones[line.block].block.cells[AXIS_K];
}

/* Of the line's first cell, among the rank's own. */
static inline ptrdiff_t line_start(const Domain *domain, Line3 line)
{
    const Zone *zone = &domain->zones[line.block];
    return zone->first_cell + box_number(block_box(&zone->block), (Index){{line.i, line.j, 0}}) -
           domain->first_own_cell;
}

#endif
