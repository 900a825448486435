#include "io/airfoils/outline.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_POINTS = 8, DENSE_POINTS = 3000 };
static const double degree = M_PI / 180;

/* A closed polygon. */
typedef struct {
    Given *given;
    int count;
    double size, right; /* the longer side of the box round it, and the box's greatest x */
} Ring;

static Point ring_at(const Ring *ring, int k) { return ring->given[wrap_index(k, ring->count)].at; }

static double turn_at(const Ring *ring, int k)
{
    const Point before = minus(ring_at(ring, k), ring_at(ring, k - 1)),
                after = minus(ring_at(ring, k + 1), ring_at(ring, k));
    return atan2(cross(before, after), dot(before, after));
}

static void reverse(Given *given, int count)
{
    for (int k = 0; k < count / 2; k++) {
        const Given held = given[k];
        given[k] = given[count - 1 - k];
        given[count - 1 - k] = held;
    }
}

static void start_at(Ring *ring, int first)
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
    Ring ring = {given, 0, fmax(box.high.x - box.low.x, box.high.y - box.low.y), box.high.x};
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

/* The later of the first two segments that cross, or -1. */
static int first_crossing(const Ring *ring, int *other)
{
    for (int m = 2; m < ring->count; m++) {
        const Point a = ring->given[m].at, b = ring_at(ring, m + 1);
        const double low = fmin(a.x, b.x), high = fmax(a.x, b.x);
        for (*other = m == ring->count - 1; *other < m - 1; ++*other) {
            const Point c = ring->given[*other].at, d = ring->given[*other + 1].at;
            if (!(c.x < low && d.x < low) && !(c.x > high && d.x > high) && straddles(a, b, c, d) &&
                straddles(c, d, a, b))
                return m;
            if (c.x == a.x &&
                c.y == a.y) /* a figure of eight may cross at a point that it lists twice */
                return m;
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

static clb_status check_ring(const char *source, Ring *ring, clb_error *error)
{
    const Given *given = ring->given;
    if (ring->count < LEAST_POINTS)
        return FAIL(
            error, CLB_BAD_INPUT,
            "%s:%d: too few points: it has %d different ones, and an outline needs %d or more.",
            source, ring->count ? given[ring->count - 1].line : 1, ring->count, LEAST_POINTS);
    const int second = start_of_second_body(ring), last = ring->count - 1;
    if (second)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: a second body starts here. Several bodies are not supported.", source,
                    given[second].line);
    const double gap = norm(minus(given[last].at, given->at));
    const double step =
        fmin(norm(minus(given[1].at, given->at)), norm(minus(given[last].at, given[last - 1].at)));
    if (gap > fmin(fmax(0.1 * ring->size, 1.5 * step), 0.4 * ring->size))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: the outline is far from closed: it ends %.0f%% of its size from its "
                    "first point, on line %d.",
                    source, given[last].line, 100 * gap / ring->size, given->line);
    ring->count -= gap < 2e-5 * ring->size && gap < 0.1 * step;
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

/* A short straight base between two corners at the rear. Returns its segments, or 0. */
static int base_from(const Ring *ring, int k)
{
    if (turn_at(ring, k) < 35 * degree || ring_at(ring, k).x < ring->right - 0.1 * ring->size)
        return 0;
    int end = k + 1;
    while (end < k + ring->count / 2 && fabs(turn_at(ring, end)) < 10 * degree)
        end++;
    const bool is_short = norm(minus(ring_at(ring, end), ring_at(ring, k))) <= 0.1 * ring->size;
    return is_short && turn_at(ring, end) > 35 * degree &&
                   turn_at(ring, k) + turn_at(ring, end) > 120 * degree
               ? end - k
               : 0;
}

/* Draws both surfaces in to the middle of the base, gently, over the last part of the chord. */
static void close_base(Ring *ring, int first, int segments, clb_outline_facts *facts)
{
    start_at(ring, first + segments);
    ring->count -= segments - 1;
    const Point ends[] = {ring_at(ring, 0), ring_at(ring, -1)}, tail = midway(ends[0], ends[1]);
    const double base = norm(minus(ends[0], ends[1])),
                 reach = fmin(fmax(20 * base, 0.02 * ring->size), 0.5 * ring->size);
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < ring->count; k++) {
            Point *at = &ring->given[side ? ring->count - 1 - k : k].at;
            const double left = 1 - norm(minus(*at, ends[side])) / reach;
            if (left <= 0)
                break;
            *at = plus(*at, scaled(left * left, minus(tail, ends[side])));
        }
    ring->count--;
    snprintf(facts->note, sizeof facts->note,
             "the blunt trailing edge, %.2g%% of the chord thick, was closed by thinning the last "
             "%.0f%% of the chord.",
             100 * base / ring->size, 100 * reach / ring->size);
}

/* Starts the ring at its tail. Returns whether that is sharp. */
static bool find_tail(Ring *ring, clb_outline_facts *facts)
{
    int sharpest = -1, rearmost = 0;
    for (int k = 0; k < ring->count; k++) {
        const int segments = base_from(ring, k);
        if (segments) {
            close_base(ring, k, segments, facts);
            return true;
        }
        const bool at_rear = ring_at(ring, k).x > ring->right - 0.02 * ring->size;
        if (turn_at(ring, k) > (at_rear ? 80 : 140) * degree &&
            (sharpest < 0 || ring_at(ring, k).x > ring_at(ring, sharpest).x))
            sharpest = k;
        rearmost = ring_at(ring, k).x > ring_at(ring, rearmost).x ? k : rearmost;
    }
    /* A flat rear has its tail in the middle. */
    int before = 0, after = 0;
    while (before < ring->count / 4 &&
           ring_at(ring, rearmost - before - 1).x > ring->right - 1e-7 * ring->size)
        before++;
    while (after < ring->count / 4 &&
           ring_at(ring, rearmost + after + 1).x > ring->right - 1e-7 * ring->size)
        after++;
    const bool is_sharp = sharpest >= 0 && before + after == 0;
    start_at(ring, is_sharp ? sharpest : rearmost + (after - before) / 2);
    return is_sharp;
}

static bool is_corner(const Ring *ring, int k)
{
    const double turn = fabs(turn_at(ring, k));
    return turn > 20 * degree &&
           fabs(turn_at(ring, k - 1)) + fabs(turn_at(ring, k + 1)) < turn / 10;
}

static double segment_length(const Ring *ring, int k)
{
    return norm(minus(ring_at(ring, k + 1), ring_at(ring, k)));
}

/* Second derivatives of a cubic spline in the polygon's length, which is free to bend at corners.
 * Gauss and Seidel's sweeps at least halve the error each, and serve an open or a closed curve. */
static void find_bends(const Ring *ring, bool is_sharp, Point *bends, bool *corners)
{
    const int n = ring->count;
    for (int k = 0; k < n; k++)
        corners[k] = (k == 0 && is_sharp) || is_corner(ring, k);
    for (int sweep = 0; sweep < 40; sweep++)
        for (int k = 0; k < n; k++) {
            if (corners[k])
                continue;
            const double a = segment_length(ring, k - 1), b = segment_length(ring, k);
            const Point kink = minus(scaled(1 / b, minus(ring_at(ring, k + 1), ring_at(ring, k))),
                                     scaled(1 / a, minus(ring_at(ring, k), ring_at(ring, k - 1))));
            const Point beside =
                plus(scaled(a, bends[(k + n - 1) % n]), scaled(b, bends[(k + 1) % n]));
            bends[k] = scaled(0.5 / (a + b), minus(scaled(6, kink), beside));
        }
}

static void subdivide(const Ring *ring, const Point *bends, double smoothness, int parts,
                      Given *dense)
{
    for (int k = 0; k < ring->count; k++)
        for (int part = 0; part < parts; part++) {
            const double t = (double)part / parts, s = 1 - t,
                         scale = smoothness * pow(segment_length(ring, k), 2) / 6;
            const Point bulge = plus(scaled(s * s * s - s, bends[k]),
                                     scaled(t * t * t - t, bends[(k + 1) % ring->count]));
            dense++->at =
                plus(blend(ring_at(ring, k), ring_at(ring, k + 1), t), scaled(scale, bulge));
        }
}

static bool smooth(const Ring *ring, clb_outline *outline)
{
    const int parts = 1 + DENSE_POINTS / ring->count;
    Point *bends = calloc((size_t)ring->count, sizeof(Point) + sizeof(bool));
    Ring dense = {calloc((size_t)ring->count * (size_t)parts, sizeof(Given)), ring->count * parts,
                  ring->size, ring->right};
    outline->count = dense.count + 1;
    outline->points = bends && dense.given ? calloc((size_t)outline->count, sizeof(Point)) : NULL;
    if (outline->points) {
        find_bends(ring, outline->is_sharp, bends, (bool *)(bends + ring->count));
        /* A spline can overshoot where the surfaces nearly touch. Straight segments cannot. */
        for (int straightening = 0, other; straightening <= 2; straightening++) {
            subdivide(ring, bends, 1 - straightening / 2.0, parts, dense.given);
            if (first_crossing(&dense, &other) < 0)
                break;
        }
        for (int k = 0; k < outline->count; k++)
            outline->points[k] = ring_at(&dense, k);
    }
    free(bends);
    free(dense.given);
    return outline->points;
}

/* The nose is the point farthest from a sharp tail, or else the foremost. */
static void measure(clb_outline *outline)
{
    clb_outline_facts *facts = &outline->facts;
    facts->tail = outline->points[0];
    double least_skew = INFINITY;
    for (int k = 0; k < outline->count; k++) {
        const Point offset = minus(facts->tail, outline->points[k]);
        const double reach = outline->is_sharp ? norm(offset) : offset.x, skew = fabs(offset.y);
        if (reach > facts->chord * (1 + 1e-9) ||
            (reach >= facts->chord * (1 - 1e-9) && skew < least_skew))
            facts->chord = reach, least_skew = skew, outline->nose = k;
    }
    facts->nose = outline->points[outline->nose];
    facts->quarter_chord = blend(facts->nose, facts->tail, 0.25);
}

clb_status outline_from_points(const char *source, Given *given, int count, clb_outline **outline,
                               clb_error *error)
{
    Ring ring = without_repeats(given, count);
    TRY(check_ring(source, &ring, error));
    clb_outline *made = calloc(1, sizeof *made);
    if (made)
        made->is_sharp = find_tail(&ring, &made->facts);
    if (!made || !smooth(&ring, made)) {
        free(made);
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for the outline.", source);
    }
    measure(made);
    snprintf(made->facts.name, sizeof made->facts.name, "%s", source);
    *outline = made;
    return CLB_OK;
}

clb_status clb_outline_create(const char *name, const clb_point *points, int count,
                              clb_outline **outline, clb_error *error)
{
    USE_C_LOCALE;
    *outline = NULL;
    if (!name || !points || count < 0 || count > MOST_GIVEN)
        return FAIL(error, CLB_BAD_INPUT, "an outline needs a name, and up to %d points.",
                    MOST_GIVEN);
    for (int k = 0; k < count; k++)
        if (!isfinite(points[k].x + points[k].y))
            return FAIL(error, CLB_BAD_INPUT, "%s:%d: this point is not finite.", name, k + 1);
    Given *given = calloc((size_t)count + 1, sizeof *given);
    if (!given)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for the outline.", name);
    for (int k = 0; k < count; k++)
        given[k] = (Given){points[k], k + 1};
    const clb_status status = outline_from_points(name, given, count, outline, error);
    free(given);
    return status;
}

const clb_outline_facts *clb_outline_info(const clb_outline *outline) { return &outline->facts; }

void clb_outline_destroy(clb_outline *outline)
{
    if (outline)
        free(outline->points);
    free(outline);
}
