/* A vector in space, for code that sums forces and moments. */
#ifndef CURVLB_BASE_VEC3_H
#define CURVLB_BASE_VEC3_H

#include "base/numbers.h"

typedef struct {
    double x, y, z;
} Vec3;

/* A 2D mesh lies in the plane z = 0. */
static inline Vec3 vec3_of(Point a) { return (Vec3){a.x, a.y, 0}; }
static inline Vec3 vec3_plus(Vec3 a, Vec3 b) { return (Vec3){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline Vec3 vec3_minus(Vec3 a, Vec3 b) { return (Vec3){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline Vec3 vec3_scaled(double s, Vec3 a) { return (Vec3){s * a.x, s * a.y, s * a.z}; }
static inline double vec3_dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double vec3_norm(Vec3 a) { return sqrt(vec3_dot(a, a)); }
static inline Vec3 vec3_unit(Vec3 a) { return vec3_scaled(1 / vec3_norm(a), a); }
static inline Vec3 vec3_cross(Vec3 a, Vec3 b)
{
    return (Vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

#endif
