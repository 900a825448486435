/* What goes into and comes out of a tuned cell update. */
#ifndef CURVLB_KERNELS_TUNED_CELL_H
#define CURVLB_KERNELS_TUNED_CELL_H

#include "kernels/tuned/geometry.h"

typedef struct {
    Vec n[MOST_DIRECTIONS];
    Vec2 lag, kept;
    Vec kept_outflow; /* twice the divergence of K */
    Vec2 excess_rise; /* twice the slopes of D */
    Stress roughness; /* damped: second differences of the populations that carry each stress */
} Arrived;

typedef struct {
    Vec mass; /* the zeroth moment */

    Vec2 momentum, velocity;
} Flow;

typedef struct {
    Vec n[MOST_DIRECTIONS];
    Vec2 lag, kept, excess;
    Flow flow;
} Leaving;

/* An update has two halves, each in a loop of its own: whole, its chain of dependent operations is
 * too long for a processor to overlap with the next cells'. This is what the first half finds. */
typedef struct {
    Vec mass, inverse; /* the zeroth moment, and 1 / R */
    Vec2 momentum, force;
    Stress stress; /* corrected: its share in the stress after collision that is known so far */
    Vec xxy, xyy;  /* damped */
} Balance;

typedef struct {
    Real keep;   /* 1 - 1/tau */
    Real source; /* 1 - 1/(2 tau) */
    bool forced, damped;
} Relaxation;

/* The force that keeps momentum straight while the mesh turns. `damped` is epsilon times the
 * momentum. */
INLINE Vec2 inertial_force(Model model, Coefficients c, const Arrived *in, Vec2 damped)
{
    return add_turning(model, c, difference(in->lag, damped), in->n, true);
}

INLINE Vec2 damped_momentum(Coefficients c, Vec2 momentum)
{
    const Vec epsilon = coefficient(c, COEFFICIENT_DAMPING);
    return (Vec2){epsilon * momentum.x, epsilon * momentum.y};
}

INLINE Vec2 add_body_force(Vec2 force, Coefficients c, Vec total)
{
    const Vec2 a = coefficient_pair(c, COEFFICIENT_ACCELERATION);
    return (Vec2){force.x + total * a.x, force.y + total * a.y};
}

INLINE Stress body_stress(Coefficients c, Flow flow)
{
    const Vec2 a = coefficient_pair(c, COEFFICIENT_ACCELERATION), p = flow.momentum;
    return (Stress){2 * p.x * a.x, 2 * p.y * a.y, p.x * a.y + p.y * a.x};
}

INLINE Vec2 pushed(Vec2 momentum, Real share, Vec2 force)
{
    return (Vec2){momentum.x + share * force.x, momentum.y + share * force.y};
}

INLINE Flow flow_of(const Balance *b, bool pushes)
{
    const Vec2 p = pushes ? pushed(b->momentum, half, b->force) : b->momentum;
    return (Flow){b->mass, p, {p.x * b->inverse, p.y * b->inverse}};
}

#endif
