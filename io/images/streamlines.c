#include "io/images/streamlines.h"

#include <stddef.h>
#include <stdlib.h>

enum { SPACING = 6, STRIDE = 4, LEAST_LENGTH = 60 }; /* in pixels */
enum { MOST_STEPS = 1000 };

/* A line ends where it enters a square of the picture that an earlier one has crossed. */
typedef struct {
    const Raster *flow;
    bool *taken;
    int columns, rows;
} Tracer;

/* The way of the flow in the picture, whose y runs downward. NaN outside the mesh. */
static Point heading_at(const Raster *flow, Point at)
{
    if (!(at.x >= 0 && at.y >= 0 && at.x < flow->width - 1 && at.y < flow->height - 1))
        return (Point){NAN, NAN};
    const ptrdiff_t x = (ptrdiff_t)at.x, y = (ptrdiff_t)at.y;
    Point rows[2];
    for (int k = 0; k < 2; k++) {
        const struct Velocity *pair = flow->velocities + (y + k) * flow->width + x;
        rows[k] =
            blend((Point){pair[0].u, -pair[0].v}, (Point){pair[1].u, -pair[1].v}, at.x - (double)x);
    }
    return unit(blend(rows[0], rows[1], at.y - (double)y));
}

static bool *square_at(const Tracer *tracer, Point at)
{
    return &tracer->taken[(int)at.y / SPACING * tracer->columns + (int)at.x / SPACING];
}

/* Follows the flow from *start, forward for 1 or backward for -1, and lays the points that way from
 * it. Returns the last. */
static Point *trace(const Tracer *tracer, Point *start, int way)
{
    Point *at = start, heading = heading_at(tracer->flow, *at);
    for (int step = 0; step < MOST_STEPS; step++, at += way) {
        const Point middle = plus(*at, scaled(0.5 * way * STRIDE, heading));
        const Point next = plus(*at, scaled(way * STRIDE, heading_at(tracer->flow, middle)));
        heading = heading_at(tracer->flow, next);
        if (isnan(heading.x) || *square_at(tracer, next) ||
            (step * STRIDE > 2 * SPACING && norm(minus(next, *start)) < STRIDE))
            break;
        at[way] = next;
    }
    return at;
}

static void draw_from(const Tracer *tracer, Point seed, Canvas *canvas, Point corner)
{
    Point points[2 * MOST_STEPS + 1];
    points[MOST_STEPS] = seed;
    const Point *first = trace(tracer, points + MOST_STEPS, -1);
    const Point *last = trace(tracer, points + MOST_STEPS, 1);
    if ((last - first) * STRIDE <= LEAST_LENGTH)
        return;
    for (const Point *at = first; at <= last; at++) {
        *square_at(tracer, *at) = true;
        if (at < last)
            canvas_line(canvas, plus(corner, at[0]), plus(corner, at[1]), 1, COLOUR_PAPER);
    }
}

/* A line starts further from the others than it may come later, so that it is long. */
static bool has_room(const Tracer *tracer, int column, int row)
{
    for (int y = max_int(row - 1, 0); y < min_int(row + 2, tracer->rows); y++)
        for (int x = max_int(column - 1, 0); x < min_int(column + 2, tracer->columns); x++)
            if (tracer->taken[y * tracer->columns + x])
                return false;
    return true;
}

bool draw_streamlines(Canvas *canvas, Point corner, const Raster *flow)
{
    const int columns = flow->width / SPACING + 1, rows = flow->height / SPACING + 1;
    const Tracer tracer = {flow, calloc((size_t)columns * (size_t)rows, sizeof(bool)), columns,
                           rows};
    for (int k = 0; tracer.taken && k < columns * rows; k++) {
        const int column = k / rows, row = k % rows;
        const Point seed = {(column + 0.5) * SPACING, (row + 0.5) * SPACING};
        if (has_room(&tracer, column, row) && !isnan(heading_at(flow, seed).x))
            draw_from(&tracer, seed, canvas, corner);
    }
    const bool drawn = tracer.taken;
    free(tracer.taken);
    return drawn;
}
