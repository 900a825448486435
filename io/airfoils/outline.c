#include "io/airfoils/ring.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DENSE_POINTS = 3000 };

/* A turn that stands out from its neighbours', or one of two that end a flat face of one segment.
 */
static bool is_corner(const Ring *ring, int k)
{
    double turns[5];
    for (int n = 0; n < COUNT(turns); n++)
        turns[n] = fabs(turn_at(ring, k + n - 2));
    for (int way = -1; way <= 1; way += 2)
        if (fmin(turns[2], turns[2 + way]) > 45 * DEGREE &&
            turns[2 - way] + turns[2 + 2 * way] < DEGREE)
            return true;
    return turns[2] > 5 * DEGREE &&
           turns[1] + turns[3] < turns[2] / (turns[2] > 20 * DEGREE ? 10 : 200);
}

/* Second derivatives of a cubic spline in the polygon's length, which is free to bend at corners.
 * Gauss and Seidel's sweeps at least halve the error each, and serve an open or a closed curve. */
static void find_bends(const Ring *ring, Point *bends)
{
    const int n = ring->count;
    for (int sweep = 0; sweep < 40; sweep++)
        for (int k = 0; k < n; k++) {
            if (ring->given[k].is_corner)
                continue;
            const double a = segment_length(ring, k - 1), b = segment_length(ring, k);
            const Point kink = minus(scaled(1 / b, minus(ring_at(ring, k + 1), ring_at(ring, k))),
                                     scaled(1 / a, minus(ring_at(ring, k), ring_at(ring, k - 1))));
            const Point beside =
                plus(scaled(a, bends[(k + n - 1) % n]), scaled(b, bends[(k + 1) % n]));
            bends[k] = scaled(0.5 / (a + b), minus(scaled(6, kink), beside));
        }
}

/* Points crowd toward a corner, as the mesh's do. The map itself sees to that at a sharp tail. */
static double crowded(const Ring *ring, int k, double t)
{
    const bool from = k > 0 && ring->given[k].is_corner,
               to = k + 1 < ring->count && ring->given[k + 1].is_corner;
    return from && to ? t * t * (3 - 2 * t) : from ? t * t : to ? t * (2 - t) : t;
}

static void subdivide(const Ring *ring, const Point *bends, double smoothness, int parts,
                      Given *dense)
{
    for (int k = 0; k < ring->count; k++)
        for (int part = 0; part < parts; part++, dense++) {
            const double t = crowded(ring, k, (double)part / parts), s = 1 - t,
                         scale = smoothness * pow(segment_length(ring, k), 2) / 6;
            const Point bulge = plus(scaled(s * s * s - s, bends[k]),
                                     scaled(t * t * t - t, bends[(k + 1) % ring->count]));
            dense->at =
                plus(blend(ring_at(ring, k), ring_at(ring, k + 1), t), scaled(scale, bulge));
            dense->is_corner = part == 0 && ring->given[k].is_corner;
        }
}

clb_outline *outline_allocate(int count)
{
    clb_outline *outline = calloc(1, sizeof *outline);
    if (!outline)
        return NULL;
    outline->count = count;
    outline->points = calloc((size_t)count, sizeof(Point));
    outline->corners = calloc((size_t)count, sizeof(bool));
    if (outline->points && outline->corners)
        return outline;
    clb_outline_destroy(outline);
    return NULL;
}

static clb_outline *spline_through(const Ring *ring, Tail tail)
{
    const int parts = 1 + DENSE_POINTS / ring->count;
    Point *bends = calloc((size_t)ring->count, sizeof(Point));
    const Ring dense = {calloc((size_t)ring->count * (size_t)parts, sizeof(Given)),
                        .count = ring->count * parts};
    clb_outline *outline = bends && dense.given ? outline_allocate(dense.count + 1) : NULL;
    if (outline) {
        outline->tail = tail;
        for (int k = 0; k < ring->count; k++)
            ring->given[k].is_corner |= (k == 0 && tail == TAIL_SHARP) || is_corner(ring, k);
        find_bends(ring, bends);
        /* A spline can overshoot where the surfaces nearly touch. Straight segments cannot. */
        for (int straightening = 0, other; straightening <= 2; straightening++) {
            subdivide(ring, bends, 1 - straightening / 2.0, parts, dense.given);
            if (first_crossing(&dense, &other) < 0)
                break;
        }
        for (int k = 0; k < outline->count; k++) {
            outline->points[k] = ring_at(&dense, k);
            outline->corners[k] = k > 0 && k < dense.count && dense.given[k].is_corner;
        }
    }
    free(bends);
    free(dense.given);
    return outline;
}

