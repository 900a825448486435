/* Decaying vortices on the periodic unit square, on a wavy mesh that is nowhere orthogonal for
 * long. It runs until they have fallen to 1/e. */
#include "base/error.h"
#include "drivers/validate/run.h"

#include <stdlib.h>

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
    if (run->method == METHOD_IMPLICIT)
        TRY(run_to_goal(run, (clb_goal){CLB_UNTIL_TIME, .time = decay_time(run)}, decay_time(run),
                        &(clb_outcome){0}, error));
    else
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

static clb_status decay_in_steps(Run *run, int steps, clb_error *error)
{
    run->setup.time_step = decay_time(run) / steps;
    TRY(start_solver(run, first_flow, 0, error));
    TRY(clb_step(run->solver, steps, error));
    return read_cells(run, error);
}

static double distance_between(const Run *run, const clb_cell *other)
{
    double squares = 0;
    for (size_t k = 0; k < cell_count(run); k++)
        squares += pow(norm(minus(velocity_of(&run->cells[k]), velocity_of(&other[k]))), 2);
    return sqrt(squares / (double)cell_count(run));
}

/* The mesh's own error is the same for every step, so the differences between halvings leave it
 * out. They fall by 2^order. */
static clb_status halve_steps(Run *run, clb_error *error)
{
    enum { FEWEST_STEPS = 8, RUNS = 4 };
    clb_setup_periodic(&run->setup, CLB_IMIN);
    clb_setup_periodic(&run->setup, CLB_JMIN);
    if (!(run->setup.viscosity > 0))
        return FAIL(error, CLB_BAD_INPUT, "this case needs --reynolds, not --tau and --speed.");
    run->viscosity = run->setup.viscosity;
    run->setup.method = run->method == METHOD_AUTO ? METHOD_IMPLICIT : run->method;
    TRY(map_mesh(run, run->parameters.n, run->parameters.n, wavy_mesh, error));
    double differences[RUNS] = {0}, least_order = INFINITY;
    for (int k = 0; k < RUNS; k++) {
        clb_cell *before = run->cells;
        run->cells = NULL;
        const clb_status status = decay_in_steps(run, FEWEST_STEPS << k, error);
        differences[k] = before && status == CLB_OK ? distance_between(run, before) : NAN;
        free(before);
        TRY(status);
        if (k >= 2)
            least_order = -worse(-least_order, log2(differences[k] / differences[k - 1]));
    }
    measure_between(run->result, "order_in_time", least_order, 1.9, 3.1);
    measure_below(run->result, "l2_velocity", velocity_error(run, exact_velocity),
                  fmin(5e-3 * pow(fmax(64.0 / run->parameters.n, 1), 2), 0.9));
    return CLB_OK;
}

const Case order_in_time = {.name = "order-in-time",
                            .source = "exact",
                            .defaults = {.n = 64, .reynolds = 20},
                            .transient = true,
                            .as_user = true,
                            .work = 1,
                            .run = halve_steps};
