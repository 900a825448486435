/* A body's outline, from the points that were given to a smooth closed curve. */
#ifndef CURVLB_IO_OUTLINE_H
#define CURVLB_IO_OUTLINE_H

#include "base/error.h"
#include "base/numbers.h"
#include "curvlb_io.h"

#include <stdbool.h>

typedef enum { TAIL_ROUND, TAIL_SHARP, TAIL_BASE /* the middle of a straight wall */ } Tail;

struct clb_outline {
    clb_outline_facts facts;
    double size;   /* from nose to tail, whatever chord the coefficients refer to */
    Point *points; /* close together, counter-clockwise from the tail and back to it */
    bool *corners; /* of each point, but the tail */
    int count, nose;
    Tail tail;
    clb_outline *tapered; /* with its base closed, as a C-grid needs; or NULL */
};

typedef struct {
    Point at;
    int line; /* in its file, or its place in an array, from 1 */
    bool is_corner;
} Given;

enum { MOST_GIVEN = 20000 };

/* Counter-clockwise, from -pi to pi. */
static inline double angle_between(Point from, Point to)
{
    return atan2(cross(from, to), dot(from, to));
}

static inline Point rotated_about(Point centre, double angle, Point at)
{
    return plus(centre, rotated((Point){cos(angle), sin(angle)}, minus(at, centre)));
}

/* Whether a point between the ends is a corner that turns by over 120 degrees. */
static inline bool is_pointed(const clb_outline *outline, int k)
{
    const Point *at = outline->points + k;
    return outline->corners[k] &&
           angle_between(minus(at[0], at[-1]), minus(at[1], at[0])) > 2 * M_PI / 3;
}

/* With room for its points, and all else 0. NULL without memory. */
clb_outline *outline_allocate(int count);
void outline_add_note(clb_outline *outline, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Reorders and overwrites `given`. Messages start with "SOURCE:LINE". */
clb_status outline_from_points(const char *source, Given *given, int count, clb_outline **outline,
                               clb_error *error);

/* False unless it looks like a NACA name. Then `status` says whether it is one that is built in. */
bool naca_outline(const char *name, clb_outline **outline, clb_status *status, clb_error *error);

#endif