/* If point k is a corner of a short flat face across the chord, the point in its middle. */
static int middle_of_face(const clb_outline *outline, int k)
{
    const Point *points = outline->points, chord = minus(points[0], points[k]);
    for (int way = -1; way <= 1 && outline->corners[k]; way += 2) {
        int end = k + way;
        while (end > 0 && end < outline->count - 1 && !outline->corners[end])
            end += way;
        const Point middle = midway(points[k], points[end]), face = minus(points[end], points[k]);
        if (!outline->corners[end] || norm(face) > norm(chord) ||
            fabs(dot(unit(face), unit(minus(points[0], middle)))) > 0.2)
            continue;
        while (norm(minus(points[k + way], middle)) < norm(minus(points[k], middle)))
            k += way;
        break;
    }
    return k;
}

/* The nose is the point farthest from a trailing edge, or else the foremost. */
static void measure(clb_outline *outline)
{
    clb_outline_facts *facts = &outline->facts;
    facts->tail = outline->points[0];
    double least_skew = INFINITY, longest = 0;
    for (int k = 0; k < outline->count; k++) {
        const Point offset = minus(facts->tail, outline->points[k]);
        const double reach = outline->tail == TAIL_ROUND ? offset.x : norm(offset),
                     skew = fabs(offset.y);
        if (reach > longest * (1 + 1e-9) || (reach >= longest * (1 - 1e-9) && skew < least_skew))
            longest = reach, least_skew = skew, outline->nose = k;
    }
    outline->nose = middle_of_face(outline, outline->nose);
    facts->nose = outline->points[outline->nose];
    facts->chord = outline->size =
        outline->tail == TAIL_ROUND ? longest : norm(minus(facts->tail, facts->nose));
    facts->quarter_chord = blend(facts->nose, facts->tail, 0.25);
}

/* `room` holds twice one more point than the ring. */
static clb_outline *outline_of_ring(Ring ring, Given *room)
{
    clb_outline_facts facts = {0};
    ring.given = memcpy(room, ring.given, (size_t)ring.count * sizeof(Given));
    Ring tapered = {.given = room + ring.count + 1};
    const Tail tail = find_tail(&ring, &tapered, &facts);
    clb_outline *outline = spline_through(&ring, tail);
    if (!outline || (tapered.count && !(outline->tapered = spline_through(&tapered, TAIL_SHARP)))) {
        clb_outline_destroy(outline);
        return NULL;
    }
    outline->facts = facts;
    for (clb_outline *each = outline; each; each = each->tapered)
        measure(each);
    return outline;
}

clb_status outline_from_points(const char *source, Given *given, int count, clb_outline **outline,
                               clb_error *error)
{
    Ring ring;
    TRY(ring_of_points(source, given, count, &ring, error));
    Given *room = calloc(2 * ((size_t)ring.count + 1), sizeof *room);
    *outline = room ? outline_of_ring(ring, room) : NULL;
    free(room);
    if (!*outline)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for the outline.", source);
    snprintf((*outline)->facts.name, sizeof(*outline)->facts.name, "%s", source);
    return CLB_OK;
}

void outline_add_note(clb_outline *outline, const char *format, ...)
{
    char *note = outline->facts.note;
    size_t used = strlen(note);
    if (used > 0 && used + sizeof " Also " < sizeof outline->facts.note)
        used = (size_t)(stpcpy(note + used, " Also ") - note);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note + used, sizeof outline->facts.note - used, format, arguments);
    va_end(arguments);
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
        given[k] = (Given){points[k], .line = k + 1};
    const clb_status status = outline_from_points(name, given, count, outline, error);
    free(given);
    return status;
}

const clb_outline_facts *clb_outline_info(const clb_outline *outline) { return &outline->facts; }

void clb_outline_destroy(clb_outline *outline)
{
    while (outline) {
        clb_outline *tapered = outline->tapered;
        free(outline->points);
        free(outline->corners);
        free(outline);
        outline = tapered;
    }
}
