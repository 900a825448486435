/* Values that change while marching. Working out links anew would cost more than a step, so they
 * are worked out at three knots of a window of steps, and follow a parabola between them. Any
 * sweep can then find its values from the step alone. */
#ifndef CURVLB_KERNELS_MARCH_WINDOW_H
#define CURVLB_KERNELS_MARCH_WINDOW_H

#include "base/vec3.h"

#include <stdbool.h>
#include <stdint.h>

enum { KNOTS = 3 }; /* at the start, the middle and the end */

typedef struct Window {
    int64_t first;
    int steps;         /* 0 until it is first set */
    bool has_force;    /* that changes */
    Vec3 force[KNOTS]; /* the acceleration, in lattice units */
} Window;

/* Lagrange's weights of the knots. A window of one step has only its first. */
typedef struct {
    double of[KNOTS];
} KnotWeights;

static inline KnotWeights window_weights(const Window *window, int64_t step)
{
    const double s =
        window->steps > 1 ? fmin(fmax((double)(step - window->first) / window->steps, 0), 1) : 0;
    return (KnotWeights){{(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)}};
}

static inline double between_knots(KnotWeights weights, const double values[KNOTS])
{
    return weights.of[0] * values[0] + weights.of[1] * values[1] + weights.of[2] * values[2];
}

static inline Vec3 window_force(const Window *window, KnotWeights weights)
{
    Vec3 sum = {0};
    for (int knot = 0; knot < KNOTS; knot++)
        sum = vec3_plus(sum, vec3_scaled(weights.of[knot], window->force[knot]));
    return sum;
}

#endif
