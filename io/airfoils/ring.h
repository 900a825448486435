/* The closed polygon through an outline's given points, before a spline joins them. */
#ifndef CURVLB_IO_RING_H
#define CURVLB_IO_RING_H

#include "io/airfoils/outline.h"

#define DEGREE (M_PI / 180)

typedef struct {
    Given *given;
    int count;
    double size, right; /* the longer side of the box round it, and the box's greatest x */
    bool is_open;       /* its last segment is a base that the points leave out */
} Ring;

static inline Point ring_at(const Ring *ring, int k)
{
    return ring->given[wrap_index(k, ring->count)].at;
}

static inline double segment_length(const Ring *ring, int k)
{
    return norm(minus(ring_at(ring, k + 1), ring_at(ring, k)));
}

/* Positive where the body is convex. */
static inline double turn_at(const Ring *ring, int k)
{
    return angle_between(minus(ring_at(ring, k), ring_at(ring, k - 1)),
                         minus(ring_at(ring, k + 1), ring_at(ring, k)));
}

/* Checks the points, and leaves them counter-clockwise in `given`, without repeats. */
clb_status ring_of_points(const char *source, Given *given, int count, Ring *ring,
                          clb_error *error);
void ring_start_at(Ring *ring, int first);
/* The later of the first two segments that cross, or -1. */
int first_crossing(const Ring *ring, int *other);

/* Starts the ring at its tail, and notes what became of a base. It needs room for one more point.
 * Sets `tapered`, which has as much room, to the same body with a kept base closed, if that can
 * be done, and its count to 0 otherwise. */
Tail find_tail(Ring *ring, Ring *tapered, clb_outline_facts *facts);

#endif
