/* Changes to a section: a plain flap, and another reference chord. */
#include "io/airfoils/ring.h"
#include "io/util/text.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_DEGREES = 60, MOST_ADDED = 4 * MOST_DEGREES + 8 };

/* One side of the body, from the tail to the nose. */
typedef struct {
    const clb_outline *outline;
    int way, count; /* 1 for the upper side, and -1 for the lower */
} Surface;

static Surface surface_of(const clb_outline *outline, int way)
{
    return (Surface){outline, way, way > 0 ? outline->nose + 1 : outline->count - outline->nose};
}

static Given on_surface(Surface surface, int k)
{
    const int index = surface.way > 0 ? k : surface.outline->count - 1 - k;
    return (Given){surface.outline->points[index], .is_corner = surface.outline->corners[index]};
}

/* Where the surface first passes `station` chords from the nose. NaN if it does not. */
static Point at_station(Surface surface, const clb_outline_facts *facts, double station)
{
    const Point along = scaled(1 / facts->chord, unit(minus(facts->tail, facts->nose)));
    for (int k = 0; k + 1 < surface.count; k++) {
        const Point a = on_surface(surface, k).at, b = on_surface(surface, k + 1).at;
        const double from = dot(minus(a, facts->nose), along) - station,
                     to = dot(minus(b, facts->nose), along) - station;
        if (from > 0 && to <= 0)
            return blend(a, b, from / (from - to));
    }
    return (Point){NAN, NAN};
}

/* The surface's nearest point to the hinge, and the segment that holds it. */
static Point foot_of(Surface surface, Point hinge, int *segment)
{
    Point foot = on_surface(surface, 0).at;
    *segment = 0;
    for (int k = 0; k + 1 < surface.count; k++) {
        const Point a = on_surface(surface, k).at, edge = minus(on_surface(surface, k + 1).at, a);
        const double share = fmin(fmax(dot(minus(hinge, a), edge) / dot(edge, edge), 0), 1);
        const Point at = plus(a, scaled(share, edge));
        if (norm(minus(at, hinge)) < norm(minus(foot, hinge)))
            foot = at, *segment = k;
    }
    return foot;
}

typedef struct {
    Given *given;
    int count;
    double near; /* a point this close to the last is left out */
} Line;

static void extend(Line *line, Given next)
{
    if (line->count > 0 && norm(minus(next.at, line->given[line->count - 1].at)) <= line->near)
        line->given[line->count - 1].is_corner |= next.is_corner;
    else
        line->given[line->count++] = next;
}

/* Cuts the line, which is the flap's so far, where it runs into the fixed part. That starts at
 * `foot`, on `segment`. Returns the segment in which they meet. */
static int trim(Line *line, Surface surface, Point foot, int segment)
{
    for (int m = 0; m + 1 < line->count; m++)
        for (int k = segment; k + 1 < surface.count; k++) {
            const Point a = line->given[m].at, flap = minus(line->given[m + 1].at, a),
                        c = k == segment ? foot : on_surface(surface, k).at,
                        fixed = minus(on_surface(surface, k + 1).at, c);
            const double s = cross(minus(c, a), fixed) / cross(flap, fixed),
                         t = cross(minus(c, a), flap) / cross(flap, fixed);
            if (s >= 0 && s <= 1 && t >= 0 && t <= 1) {
                line->count = m + 1;
                extend(line, (Given){plus(a, scaled(s, flap)), .is_corner = true});
                return k;
            }
        }
    line->count--; /* at a very small angle they only touch */
    return segment;
}

/* The side that opens gets an arc about the hinge, and the side that closes a corner. */
static void bend(Surface surface, Point hinge, double angle, Line *line)
{
    int segment = 0;
    const Point foot = foot_of(surface, hinge, &segment);
    for (int k = 0; k <= segment; k++) {
        const Given given = on_surface(surface, k);
        extend(line, (Given){rotated_about(hinge, angle, given.at), .is_corner = given.is_corner});
    }
    extend(line, (Given){.at = rotated_about(hinge, angle, foot)});
    if (angle * surface.way > 0) {
        segment = trim(line, surface, foot, segment);
    } else {
        const int steps = 1 + (int)(2 * fabs(angle) / DEGREE);
        for (int k = steps - 1; k >= 0; k--)
            extend(line, (Given){.at = rotated_about(hinge, angle * k / steps, foot)});
    }
    for (int k = segment + 1; k < surface.count; k++)
        extend(line, on_surface(surface, k));
}

