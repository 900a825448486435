/* A cylinder of diameter 1 in a stream along x, on a log-polar mesh of square cells that reaches
 * 50 diameters. n counts the cells round it. */
#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/validate/cases/street.h"
#include "drivers/validate/settle.h"

static const double radius = 0.5, far_radius = 50;

typedef struct {
    double low, high;
} Interval;

/* Transcribed. Re 20 and 40: Fornberg 1980 (low) and Dennis and Chang 1970 (high). Re 100: the drag
 * from Park et al. 1998 and Henderson 1995, the frequency from Williamson 1989 and Park et al. */
static const struct {
    Interval drag, wake, strouhal;
} published[MOST_PUBLISHED] = {
    {.drag = {2.000, 2.045}, .wake = {0.91, 0.94}},
    {.drag = {1.498, 1.522}, .wake = {2.24, 2.35}},
    {.drag = {1.33, 1.35}, .strouhal = {0.1643, 0.165}},
};

static void measure_near(Run *run, const char *key, double value, Interval range, double tolerance)
{
    measure_published(run, key, value,
                      (Published){range.low, range.high, tolerance * range.low, 3.5});
}

static bool sheds(const Run *run)
{
    return sheds_at(run->experiment->flow, run->parameters.reynolds);
}

/* Potential flow. A sideways puff in the wake saves waiting for rounding errors to start a street.
 */
static void first_flow(void *run, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const double x = cell->x, y = cell->y, scale = pow(radius / (x * x + y * y), 2);
    cell->u = 1 - scale * (x * x - y * y);
    cell->v = -2 * scale * x * y;
    cell->p = (1 - cell->u * cell->u - cell->v * cell->v) / 2;
    if (sheds(run)) {
        const double puff = 0.5 * exp(-2 * ((x - 1.5) * (x - 1.5) + y * y));
        cell->u += puff * 4 * (x - 1.5) * y; /* keeps it free of divergence */
        cell->v += puff * (1 - 4 * (x - 1.5) * (x - 1.5));
    }
}

/* The axis behind the cylinder is the seam, midway between the first cell and the last. */
static double axis_speed(const Run *run, int i)
{
    const int last = run->parameters.n - 1;
    return (9 * (cell_at(run, i, 0)->u + cell_at(run, i, last)->u) -
            (cell_at(run, i, 1)->u + cell_at(run, i, last - 1)->u)) /
           16;
}

/* From the rear of the cylinder to where the flow on the axis turns downstream again. */
static double wake_length(const Curve *axis)
{
    for (int k = axis->computed_count - 1; k > 0; k--) {
        if (!(axis->computed[k - 1].y < 0))
            continue;
        Interval turn = {axis->computed[k - 1].x, axis->computed[k].x};
        while (turn.high - turn.low > 1e-9) {
            const double middle = (turn.low + turn.high) / 2;
            const bool backward = interpolate(axis->computed, axis->computed_count, middle) < 0;
            *(backward ? &turn.low : &turn.high) = middle;
        }
        return turn.low;
    }
    return 0;
}

/* Averages over `samples` fields, `stride` steps apart. */
static clb_status find_wake(Run *run, int samples, double stride, double *length, clb_error *error)
{
    static const CurveKind kind = {
        "axis_velocity",          "position", "diameters behind the cylinder",
        "mean u / U on the axis", NULL,       false};
    Curve *axis = add_curve(run->result, &kind);
    TRY(read_cells(run, error));
    for (int i = 0; i < run->mesh->blocks->cells[AXIS_I]; i++) {
        const double behind = norm(position_of(cell_at(run, i, 0))) - radius;
        if (behind < 8)
            add_computed(run->result, axis, behind, 0);
    }
    for (int sample = 0; sample < samples; sample++) {
        const clb_goal goal = {CLB_UNTIL_TIME, .time = clb_solver_info(run->solver)->time + stride};
        if (stride > 0)
            TRY(clb_run(run->solver, &goal, NULL, NULL, &(clb_outcome){0}, error));
        TRY(read_cells(run, error));
        for (int i = 0; i < axis->computed_count; i++)
            axis->computed[i].y += axis_speed(run, i) / samples;
    }
    *length = wake_length(axis);
    return CLB_OK;
}

static clb_status run_steady(Run *run, clb_error *error)
{
    const Settling settling = {.start = first_flow,
                               .slowest_time = 20,
                               .window_length = far_radius,
                               .nonlinear_time = 20,
                               .tolerance = 1e-4};
    clb_load load;
    double wake = NAN;
    TRY(settle(run, settling, error));
    TRY(clb_get_load(run->solver, "imin", (Point){0, 0}, &load, error));
    TRY(find_wake(run, 1, 0, &wake, error));
    measure_near(run, "cd", load.cd, published[published_index(run)].drag, 0.01);
    measure_near(run, "wake_length", wake, published[published_index(run)].wake, 0.02);
    return CLB_OK;
}

static clb_status run_shedding(Run *run, clb_error *error)
{
    enum { SAMPLES_PER_PERIOD = 16 };
    const double usual_time = 110;
    clb_shedding shedding;
    double wake = NAN;
    TRY(start_solver(run, first_flow, usual_time, error));
    TRY(shed_vortices(run, "imin", usual_time, &shedding, error));
    if (shedding.frequency > 0)
        TRY(find_wake(run, SAMPLES_PER_PERIOD, 1 / (shedding.frequency * SAMPLES_PER_PERIOD), &wake,
                      error));
    measure_near(run, "cd", shedding.cd_mean, published[published_index(run)].drag, 0.015);
    measure_near(run, "strouhal", shedding.strouhal, published[published_index(run)].strouhal,
                 0.015);
    measure(run->result, "wake_length", wake);
    measure(run->result, "cl_amplitude", shedding.cl_amplitude);
    return CLB_OK;
}

static clb_status run_case(Run *run, clb_error *error)
{
    const clb_shape shape = {
        .kind = CLB_SHAPE_CYLINDER,
        .cells = {(int)ceil(log(far_radius / radius) * run->parameters.n / (2 * M_PI)),
                  run->parameters.n},
        .radius = radius,
        .outer_radius = far_radius};
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    clb_setup_farfield(&run->setup, CLB_IMAX, 1, 0);
    TRY(generate_mesh(run, &shape, error));
    TRY(sheds(run) ? run_shedding(run, error) : run_steady(run, error));
    if (!run->observer || !run->observer->picture_path)
        return CLB_OK;
    const clb_picture picture = {.field = CLB_VORTICITY, .limit = 1};
    return clb_write_picture(run->observer->picture_path, run->solver, &picture, error);
}

const Case cylinder = {.name = "cylinder",
                       .source = "Dennis and Chang, Fornberg, Williamson, Park et al., Henderson",
                       .defaults = {.n = 96, .speed = 0.08, .reynolds = 100},
                       .published = {20, 40, 100},
                       .open = true,
                       .also_implicit = true,
                       .sheds_from = 100,
                       .work = 10,
                       .run = run_case};
