#include "io/airfoils/ring.h"

#include <string.h>

enum { LEAST_POINTS = 8 };

static void reverse(Given *given, int count)
{
    for (int k = 0; k < count / 2; k++) {
        const Given held = given[k];
        given[k] = given[count - 1 - k];
        given[count - 1 - k] = held;
    }
}

void ring_start_at(Ring *ring, int first)
{
    first = wrap_index(first, ring->count);
    reverse(ring->given, first);
    reverse(ring->given + first, ring->count - first);
    reverse(ring->given, ring->count);
}

static Ring without_repeats(Given *given, int count)
{
    Box box = empty_box();
    for (int k = 0; k < count; k++)
        box = including(box, given[k].at);
    Ring ring = {given, 0, fmax(box.high.x - box.low.x, box.high.y - box.low.y),
                 .right = box.high.x};
    for (int k = 0; k < count; k++)
        if (ring.count == 0 ||
            norm(minus(given[k].at, given[ring.count - 1].at)) > 1e-9 * ring.size)
            given[ring.count++] = given[k];
    return ring;
}

static bool straddles(Point from, Point to, Point a, Point b)
{
    return cross(minus(to, from), minus(a, from)) * cross(minus(to, from), minus(b, from)) < 0;
}

/* A figure of eight may cross at a point that it lists twice. */
static bool meets(Point a, Point b, Point c, Point d)
{
    return (straddles(a, b, c, d) && straddles(c, d, a, b)) || (c.x == a.x && c.y == a.y);
}

/* Runs of segments that lie wholly to the left or right of a segment are passed over at once. */
int first_crossing(const Ring *ring, int *other)
{
    enum { RUNS = 128 };
    const int length = ring->count / RUNS + 1;
    double left[RUNS], right[RUNS];
    for (int run = 0; run < RUNS; run++) {
        left[run] = INFINITY, right[run] = -INFINITY;
        for (int k = run * length; k <= (run + 1) * length && k < ring->count; k++) {
            left[run] = fmin(left[run], ring->given[k].at.x);
            right[run] = fmax(right[run], ring->given[k].at.x);
        }
    }
    for (int m = 2; m < ring->count; m++) {
        const Point a = ring->given[m].at, b = ring_at(ring, m + 1);
        const double low = fmin(a.x, b.x), high = fmax(a.x, b.x);
        for (int run = 0; run * length < m - 1; run++) {
            if (right[run] < low || left[run] > high)
                continue;
            const int end = min_int((run + 1) * length, m - 1);
            for (*other = max_int(run * length, m == ring->count - 1); *other < end; ++*other) {
                const Point c = ring->given[*other].at, d = ring->given[*other + 1].at;
                if (fmax(c.x, d.x) >= low && fmin(c.x, d.x) <= high && meets(a, b, c, d))
                    return m;
            }
        }
    }
    return -1;
}

/* A body ends where the line comes back to its start, after going well away from it. */
static int start_of_second_body(const Ring *ring)
{
    double farthest = 0;
    for (int k = 1; k + 3 < ring->count; k++) {
        const double back = norm(minus(ring_at(ring, k), ring_at(ring, 0)));
        const double jump = norm(minus(ring_at(ring, k + 1), ring_at(ring, k)));
        farthest = fmax(farthest, back);
        if (k >= 5 && back < 0.02 * farthest &&
            (back == 0 || jump > 5 * norm(minus(ring_at(ring, k), ring_at(ring, k - 1)))) &&
            norm(minus(ring_at(ring, ring->count - 1), ring_at(ring, k + 1))) < 0.1 * ring->size &&
            norm(minus(ring_at(ring, (k + ring->count) / 2), ring_at(ring, 0))) > 0.03 * farthest)
            return k + 1;
    }
    return 0;
}

/* A gap across the rear is a base if it is wide, or if the surfaces are cut off square at it. */
static clb_status close_gap(const char *source, Ring *ring, clb_error *error)
{
    const Given *first = ring->given, *last = first + ring->count - 1;
    const Point across = minus(last->at, first->at);
    const double gap = norm(across), before = segment_length(ring, -2),
                 after = segment_length(ring, 0), step = fmin(before, after);
    const bool is_wide = gap > fmin(fmax(0.1 * ring->size, 1.5 * step), 0.4 * ring->size),
               is_steep =
                   fabs(
                       across.x)<0.5 * fabs(across.y), reaches_rear = fmax(first->at.x, last->at.x)>
                       ring->right -
                   0.02 * ring->size;
    const bool is_cut_off = gap > 1e-3 * ring->size && fabs(across.x) < 0.1 * fabs(across.y) &&
                            fabs(turn_at(ring, 0) + turn_at(ring, -1)) > 120 * DEGREE;
    ring->is_open =
        is_steep && reaches_rear && gap <= 0.6 * ring->size &&
        (is_wide || gap > fmax(3 * fmax(before, after), 0.01 * ring->size) || is_cut_off);
    if (is_wide && !ring->is_open)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: the outline is far from closed: it ends %.0f%% of its size from its "
                    "first point, on line %d.%s",
                    source, last->line, 100 * gap / ring->size, first->line,
                    reaches_rear && !is_steep
                        ? " One surface stops short of the trailing edge: points are missing."
                        : "");
    ring->count -= gap < 2e-5 * ring->size && gap < 0.1 * step;
    return CLB_OK;
}

clb_status ring_of_points(const char *source, Given *given, int count, Ring *ring, clb_error *error)
{
    *ring = without_repeats(given, count);
    if (ring->count < LEAST_POINTS)
        return FAIL(
            error, CLB_BAD_INPUT,
            "%s:%d: too few points: it has %d different ones, and an outline needs %d or more.",
            source, ring->count ? given[ring->count - 1].line : 1, ring->count, LEAST_POINTS);
    const int second = start_of_second_body(ring);
    if (second)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: a second body starts here. Several bodies are not supported.", source,
                    given[second].line);
    TRY(close_gap(source, ring, error));
    /* Rounding can make the last points of a cusp's two surfaces the same. */
    while (ring->count > LEAST_POINTS && norm(minus(ring_at(ring, 1), ring_at(ring, -1))) == 0) {
        memmove(ring->given + 1, ring->given + 2, (size_t)(ring->count - 2) * sizeof(Given));
        ring->count -= 2;
    }
    int other = 0;
    const int crossing = first_crossing(ring, &other);
    if (crossing >= 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: the outline crosses itself, between this point and the one on line %d.",
                    source, given[crossing].line, given[other].line);
    double area = 0;
    for (int k = 0; k < ring->count; k++)
        area +=
            cross(minus(ring_at(ring, k), given->at), minus(ring_at(ring, k + 1), given->at)) / 2;
    if (!(fabs(area) > 1e-4 * ring->size * ring->size))
        return FAIL(error, CLB_BAD_INPUT, "%s:%d: the outline has next to no thickness.", source,
                    given->line);
    if (area < 0)
        reverse(ring->given, ring->count);
    return CLB_OK;
}
