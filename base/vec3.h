/* Vectors and rotations in space. */
#ifndef CURVLB_BASE_VEC3_H
#define CURVLB_BASE_VEC3_H

#include "base/numbers.h"

#include <stdbool.h>

typedef struct {
    double x, y, z;
} Vec3;

/* A 2D mesh lies in the plane z = 0. */
static inline Vec3 vec3_of(Point a) { return (Vec3){a.x, a.y, 0}; }
static inline double vec3_along(Vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}
static inline Vec3 vec3_plus(Vec3 a, Vec3 b) { return (Vec3){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vec3 vec3_minus(Vec3 a, Vec3 b) { return (Vec3){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline Vec3 vec3_scaled(double s, Vec3 a) { return (Vec3){s * a.x, s * a.y, s * a.z}; }
static inline Vec3 vec3_midway(Vec3 a, Vec3 b) { return vec3_scaled(0.5, vec3_plus(a, b)); }
static inline double vec3_dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double vec3_norm(Vec3 a) { return sqrt(vec3_dot(a, a)); }
static inline double vec3_distance(Vec3 a, Vec3 b) { return vec3_norm(vec3_minus(a, b)); }
static inline Vec3 vec3_unit(Vec3 a) { return vec3_scaled(1 / vec3_norm(a), a); }
static inline Vec3 vec3_cross(Vec3 a, Vec3 b)
{
    return (Vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static inline double vec3_triple(Vec3 a, Vec3 b, Vec3 c) { return vec3_dot(a, vec3_cross(b, c)); }
static inline Vec3 vec3_blend(Vec3 a, Vec3 b, double share)
{
    return vec3_plus(a, vec3_scaled(share, vec3_minus(b, a)));
}

/* A unit quaternion: w = cos(angle / 2),  v = sin(angle / 2) times the unit axis. */
typedef struct {
    double w;
    Vec3 v;
} Rotation;

static inline Rotation no_rotation(void) { return (Rotation){1, {0, 0, 0}}; }
static inline bool is_no_rotation(Rotation r) { return vec3_dot(r.v, r.v) == 0; }
static inline Rotation rotation_undone(Rotation r) { return (Rotation){r.w, vec3_scaled(-1, r.v)}; }

static inline Rotation rotation_about(Vec3 axis, double radians)
{
    return (Rotation){cos(radians / 2), vec3_scaled(sin(radians / 2), vec3_unit(axis))};
}

/* a + 2 v x (v x a + w a) */
static inline Vec3 rotated3(Rotation r, Vec3 a)
{
    const Vec3 inner = vec3_plus(vec3_cross(r.v, a), vec3_scaled(r.w, a));
    return vec3_plus(a, vec3_scaled(2, vec3_cross(r.v, inner)));
}

static inline Rotation rotation_after(Rotation outer, Rotation inner)
{
    const Vec3 along = vec3_plus(vec3_scaled(outer.w, inner.v), vec3_scaled(inner.w, outer.v));
    return (Rotation){outer.w * inner.w - vec3_dot(outer.v, inner.v),
                      vec3_plus(along, vec3_cross(outer.v, inner.v))};
}

#endif
