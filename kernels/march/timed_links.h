/* The links of a patch whose constants change in time, with their values at a window's knots. */
#ifndef CURVLB_KERNELS_MARCH_TIMED_LINKS_H
#define CURVLB_KERNELS_MARCH_TIMED_LINKS_H

#include "kernels/march/window.h"
#include "kernels/problem.h"

typedef struct {
    int number; /* in the patch's list */
    int row;    /* in its span */
    int i, j;   /* the real cell that it serves */
    double constant[KNOTS], excess_mass[KNOTS];
} TimedLink;

/* {0} has none. */
typedef struct {
    TimedLink *all; /* all of a cell's links, or none of them */
    int count;
    int *first; /* of each row, and one more */
    RowShape shape;
} TimedLinks;

/* Takes in the links from `first` on, which serve the cell (i, j), if it lies at a boundary that
 * changes. Add rows in order, and then index them. Both leave a want of memory in `links`. */
void timed_links_add(TimedLinks *timed, const Problem *problem, int row, int i, int j, Links *links,
                     int first);
void timed_links_index(TimedLinks *timed, int rows, Links *links);
void timed_links_free(TimedLinks *timed);

/* Records what the problem now imposes. False if memory runs out. */
bool timed_links_set_knot(const TimedLinks *timed, const Problem *problem, int knot);

/* Gives a row's links their values for one step. */
static inline void timed_links_follow(const TimedLinks *timed, int row, KnotWeights weights,
                                      const Links *links)
{
    const TimedLink *const end = timed->all + timed->first[row + 1];
    for (const TimedLink *t = timed->all + timed->first[row]; t < end; t++) {
        Link *link = &links->links[t->number];
        link->constant = between_knots(weights, t->constant);
        if (link->outflow >= 0)
            links->outflows[link->outflow].excess_mass = between_knots(weights, t->excess_mass);
    }
}

#endif
