/* What goes into and comes out of a tuned cell update. */
#ifndef CURVLB_KERNELS_TUNED_CELL_H
#define CURVLB_KERNELS_TUNED_CELL_H

#include "kernels/tuned/coefficients.h"

typedef struct {
    Vec mass; /* the zeroth moment */
    Vec2 momentum, velocity;
} Flow;

/* What the first half of an update finds for the second. */
typedef struct {
    Vec mass, inverse; /* the zeroth moment, and 1 / R */
    Vec2 momentum, force;
    Stress stress; /* corrected: see balance_corrected */
    Vec2 third;    /* damped: the moments xyy and xxy */
    Vec2 lag;      /* chen: the share in the next lag that is known so far */
} Balance;

/* With the multiples that the loops need, which a compiler would form again for every batch. */
typedef struct {
    Real rate;                                              /* 1/tau */
    Real keep, twice_keep;                                  /* 1 - 1/tau */
    Real source, half_source, four_sources, twelve_sources; /* 1 - 1/(2 tau) */
    bool forced, damped;
} Relaxation;

INLINE Relaxation relaxation_of(const Fluid *fluid, bool forced, bool damped)
{
    const double rate = 1 / fluid->tau, keep = 1 - rate, source = 1 - rate / 2;
    return (Relaxation){.rate = (Real)rate,
                        .keep = (Real)keep,
                        .twice_keep = (Real)(2 * keep),
                        .source = (Real)source,
                        .half_source = (Real)(source / 2),
                        .four_sources = (Real)(4 * source),
                        .twelve_sources = (Real)(12 * source),
                        .forced = forced,
                        .damped = damped};
}

/* Adds `sign` times epsilon times the momentum. */
INLINE Vec2 add_damping(Vec2 sum, Coefficients c, int sign, Vec2 momentum)
{
    const Vec epsilon = coefficient(c, COEFFICIENT_DAMPING);
    const Vec2 damped = {epsilon * momentum.x, epsilon * momentum.y};
    return sign > 0 ? add_vector(sum, 1, damped) : difference(sum, damped);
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

INLINE Flow flow_of(const Balance *b, bool pushes)
{
    const Vec2 p = pushes ? add_vector(b->momentum, half, b->force) : b->momentum;
    return (Flow){b->mass, p, {p.x * b->inverse, p.y * b->inverse}};
}

#endif
