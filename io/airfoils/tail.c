/* What kind of trailing edge a body has, and where. */
#include "io/airfoils/ring.h"

#include <stdio.h>
#include <string.h>

/* Over the body's size. The usual mesh has about three cells on a base of the first thickness, and
 * one on a base of the second. */
static const double thin_base = 0.005, unseen_base = 0.001;

/* A straight base between two corners at the rear. Returns its segments, or 0. */
static int base_from(const Ring *ring, int k)
{
    if (turn_at(ring, k) < 35 * DEGREE || ring_at(ring, k).x < ring->right - 0.1 * ring->size)
        return 0;
    int end = k + 1;
    while (end < k + ring->count / 2 && fabs(turn_at(ring, end)) < 10 * DEGREE)
        end++;
    const Point base = minus(ring_at(ring, end), ring_at(ring, k));
    const double longest = fabs(base.x) < 0.5 * fabs(base.y) ? 0.6 : 0.1;
    return norm(base) <= longest * ring->size && turn_at(ring, end) > 35 * DEGREE &&
                   turn_at(ring, k) + turn_at(ring, end) > 120 * DEGREE
               ? end - k
               : 0;
}

/* The functions below take a ring whose last segment is the base. */

/* The body's least thickness within `reach` of the base, or the base's if that is less. */
static double waist_of(const Ring *ring, double reach)
{
    const double base = segment_length(ring, -1);
    int counts[2] = {1, 1};
    for (int side = 0; side < 2; side++)
        while (counts[side] < ring->count / 2 &&
               norm(minus(ring_at(ring, side ? -counts[side] : counts[side] - 1),
                          ring_at(ring, -side))) < reach)
            counts[side]++;
    double waist = base;
    for (int upper = 1; upper < counts[0]; upper++)
        for (int lower = 1; lower < counts[1]; lower++) {
            const Point a = ring_at(ring, upper), b = ring_at(ring, -1 - lower);
            waist = fmin(waist, fmin(distance_to_segment(a, b, ring_at(ring, -lower)),
                                     distance_to_segment(b, a, ring_at(ring, upper - 1))));
        }
    return waist;
}

/* Draws both surfaces in to the middle of the base, gently. False if they then cross. */
static bool taper(const Ring *ring, double reach, Ring *tapered)
{
    const Point ends[] = {ring_at(ring, 0), ring_at(ring, -1)}, tail = midway(ends[0], ends[1]);
    memcpy(tapered->given, ring->given, (size_t)ring->count * sizeof(Given));
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < ring->count; k++) {
            Point *at = &tapered->given[side ? ring->count - 1 - k : k].at;
            const double left = 1 - norm(minus(*at, ends[side])) / reach;
            if (left <= 0)
                break;
            *at = plus(*at, scaled(left * left, minus(tail, ends[side])));
        }
    tapered->count = ring->count - 1;
    int other = 0;
    return tapered->count > 2 && turn_at(tapered, 0) > 0 && first_crossing(tapered, &other) < 0;
}

/* The ring then starts in the middle of the base. */
static void keep_base(Ring *ring)
{
    ring->given[0].is_corner = ring->given[ring->count - 1].is_corner = true;
    ring->given[ring->count] = (Given){.at = midway(ring_at(ring, 0), ring_at(ring, -1))};
    ring->count++;
    ring_start_at(ring, -1);
}

/* A base that slants steeply across the surfaces is a bevel, and its point is the tail. */
static bool keep_bevel(Ring *ring)
{
    const int tip = turn_at(ring, 0) > turn_at(ring, -1) ? 0 : -1;
    if (turn_at(ring, tip) < 135 * DEGREE || turn_at(ring, -1 - tip) > 65 * DEGREE)
        return false;
    ring->given[0].is_corner = ring->given[ring->count - 1].is_corner = true;
    ring_start_at(ring, tip);
    return true;
}

/* A base that the mesh can hardly resolve is closed, unless the tail flares out to it: thinning
 * would then take most of the body. */
static Tail treat_base(Ring *ring, Ring *tapered, clb_outline_facts *facts)
{
    const double base = segment_length(ring, -1), share = base / ring->size;
    double reach = fmin(fmax(20 * base, 0.02 * ring->size), 0.5 * ring->size);
    const bool is_slight = share <= unseen_base * (1 + 1e-3) ||
                           (share <= thin_base * (1 + 1e-3) && waist_of(ring, reach) > 0.8 * base);
    if (!is_slight && keep_bevel(ring))
        return TAIL_SHARP;
    bool closes = false;
    while (share <= 0.1 && reach > base && !(closes = taper(ring, reach, tapered)))
        reach /= 2;
    const int used = snprintf(facts->note, sizeof facts->note,
                              "the blunt trailing edge, %.2g%% of the chord thick, %s", 100 * share,
                              closes && is_slight ? "was closed" : "is a straight wall.");
    if (closes)
        snprintf(facts->note + used, sizeof facts->note - (size_t)used,
                 "%s by thinning the last %.2g%% of the chord.",
                 is_slight ? "" : " Only a C-grid closes it,", 100 * reach / ring->size);
    if (closes && is_slight) {
        ring->count = tapered->count;
        memcpy(ring->given, tapered->given, (size_t)ring->count * sizeof(Given));
    } else {
        keep_base(ring);
    }
    tapered->count = closes && !is_slight ? tapered->count : 0;
    return closes && is_slight ? TAIL_SHARP : TAIL_BASE;
}

/* The segments from point k on, in the direction `way`, that run straight across the stream. */
static int flat_run(const Ring *ring, int k, int way)
{
    int run = 0;
    for (; run < ring->count / 4; run++) {
        const Point offset = minus(ring_at(ring, k + way * (run + 1)), ring_at(ring, k));
        if (!(fabs(offset.x) < fmin(1e-7 * ring->size, 0.01 * fabs(offset.y))))
            break;
    }
    return run;
}

Tail find_tail(Ring *ring, Ring *tapered, clb_outline_facts *facts)
{
    *tapered = (Ring){tapered->given, 0, ring->size, ring->right, false};
    int sharpest = -1, rearmost = 0;
    for (int k = 0; k < ring->count; k++) {
        const int segments = base_from(ring, k);
        if (segments) {
            ring_start_at(ring, k + segments);
            ring->count -= segments - 1;
            return treat_base(ring, tapered, facts);
        }
        const bool at_rear = ring_at(ring, k).x > ring->right - 0.02 * ring->size;
        if (turn_at(ring, k) > (at_rear ? 80 : 140) * DEGREE &&
            (sharpest < 0 || ring_at(ring, k).x > ring_at(ring, sharpest).x))
            sharpest = k;
        rearmost = ring_at(ring, k).x > ring_at(ring, rearmost).x ? k : rearmost;
    }
    if (ring->is_open)
        return treat_base(ring, tapered, facts);
    /* A flat rear has its tail in the middle. */
    const int before = flat_run(ring, rearmost, -1), after = flat_run(ring, rearmost, 1);
    const bool is_sharp = sharpest >= 0 && before + after == 0;
    ring_start_at(ring, is_sharp ? sharpest : rearmost + (after - before) / 2);
    return is_sharp ? TAIL_SHARP : TAIL_ROUND;
}
