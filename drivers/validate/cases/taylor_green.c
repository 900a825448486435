/* Decaying vortices on the periodic unit square, on a wavy mesh that is nowhere orthogonal for
 * long. It runs until they have fallen to 1/e. */
#include "base/error.h"
#include "drivers/validate/run.h"

static const double wave = 2 * M_PI;

static Point wavy_mesh(const void *context, double xi, double eta)
{
    (void)context;
    return (Point){xi + (0.2 * sin(wave * eta) + 0.1 * sin(wave * xi)) / wave,
                   eta + 0.2 * sin(wave * xi) / wave};
}

static double decay_time(const Run *run) { return 1 / (2 * wave * wave * run->viscosity); }

static Point first_velocity(Point at)
{
    return (Point){-cos(wave * at.x) * sin(wave * at.y), sin(wave * at.x) * cos(wave * at.y)};
}

static Point exact_velocity(const Run *run, Point at)
{
    return scaled(exp(-clb_solver_info(run->solver)->time / decay_time(run)), first_velocity(at));
}

static void first_flow(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    const Point velocity = first_velocity(position_of(cell));
    cell->u = velocity.x;
    cell->v = velocity.y;
    cell->p = -(cos(2 * wave * cell->x) + cos(2 * wave * cell->y)) / 4;
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kind = {"velocity", "y",     "y along the first mesh line",
                                   "u / U",    "exact", false};
    const int n = run->parameters.n;
    clb_setup_periodic(&run->setup, CLB_IMIN);
    clb_setup_periodic(&run->setup, CLB_JMIN);
    TRY(map_mesh(run, n, n, wavy_mesh, error));
    TRY(start_solver(run, first_flow, decay_time(run), error));
    const double steps = decay_time(run) / clb_solver_info(run->solver)->dt;
    TRY(step_checked(run, llround(fmax(steps, 1)), 0, 1, error));
    TRY(read_cells(run, error));
    measure_below(run->result, "l2_velocity", velocity_error(run, exact_velocity),
                  limit_for(run, (Limit){64, clb_solver_info(run->solver)->damped ? 3.5e-3 : 2.6e-3,
                                         2, 0.2}));
    trace_velocity(run, &kind, AXIS_J, exact_velocity);
    return CLB_OK;
}

const Case taylor_green = {
    .name = "taylor-green",
    .source = "exact",
    .defaults = {.n = 64, .tau = 0.8, .speed = 0.001},
    .transient = true,
    .full = {.first_n = 32, .last_n = 128, .least_order = 1.9, .damped = true},
    .work = 0.1,
    .run = run_case};
