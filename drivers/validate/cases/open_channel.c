/* Poiseuille flow from a parabolic inlet to a pressure outlet, in the paper's stretched channel.
 * Its lower half, with a slip side for the centreline, is a second case. A third has cosine
 * spacing, without the paper's kink in the middle. */
#include "base/error.h"
#include "drivers/validate/cases/strip.h"
#include "drivers/validate/settle.h"

static const double length = 3;

static Point exact_velocity(const Run *run, Point at)
{
    (void)run;
    return (Point){6 * at.y * (1 - at.y), 0};
}

/* Over the exact pressure drop per unit length, which makes the exact slope -1. */
static double mean_pressure(const Run *run, int j)
{
    double sum = 0;
    for (int i = 0; i < run->parameters.n; i++)
        sum += cell_at(run, i, j)->p *
               (vertex_at(run->mesh->blocks, i + 1, j)->y - vertex_at(run->mesh->blocks, i, j)->y);
    return sum / vertex_at(run->mesh->blocks, run->parameters.n, j)->y / (12 * run->viscosity);
}

/* Fitted over the middle half, clear of the inlet's and the outlet's own disturbances. */
static double pressure_slope(const Run *run)
{
    const int cells = run->mesh->blocks->cells[AXIS_J];
    double moment = 0, spread = 0;
    for (int j = cells / 4; j < cells - cells / 4; j++) {
        const double x = cell_at(run, 0, j)->x - length / 2;
        moment += x * mean_pressure(run, j);
        spread += x * x;
    }
    return moment / spread;
}

static void trace_pressure(Run *run)
{
    static const CurveKind kind = {
        "pressure", "x", "x", "mean pressure / exact drop per unit length", "exact", false};
    Curve *curve = add_curve(run->result, &kind);
    for (int j = 0; j < run->mesh->blocks->cells[AXIS_J]; j++)
        add_computed(run->result, curve, cell_at(run, 0, j)->x, mean_pressure(run, j));
    add_expected(run->result, curve, 0, length);
    add_expected(run->result, curve, length, 0);
}

static clb_status run_channel(Run *run, bool half, clb_stretch stretch, Limit limit,
                              clb_error *error)
{
    const int n = run->parameters.n, across_whole = half ? 2 * n : n;
    const clb_shape shape = {.kind = CLB_SHAPE_CHANNEL,
                             .cells = {n, 2 * across_whole},
                             .stretch[AXIS_I] = stretch,
                             .length = length,
                             .height = half ? 0.5 : 1};
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    if (half)
        clb_setup_slip(&run->setup, CLB_IMAX);
    else
        clb_setup_wall(&run->setup, CLB_IMAX, 0);
    clb_setup_inlet(&run->setup, CLB_JMIN, 1, CLB_PARABOLIC);
    clb_setup_outlet(&run->setup, CLB_JMAX, 0);
    TRY(generate_mesh(run, &shape, error));
    /* Sound along the channel dies at half the rate of shear across it. */
    const Settling settling = {
        .slowest_time = 2 * diffusion_time(run, 1), .window_length = length, .tolerance = 1e-6};
    TRY(settle(run, settling, error));
    /* The fluid expands as the pressure falls, and speeds up. */
    limit.per_mach_squared = 12 * run->viscosity * length;
    measure_below(run->result, "pressure_gradient_error", fabs(pressure_slope(run) + 1),
                  limit_for(run, limit));
    measure(run->result, "l2_velocity", velocity_error(run, exact_velocity));
    trace_pressure(run);
    return CLB_OK;
}

static clb_status run_whole(Run *run, clb_error *error)
{
    return run_channel(run, false, paper_stretch(PAPER_COMPRESSION, CLB_CLUSTER_BOTH),
                       (Limit){32, 1.9e-3, 1.5, 0}, error);
}
static clb_status run_half(Run *run, clb_error *error)
{
    return run_channel(run, true, paper_stretch(PAPER_COMPRESSION, CLB_CLUSTER_MIN),
                       (Limit){16, 1.9e-3, 1.5, 0}, error);
}

/* The pressure gradient's error is 4.2/n^2 - 34/n^3, so its order is 1.4, 1.8 and 1.9 from n = 16
 * to 128. The second term comes from the stretching, and equal cells have none. */
static clb_status run_smooth(Run *run, clb_error *error)
{
    return run_channel(run, false, (clb_stretch){2, CLB_CLUSTER_BOTH, CLB_SPACING_SMOOTH},
                       (Limit){32, 3.3e-3, 1.75, 0}, error);
}

const Case open_channel = {.name = "open-channel",
                           .source = "exact",
                           .defaults = {.n = 32, .tau = 1, .speed = 0.0001},
                           .open = true,
                           .work = 0.5,
                           .run = run_whole};

const Case half_channel = {.name = "half-channel",
                           .source = "exact",
                           .defaults = {.n = 16, .tau = 1, .speed = 0.0001},
                           .open = true,
                           .work = 0.3,
                           .run = run_half};

const Case smooth_channel = {.name = "smooth-channel",
                             .source = "exact",
                             .defaults = {.n = 32, .tau = 1, .speed = 0.0001},
                             .open = true,
                             .full = {.first_n = 16, .last_n = 64, .least_order = 1.8},
                             .work = 0.5,
                             .run = run_smooth};
