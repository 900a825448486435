/* Which columns of a table of numbers are an outline's x and y. */
#ifndef CURVLB_IO_COLUMNS_H
#define CURVLB_IO_COLUMNS_H

#include "io/airfoils/outline.h"

enum { MOST_COLUMNS = 4 };

typedef struct {
    double numbers[MOST_COLUMNS];
    int count, line;
} NumberRow;

/* Lists the points of `rows`, which it may alter, in `given`, which has room for twice as many.
 * `*layout` says how they were read, or is NULL for plain x and y. */
clb_status points_of_rows(const char *path, NumberRow *rows, int count, Given *given, int *points,
                          const char **layout, clb_error *error);

#endif
