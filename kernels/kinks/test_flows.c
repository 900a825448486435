#include "kernels/kinks/test_flows.h"

static Vec3 along_axis(int axis, double length)
{
    return (Vec3){axis == 0 ? length : 0, axis == 1 ? length : 0, axis == 2 ? length : 0};
}

TestFlows test_flows(int axes, double speed, Vec3 origin)
{
    TestFlows tests = {.axes = axes, .count = term_count(axes), .speed = speed, .origin = origin};
    LinearFlow *flow = tests.flows;
    flow++->excess = test_amplitude;
    for (int a = 0; a < axes; a++)
        flow++->velocity = along_axis(a, test_amplitude);
    for (int a = 0; a < axes; a++)
        flow++->velocity = along_axis(a, speed);
    for (int a = 0; a < axes; a++)
        for (int b = a + 1; b < axes; b++)
            flow++->velocity = vec3_plus(along_axis(a, speed), along_axis(b, speed));
    /* The last axis takes up the trace. */
    for (int entry = 0; entry + 1 < axes * axes; entry++, flow++) {
        const int a = entry / axes, b = entry % axes;
        flow->gradient[b] = along_axis(a, test_amplitude);
        if (a == b)
            flow->gradient[axes - 1] = along_axis(axes - 1, -test_amplitude);
    }
    return tests;
}

/* A test at speed s along a and b gives  s (u_a + u_b) + s^2 (u_a u_a + u_b u_b + u_a u_b),  in the
 * factors of those terms. And  L (x - at) = L (x - origin) - L (at - origin). */
void test_flows_to_terms(const TestFlows *tests, Vec3 at, double *results)
{
    const int axes = tests->axes;
    const double s = tests->speed;
    double *linear = results + VELOCITY_TERM, *square = linear + axes, *mixed = square + axes;
    results[PRESSURE_TERM] /= test_amplitude;
    for (int a = 0; a < axes; a++) {
        linear[a] /= test_amplitude;
        square[a] = (square[a] / s - linear[a]) / s;
    }
    for (int a = 0; a < axes; a++)
        for (int b = a + 1; b < axes; b++, mixed++)
            *mixed = (*mixed / s - linear[a] - linear[b]) / s - square[a] - square[b];
    const Vec3 per_velocity = {linear[0], linear[1], axes > 2 ? linear[2] : 0};
    for (int test = first_gradient_term(axes); test < tests->count; test++)
        results[test] = (results[test] - vec3_dot(per_velocity, test_velocity(tests, test, at))) /
                        test_amplitude;
}

static Vec3 turned(const Vec3 axes[INDICES], Vec3 v)
{
    return gradient_on(&(LinearFlow){.gradient = {axes[0], axes[1], axes[2]}}, v);
}

/* u' = R u        L' = R L R^T */
LinearFlow flow_turned(const LinearFlow *flow, const Vec3 axes[INDICES])
{
    LinearFlow result = {.excess = flow->excess, .velocity = turned(axes, flow->velocity)};
    for (int a = 0; a < INDICES; a++) {
        const Vec3 row = {vec3_along(axes[0], a), vec3_along(axes[1], a), vec3_along(axes[2], a)};
        result.gradient[a] = turned(axes, gradient_on(flow, row));
    }
    return result;
}
