/* The flows that the cure for kinks makes exact, and tables that are linear in them.
 *
 * An incompressible equilibrium is linear in p, u_a and u_a u_b, and a creeping flow's state in its
 * gradient L, which has no trace. Those numbers are a flow's `terms`, in that order. */
#ifndef CURVLB_KERNELS_KINKS_TEST_FLOWS_H
#define CURVLB_KERNELS_KINKS_TEST_FLOWS_H

#include "base/index.h"
#include "base/vec3.h"

#include <string.h>

enum { MOST_TESTS = 18, PRESSURE_TERM = 0, VELOCITY_TERM = 1 };
typedef double ByTest[MOST_TESTS];

typedef struct {
    double excess; /* of the density over 1 */
    Vec3 velocity;
    Vec3 gradient[INDICES]; /* the velocity's derivative along x, y and z */
} LinearFlow;

/* One flow for each term, whose velocity is given at `origin`. */
typedef struct {
    int axes, count;
    double speed;
    Vec3 origin;
    LinearFlow flows[MOST_TESTS];
} TestFlows;

/* The size of the flows that test a linear term: so weak that their squares do not count. */
static const double test_amplitude = 1e-20;

static inline int term_count(int axes) { return axes * (3 * axes + 3) / 2; }
static inline int first_gradient_term(int axes) { return 1 + axes * (axes + 3) / 2; }

/* The quadratic terms are tested at `speed`. */
TestFlows test_flows(int axes, double speed, Vec3 origin);
/* Turns what each test flow gave into the factor of each term, for flows that are given at `at`. */
void test_flows_to_terms(const TestFlows *tests, Vec3 at, double *results);

/* Those of the gradient are times `length`. */
static inline __attribute__((always_inline)) void terms_of(const LinearFlow *flow, int axes,
                                                           double length, double *terms)
{
    const Vec3 u = flow->velocity, x = vec3_scaled(length, flow->gradient[0]),
               y = vec3_scaled(length, flow->gradient[1]),
               z = vec3_scaled(length, flow->gradient[2]);
    const double mean = (x.x + y.y + z.z) / axes;
    if (axes == 2) {
        const double all[] = {flow->excess, u.x,        u.y, u.x * u.x, u.y * u.y,
                              u.x * u.y,    x.x - mean, y.x, x.y};
        memcpy(terms, all, sizeof all);
        return;
    }
    const double all[] = {flow->excess, u.x,       u.y,        u.z,       u.x * u.x,  u.y * u.y,
                          u.z * u.z,    u.x * u.y, u.x * u.z,  u.y * u.z, x.x - mean, y.x,
                          z.x,          x.y,       y.y - mean, z.y,       x.z,        y.z};
    memcpy(terms, all, sizeof all);
}

/* The flow after a rotation that carries x, y and z to these axes. */
LinearFlow flow_turned(const LinearFlow *flow, const Vec3 axes[INDICES]);

/* L v */
static inline Vec3 gradient_on(const LinearFlow *flow, Vec3 v)
{
    return vec3_plus(
        vec3_plus(vec3_scaled(v.x, flow->gradient[0]), vec3_scaled(v.y, flow->gradient[1])),
        vec3_scaled(v.z, flow->gradient[2]));
}

/* (L + L^T) v */
static inline Vec3 strain_on(const LinearFlow *flow, Vec3 v)
{
    return vec3_plus(gradient_on(flow, v),
                     (Vec3){vec3_dot(flow->gradient[0], v), vec3_dot(flow->gradient[1], v),
                            vec3_dot(flow->gradient[2], v)});
}

static inline Vec3 test_velocity(const TestFlows *tests, int test, Vec3 at)
{
    const LinearFlow *flow = &tests->flows[test];
    return vec3_plus(flow->velocity, gradient_on(flow, vec3_minus(at, tests->origin)));
}

#endif
