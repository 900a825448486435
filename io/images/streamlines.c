#include "io/images/streamlines.h"

#include <stddef.h>
#include <stdlib.h>

enum { SPACING = 9, STRIDE = 3, MOST_LENGTH = 4000 }; /* in pixels */

/* A line ends where it enters a square of the picture that an earlier one has crossed. */
typedef struct {
    const Raster *u, *v;
    int *owners, columns;
} Tracer;

static double value_at(const Raster *raster, Point at)
{
    if (!(at.x >= 0 && at.y >= 0 && at.x < raster->width - 1 && at.y < raster->height - 1))
        return NAN;
    const float *top = raster->values + (ptrdiff_t)at.y * raster->width + (ptrdiff_t)at.x,
                *bottom = top + raster->width;
    const double s = at.x - floor(at.x), t = at.y - floor(at.y);
    return (1 - t) * (top[0] + s * (top[1] - top[0])) +
           t * (bottom[0] + s * (bottom[1] - bottom[0]));
}

static Point heading_at(const Tracer *tracer, Point at, double way)
{
    return scaled(way, unit((Point){value_at(tracer->u, at), -value_at(tracer->v, at)}));
}

static int *owner_at(const Tracer *tracer, Point at)
{
    return &tracer->owners[(int)at.y / SPACING * tracer->columns + (int)at.x / SPACING];
}

/* Returns its length. Draws it, and takes its squares, if there is a canvas. */
static int trace(const Tracer *tracer, Point start, int line, Canvas *canvas, Point corner)
{
    int length = 0;
    for (int way = -STRIDE; way <= STRIDE; way += 2 * STRIDE) {
        Point at = start;
        for (int step = 0; step < MOST_LENGTH; step += STRIDE, length += STRIDE) {
            const Point next =
                plus(at, heading_at(tracer, plus(at, heading_at(tracer, at, way * 0.5)), way));
            if (isnan(value_at(tracer->u, next)) ||
                (*owner_at(tracer, next) && *owner_at(tracer, next) != line) ||
                (step > 2 * SPACING && norm(minus(next, start)) < 3))
                break;
            if (canvas) {
                *owner_at(tracer, next) = line;
                canvas_line(canvas, plus(corner, at), plus(corner, next), 1, COLOUR_PAPER);
            }
            at = next;
        }
    }
    return length;
}

bool draw_streamlines(Canvas *canvas, Point corner, const Raster *u, const Raster *v)
{
    const int columns = u->width / SPACING + 1, rows = u->height / SPACING + 1;
    const Tracer tracer = {u, v, calloc((size_t)columns * (size_t)rows, sizeof(int)), columns};
    for (int k = 0; tracer.owners && k < columns * rows; k++) {
        const int column = k / rows, row = k % rows;
        const Point seed = {(column + 0.5) * SPACING, (row + 0.5) * SPACING};
        if (!isnan(value_at(u, seed)) && !*owner_at(&tracer, seed) &&
            trace(&tracer, seed, k + 1, NULL, corner) > 8 * SPACING)
            trace(&tracer, seed, k + 1, canvas, corner);
    }
    const bool drawn = tracer.owners;
    free(tracer.owners);
    return drawn;
}
