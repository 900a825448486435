/* A body's outline, from the points that were given to a smooth closed curve. */
#ifndef CURVLB_IO_OUTLINE_H
#define CURVLB_IO_OUTLINE_H

#include "base/error.h"
#include "base/numbers.h"
#include "curvlb_io.h"

#include <stdbool.h>

struct clb_outline {
    clb_outline_facts facts;
    Point *points; /* close together, counter-clockwise from the tail and back to it */
    int count, nose;
    bool is_sharp; /* at the tail */
};

typedef struct {
    Point at;
    int line; /* in its file, or its place in an array, from 1 */
} Given;

enum { MOST_GIVEN = 20000 };

/* Reorders and overwrites `given`. Messages start with "SOURCE:LINE". */
clb_status outline_from_points(const char *source, Given *given, int count, clb_outline **outline,
                               clb_error *error);

/* False unless the name is "naca" and digits. Then `status` says whether it is a section. */
bool naca_outline(const char *name, clb_outline **outline, clb_status *status, clb_error *error);

#endif
