/* A turning cylinder of radius 1 inside a slip wall of radius 2. Nothing holds the fluid back, so
 * it turns as a solid, and any shear at the slip wall is false. The mesh meets that wall at a slant
 * that varies from 0 to 31 degrees. */
#include "base/error.h"
#include "drivers/validate/settle.h"

static Point twisted_mesh(const void *context, double xi, double eta)
{
    (void)context;
    const double round = 2 * M_PI * fmod(eta, 1);
    const double angle = round + 0.15 * xi * (1 + sin(round));
    return scaled(1 + xi, (Point){cos(angle), sin(angle)});
}

static Point exact_velocity(const Run *run, Point at)
{
    (void)run;
    return (Point){-at.y, at.x};
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kind = {"velocity", "x",     "x along the first mesh line",
                                   "v / U",    "exact", false};
    const int n = run->parameters.n;
    clb_setup_wall(&run->setup, CLB_IMIN, 1);
    clb_setup_slip(&run->setup, CLB_IMAX);
    TRY(map_mesh(run, n, 6 * n, twisted_mesh, error));
    const Settling settling = {
        .slowest_time = diffusion_time(run, 3.7), .window_length = 4, .tolerance = 1e-6};
    TRY(settle(run, settling, error));
    measure_below(run->result, "l2_velocity", velocity_error(run, exact_velocity),
                  limit_for(run, (Limit){16, 5e-4, 2, 1}));
    trace_velocity(run, &kind, AXIS_I, exact_velocity);
    return CLB_OK;
}

const Case slip_ring = {.name = "slip-ring",
                        .source = "exact",
                        .defaults = {.n = 16, .tau = 0.8, .speed = 0.001},
                        .full = {.first_n = 8, .last_n = 32, .least_order = 1.8},
                        .work = 0.5,
                        .run = run_case};
