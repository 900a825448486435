/* The types of boundary. Code elsewhere asks for a trait, and never for a type by name. */
#ifndef CURVLB_KERNELS_BOUNDARIES_BOUNDARY_TABLE_H
#define CURVLB_KERNELS_BOUNDARIES_BOUNDARY_TABLE_H

#include "base/vec3.h"
#include "curvlb/functions.h"

#include <stdbool.h>

/* ROW(name, claim, traits), in the order of clb_boundary_kind, from CLB_WALL on.
 *
 * name    is its `type` in case files and checkpoints. Its links are `name_condition`: see rules.h.
 * claim   ranks it at a corner, where the highest rules the link. A wall that slides has 1 less.
 * traits  are those of clb_boundary_trait. */
#define BOUNDARY_TABLE(ROW)                                                                        \
    ROW(wall, 5, CLB_IS_SOLID | CLB_FIXES_VELOCITY | CLB_TAKES_SPEED | CLB_TAKES_MOTION)           \
    ROW(slip, 1, CLB_IS_SOLID)                                                                     \
    ROW(inlet, 3, CLB_FIXES_VELOCITY | CLB_FEEDS_FLOW | CLB_TAKES_SPEED | CLB_TAKES_VELOCITY)      \
    ROW(outlet, 0, CLB_FIXES_PRESSURE | CLB_TAKES_PRESSURE)                                        \
    ROW(farfield, 2, CLB_HOLDS_FREE_STREAM | CLB_FEEDS_FLOW | CLB_TAKES_VELOCITY)                  \
    ROW(periodic, 0, 0)

typedef struct {
    const char *name;
    const struct Condition *condition;
    int claim, traits;
} BoundaryType;

extern const BoundaryType boundary_table[]; /* by kind */

/* A clb_boundary, and what only its keys can set. */
typedef struct {
    clb_boundary_kind kind;
    double speed;
    clb_profile profile;
    Point velocity;
    double velocity_z;
    double pressure;
    double spin; /* a wall's speed at unit distance from its axis, in the mesh's units of length */
    Vec3 axis, centre; /* an axis of 0 stands for z */

    /* The rest is for driving.h. In a setup only the first two are set. */
    const clb_function *function; /* in place of its pressure, its velocity or its speed */
    bool gives_speed;
    bool varies, is_timed;        /* each face has values of its own; and they change */
    double given_pressure;        /* an outlet's, in the user's units */
    Vec3 opening, gravity_origin; /* an outlet's centroid, and where nothing is hydrostatic */
    Vec3 middle_face;
} Boundary;

static inline Boundary boundary_from(clb_boundary b)
{
    return (Boundary){.kind = b.kind,
                      .speed = b.speed,
                      .profile = b.profile,
                      .velocity = b.velocity,
                      .pressure = b.pressure};
}

static inline Vec3 boundary_velocity(const Boundary *b)
{
    return (Vec3){b->velocity.x, b->velocity.y, b->velocity_z};
}

/* velocity + spin * axis x (at - centre) / |axis| */
static inline Vec3 wall_velocity_at(const Boundary *wall, Vec3 at)
{
    const Vec3 axis = vec3_norm(wall->axis) > 0 ? vec3_unit(wall->axis) : (Vec3){0, 0, 1};
    return vec3_plus(boundary_velocity(wall),
                     vec3_scaled(wall->spin, vec3_cross(axis, vec3_minus(at, wall->centre))));
}

/* All of the traits. */
static inline bool boundary_has(const Boundary *boundary, int traits)
{
    return (boundary_table[boundary->kind].traits & traits) == traits;
}

static inline bool is_no_slip(const Boundary *b)
{
    return boundary_has(b, CLB_IS_SOLID | CLB_FIXES_VELOCITY);
}
static inline bool is_slip(const Boundary *b)
{
    return boundary_has(b, CLB_IS_SOLID) && !is_no_slip(b);
}
static inline bool is_sliding(const Boundary *b)
{
    return is_no_slip(b) && (b->speed != 0 || b->spin != 0 || vec3_norm(boundary_velocity(b)) > 0);
}
static inline bool is_inlet(const Boundary *b)
{
    return boundary_has(b, CLB_FIXES_VELOCITY | CLB_FEEDS_FLOW);
}
static inline bool is_outlet(const Boundary *b) { return boundary_has(b, CLB_FIXES_PRESSURE); }
static inline bool is_far_field(const Boundary *b)
{
    return boundary_has(b, CLB_HOLDS_FREE_STREAM);
}

/* With no such boundary, the mass is fixed and the level of the pressure is free. */
static inline bool lets_fluid_out(const Boundary *b) { return is_outlet(b) || is_far_field(b); }

/* With no such boundary, the flow may drift as a whole, and has no single steady state. */
static inline bool anchors_flow(const Boundary *b)
{
    return boundary_has(b, CLB_FIXES_VELOCITY) || is_far_field(b);
}

#endif
