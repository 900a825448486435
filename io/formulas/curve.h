/* A wall's shape, from a formula or a table of points. */
#ifndef CURVLB_IO_FORMULAS_CURVE_H
#define CURVLB_IO_FORMULAS_CURVE_H

#include "io/formulas/quantity.h"

typedef struct {
    Formula *formula;
    Series points;
    Path path; /* of the table, or "" */
} WallCurve;

/* The wording has one variable, which goes from 0 to `length`. Free the curve even after a failure.
 */
clb_status curve_read(WallCurve *curve, const char *text, double length, Wording *wording,
                      clb_error *error);
void curve_free(WallCurve *curve);

/* Between a table's points it is smooth, and never overshoots them. */
double curve_value(const WallCurve *curve, double along);

#endif
