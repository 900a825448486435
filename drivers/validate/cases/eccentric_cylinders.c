/* Stokes flow between a turning cylinder of radius 1 and a resting one of radius 2, whose centre is
 * 0.5 above. The solution is that of Wannier 1950. */
#include "drivers/validate/cases/eccentric_cylinders.h"

#include "base/error.h"
#include "drivers/validate/settle.h"

#include <complex.h>

static const double r1 = 1, r2 = 2, offset = 0.5;

/* Wannier's symbols. His origin lies d1 below the inner centre, and the wall's speed is 1. */
static double complex stream_function(double complex x, double complex height)
{
    const double d1 = (r2 * r2 - r1 * r1) / (2 * offset) - offset / 2, d2 = d1 + offset;
    const double s = sqrt(d1 * d1 - r1 * r1), S = r1 * r1 + r2 * r2;
    const double l1 = log((d1 + s) / (d1 - s)), l2 = log((d2 + s) / (d2 - s));
    const double Q = r1 / (S * (l1 - l2) - 4 * s * offset), P = r1 * r2 * r2 / (S * offset);
    const double K = 2 * (d2 * d2 - d1 * d1) * Q / S + P / s;
    const double A = -(d1 * d2 - s * s) * K / 2;
    const double B = (d1 + s) * (d2 + s) * K, C = (d1 - s) * (d2 - s) * K;
    const double D = (d1 * l2 - d2 * l1) * Q - 2 * s * (r2 * r2 - r1 * r1) * Q / S - P;
    const double E = (l1 - l2) * Q / 2, F = offset * Q;
    const double complex y = height + d1;
    const double complex p = x * x + (s + y) * (s + y), m = x * x + (s - y) * (s - y);
    return (A + F * y) * clog(p / m) + B * y * (s + y) / p + C * y * (s - y) / m + D * y +
           E * (x * x + y * y + s * s);
}

/* An imaginary step differentiates without cancellation, so to full precision. */
Point wannier_velocity(const Run *run, Point at)
{
    (void)run;
    const double step = 1e-20;
    return (Point){-cimag(stream_function(at.x, at.y + step * I)) / step,
                   cimag(stream_function(at.x + step * I, at.y)) / step};
}

clb_status mesh_eccentric_cylinders(Run *run, clb_error *error)
{
    const int n = run->parameters.n;
    const clb_shape shape = {.kind = CLB_SHAPE_ECCENTRIC,
                             .cells = {n, 6 * n},
                             .radius = r1,
                             .outer_radius = r2,
                             .offset = offset};
    clb_setup_wall(&run->setup, CLB_IMIN, 1);
    clb_setup_wall(&run->setup, CLB_IMAX, 0);
    return generate_mesh(run, &shape, error);
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kind = {"velocity", "x",       "x along the first mesh line",
                                   "v / U",    "Wannier", false};
    TRY(mesh_eccentric_cylinders(run, error));
    const Settling settling = {.slowest_time = diffusion_time(run, r2 - r1 + offset),
                               .window_length = 4,
                               .tolerance = 1e-6};
    TRY(settle(run, settling, error));
    /* On so skewed a mesh, the damped form that a march chooses is less accurate than the plain
     * one. So is multigrid, which takes a tau of 1. */
    const double marched = clb_solver_info(run->solver)->damped ? 4.2e-3 : 3.2e-3;
    const double error_at_16 = clb_solver_method(run->solver)->multigrid ? 6.4e-3 : marched;
    const double inertia = 0.001 / run->viscosity; /* which the solution leaves out */
    measure_below(run->result, "l2_velocity", velocity_error(run, wannier_velocity),
                  limit_for(run, (Limit){16, error_at_16, 2, 0.2}) + inertia);
    trace_velocity(run, &kind, AXIS_I, wannier_velocity);
    return CLB_OK;
}

const Case eccentric_cylinders = {.name = "eccentric-cylinders",
                                  .source = "exact; Wannier 1950",
                                  .defaults = {.n = 16, .tau = 0.8, .speed = 0.001},
                                  .full = {.first_n = 8, .last_n = 32, .least_order = 1.8},
                                  .work = 0.4,
                                  .run = run_case};
