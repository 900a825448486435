#ifndef CURVLB_BASE_NUMBERS_H
#define CURVLB_BASE_NUMBERS_H

#include "curvlb/common.h"

#include <math.h>
#include <stdint.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int clamp_int(int k, int low, int high) { return min_int(max_int(k, low), high); }
static inline int round_up(int k, int step) { return (k + step - 1) / step * step; }
static inline int wrap_index(int k, int period) { return (k % period + period) % period; }

/* Unlike fmax, keeps a NaN, so that a check on the result fails. */
static inline double worse(double a, double b) { return isnan(a) || a > b ? a : b; }

/* Uniform in [-1, 1): the SplitMix64 finaliser of `key`, so any cell can draw its own number. */
static inline double noise(uint64_t key)
{
    key += 0x9e3779b97f4a7c15U;
    key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9U;
    key = (key ^ (key >> 27)) * 0x94d049bb133111ebU;
    return (double)((key ^ (key >> 31)) >> 11) * 0x1p-52 - 1;
}

typedef clb_point Point;

static inline Point plus(Point a, Point b) { return (Point){a.x + b.x, a.y + b.y}; }
static inline Point minus(Point a, Point b) { return (Point){a.x - b.x, a.y - b.y}; }
static inline Point scaled(double s, Point a) { return (Point){s * a.x, s * a.y}; }
static inline Point midway(Point a, Point b) { return scaled(0.5, plus(a, b)); }
static inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
static inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
static inline double norm(Point a) { return sqrt(dot(a, a)); }
static inline Point unit(Point a) { return scaled(1 / norm(a), a); }
static inline Point left_of(Point a) { return (Point){-a.y, a.x}; }
static inline Point blend(Point a, Point b, double share)
{
    return plus(a, scaled(share, minus(b, a)));
}

/* `turn` is a cosine and a sine. */
static inline Point rotated(Point turn, Point a)
{
    return (Point){turn.x * a.x - turn.y * a.y, turn.y * a.x + turn.x * a.y};
}

static inline double distance_to_segment(Point at, Point from, Point to)
{
    const Point edge = minus(to, from);
    const double share = dot(minus(at, from), edge) / dot(edge, edge);
    return norm(minus(at, blend(from, to, share > 1 ? 1 : share > 0 ? share : 0)));
}

typedef struct {
    Point low, high;
} Box;

static inline Box empty_box(void) { return (Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}}; }

static inline Box including(Box box, Point p)
{
    return (Box){{p.x < box.low.x ? p.x : box.low.x, p.y < box.low.y ? p.y : box.low.y},
                 {p.x > box.high.x ? p.x : box.high.x, p.y > box.high.y ? p.y : box.high.y}};
}

#endif
