/* Boundaries as data. Just before a row is updated, links set every ghost value that its cells
 * will read. A link reads only within reach of the cell that it serves, and writes a ghost
 * value that only this cell reads, so cells can be served in any order and in any sweep. */
#ifndef CURVLB_KERNELS_BOUNDARIES_LINKS_H
#define CURVLB_KERNELS_BOUNDARIES_LINKS_H

#include "kernels/schemes/equilibrium.h"
#include "kernels/schemes/reference.h"

/* A value of the cell at (di, dj) from the one that a link serves. */
typedef struct {
    int di, dj, value;
} Slot;

typedef struct {
    ptrdiff_t offset; /* within the row */
    int row;          /* within the window */
} Place;

typedef struct {
    Place source;
    double weight;
} Term;

/* An outlet's term, the only one that is not linear: the change in one equilibrium population when
 * a cell's density is mirrored about the outlet's. */
typedef struct {
    Place cell;
    int alpha;
    double excess_mass; /* the cell's, at the outlet's density */
    double J;
    MetricTerms metric;
} Outflow;

/* target = constant + its terms + its outflow */
typedef struct {
    Place target;
    double constant;
    int first_term, terms;
    int outflow;   /* an index, or -1 */
    bool is_timed; /* its constants are set anew for each step */
} Link;

typedef struct {
    RowShape shape;
    int column; /* of the cell that new links serve */
    Link *links;
    Term *terms;
    Outflow *outflows;
    int link_count, term_count, outflow_count;
    bool out_of_memory;
} Links;

/* Terms and outflows join the newest link. Values that the shape does not store are zero, and
 * their links and terms are dropped. */
void links_add(Links *links, Slot target, double constant);
void links_add_constant(Links *links, double constant);
void links_add_term(Links *links, Slot source, double weight);
void links_add_outflow(Links *links, int di, int dj, int alpha, const Site *site, bool damped,
                       double excess);
void links_free(Links *links);
/* Room for one more of `count` items, or else the list is out of memory. */
void *links_with_room(Links *links, void *items, int count, size_t size);

/* Applies the links with these numbers, in their order. */
void links_apply(const Links *links, const int *numbers, int count, char *const *window);

/* An empty list whose places are not addresses but slots, for code that stores cells otherwise. */
static inline Links links_of_slots(void)
{
    return (Links){.shape = {.values = MOST_VALUES, .cell_step = MOST_VALUES, .value_step = 1},
                   .column = 1};
}

static inline Slot slot_at(Place place)
{
    return (Slot){place.row, (int)(place.offset / MOST_VALUES) - 1,
                  (int)(place.offset % MOST_VALUES)};
}

/* Empties the list, and keeps its memory. */
static inline void links_clear(Links *links)
{
    links->link_count = links->term_count = links->outflow_count = 0;
}

#endif
