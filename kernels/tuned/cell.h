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
    Vec rate;                                              /* 1/tau */
    Vec keep, twice_keep;                                  /* 1 - 1/tau */
    Vec source, half_source, four_sources, twelve_sources; /* 1 - 1/(2 tau) */
    bool forced, damped;
    bool incompressible; /* the form of the steady scheme */
} Relaxation;

INLINE Relaxation relaxation_of(Vec keep, bool forced, bool damped)
{
    const Vec twice_source = 1 + keep;
    return (Relaxation){.rate = 1 - keep,
                        .keep = keep,
                        .twice_keep = keep + keep,
                        .source = half * twice_source,
                        .half_source = quarter * twice_source,
                        .four_sources = twice_source + twice_source,
                        .twelve_sources = 6 * twice_source,
                        .forced = forced,
                        .damped = damped};
}

INLINE Vec keep_of(const Fluid *fluid) { return splat((Real)(1 - 1 / fluid->tau)); }

/* Adds `sign` times epsilon times the momentum. */
INLINE Vec2 add_damping(Vec2 sum, Coefficients c, int sign, Vec2 momentum)
{
    const Vec epsilon = coefficient(c, COEFFICIENT_DAMPING);
    const Vec2 damped = {epsilon * momentum.x, epsilon * momentum.y};
    return sign > 0 ? add_vector(sum, 1, damped) : difference(sum, damped);
}

/* Phi^m + R a^m */
INLINE Vec2 add_body_force(Vec2 force, Coefficients c, Vec total)
{
    const Vec2 a = coefficient_pair(c, COEFFICIENT_ACCELERATION);
    return (Vec2){force.x + total * a.x, force.y + total * a.y};
}

/* R (U^m a^n + U^n a^m) */
INLINE Stress body_stress(Coefficients c, Flow flow)
{
    const Vec2 a = coefficient_pair(c, COEFFICIENT_ACCELERATION), p = flow.momentum;
    return (Stress){2 * p.x * a.x, 2 * p.y * a.y, p.x * a.y + p.y * a.x};
}

/* R U = p + Phi/2 */
INLINE Flow flow_of(const Balance *b, bool has_force)
{
    const Vec2 p = has_force ? add_vector(b->momentum, half, b->force) : b->momentum;
    return (Flow){b->mass, p, {p.x * b->inverse, p.y * b->inverse}};
}

#endif
