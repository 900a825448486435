#include "io/formulas/curve.h"

#include "base/error.h"

#include <stdlib.h>

clb_status curve_read(WallCurve *curve, const char *text, double length, Wording *wording,
                      clb_error *error)
{
    wording->column = -1;
    if (!names_table(text))
        return formula_parse(text, wording->variables, &curve->formula, &wording->column, error);
    TRY(path_beside(wording->neighbour, text, &curve->path, error));
    TRY(series_read(curve->path.text, wording->variables, &curve->points, error));
    const Point *first = curve->points.rows, *last = first + curve->points.count - 1;
    if (first->x > 1e-6 * length || last->x < (1 - 1e-6) * length)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: its %s goes from %g to %g, but the mesh from 0 to its length of %g.",
                    curve->path.text, wording->variables, first->x, last->x, length);
    for (const Point *point = first; point < last; point++)
        if (point[1].x == point->x)
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: it has two points at %s = %g. A wall must be smooth, without a step.",
                        curve->path.text, wording->variables, point->x);
    return CLB_OK;
}

void curve_free(WallCurve *curve)
{
    formula_free(curve->formula);
    free(curve->points.rows);
}

static double chord_slope(const Point *from)
{
    return (from[1].y - from->y) / (from[1].x - from->x);
}

/* That of the parabola through a point and its neighbours, held to three times either chord's, and
 * to 0 at an extreme. The cubics then keep the points' order. */
static double slope_at(const Series *points, int k)
{
    const Point *at = points->rows + k;
    if (k == 0 || k == points->count - 1)
        return chord_slope(k ? at - 1 : at);
    const double before = chord_slope(at - 1), after = chord_slope(at);
    const double share = (at->x - at[-1].x) / (at[1].x - at[-1].x);
    const double slope = before + share * (after - before);
    return before * after > 0
               ? copysign(fmin(fabs(slope), 3 * fmin(fabs(before), fabs(after))), slope)
               : 0;
}

/* Hermite's cubic:  y = y_0 + h s [c + (1 - s) ((m_0 - c) (1 - s) - (m_1 - c) s)],  with the
 * chord's slope c and the ends' m. */
double curve_value(const WallCurve *curve, double along)
{
    if (curve->formula)
        return formula_value(curve->formula, (double[]){along, along, along}, 0);
    const int k = series_interval(&curve->points, along);
    const Point *from = curve->points.rows + k;
    const double h = from[1].x - from->x, s = (along - from->x) / h, c = chord_slope(from);
    const double bulge =
        (slope_at(&curve->points, k) - c) * (1 - s) - (slope_at(&curve->points, k + 1) - c) * s;
    return from->y + h * s * (c + (1 - s) * bulge);
}
