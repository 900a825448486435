/* A table of two columns, as a spreadsheet or a script saves it. */
#ifndef CURVLB_IO_FORMULAS_SERIES_H
#define CURVLB_IO_FORMULAS_SERIES_H

#include "base/numbers.h"
#include "curvlb.h"

/* At least two rows, whose x never falls. Two with the same x make a jump. */
typedef struct {
    Point *rows;
    int count;
} Series;

/* `argument` names the first column in messages, such as "time". The caller frees `rows`, even
 * after a failure. */
clb_status series_read(const char *path, const char *argument, Series *series, clb_error *error);

/* The row that begins the interval which holds x, or the nearest interval. */
int series_interval(const Series *series, double x);
/* Along straight lines between the rows, and level beyond them. */
double series_value(const Series *series, double x);

#endif