/* `room` holds twice the points that the flapped outline may have. */
static clb_status bend_both(const clb_outline *outline, Point hinge, double angle, Given *room,
                            clb_outline **flapped, clb_error *error)
{
    Line upper = {room, 0, 1e-7 * outline->size},
         lower = {room + outline->count + MOST_ADDED, 0, upper.near};
    bend(surface_of(outline, 1), hinge, angle, &upper);
    bend(surface_of(outline, -1), hinge, angle, &lower);
    Ring ring = {room, .count = upper.count};
    for (int k = lower.count - 2; k > 0; k--)
        room[ring.count++] = lower.given[k];
    int other = 0, corners_lost = 0;
    for (int k = 0; k < outline->count; k++)
        corners_lost += outline->corners[k];
    for (int k = 0; k < ring.count; k++)
        corners_lost -= room[k].is_corner;
    if (ring.count < 3 || first_crossing(&ring, &other) >= 0 ||
        (outline->tail == TAIL_BASE && corners_lost > 0))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: this flap runs into the rest of the body. Move the hinge forward, or turn "
                    "it less.",
                    outline->facts.name);
    if (!(*flapped = outline_allocate(ring.count + 1)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the outline.");
    for (int k = 0; k <= ring.count; k++) {
        (*flapped)->points[k] = ring_at(&ring, k);
        (*flapped)->corners[k] = k > 0 && k < ring.count && room[k].is_corner;
    }
    (*flapped)->facts = outline->facts;
    (*flapped)->size = outline->size;
    (*flapped)->tail = outline->tail;
    (*flapped)->nose = upper.count - 1;
    return CLB_OK;
}

clb_status clb_outline_flap(const clb_outline *outline, double hinge, double degrees,
                            clb_outline **flapped, clb_error *error)
{
    USE_C_LOCALE;
    *flapped = NULL;
    const clb_outline_facts *facts = &outline->facts;
    const Point pivot = midway(at_station(surface_of(outline, 1), facts, hinge),
                               at_station(surface_of(outline, -1), facts, hinge));
    if (!(hinge >= 0.1 && hinge <= 0.95 && fabs(degrees) <= MOST_DEGREES))
        return FAIL(error, CLB_BAD_INPUT,
                    "a flap at %g turned by %g: give a hinge from 0.1 to 0.95 chords, and up to %d "
                    "degrees either way.",
                    hinge, degrees, MOST_DEGREES);
    if (isnan(pivot.x))
        return FAIL(error, CLB_BAD_INPUT, "%s: a hinge at %g chords lies behind the body.",
                    facts->name, hinge);
    clb_status status = CLB_OK;
    clb_outline **place = flapped;
    for (const clb_outline *each = outline; each && status == CLB_OK; each = each->tapered) {
        Given *room = calloc(2 * (size_t)(each->count + MOST_ADDED), sizeof *room);
        status = room ? bend_both(each, pivot, -degrees * DEGREE, room, place, error)
                      : FAIL(error, CLB_NO_MEMORY, "no memory for the outline.");
        free(room);
        place = status == CLB_OK ? &(*place)->tapered : place;
    }
    if (status != CLB_OK) {
        clb_outline_destroy(*flapped);
        *flapped = NULL;
        return status;
    }
    char *name = (*flapped)->facts.name;
    snprintf(name, CLB_NAME_BYTES, "%.26s, flap %.4g deg at %.3g", facts->name, degrees, hinge);
    text_mend(name);
    return CLB_OK;
}

clb_status clb_outline_set_chord(clb_outline *outline, double chord, clb_error *error)
{
    USE_C_LOCALE;
    if (!(chord >= outline->size / 4 && chord <= outline->size * 4))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s is %.4g long, so a chord of %g is in other units. Give one within a factor "
                    "of 4 of its length.",
                    outline->facts.name, outline->size, chord);
    Point nose = outline->points[outline->nose];
    for (int k = 0; k < outline->count; k++)
        if (outline->points[k].x < nose.x - 1e-12 * outline->size)
            nose = outline->points[k];
    outline->facts.chord = chord;
    outline->facts.nose = nose;
    outline->facts.tail = plus(nose, (Point){chord, 0});
    outline->facts.quarter_chord = plus(nose, (Point){chord / 4, 0});
    return CLB_OK;
}
