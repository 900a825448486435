/* A cylinder of diameter 1 in a stream along x, on a log-polar mesh of square cells that reaches
 * 50 diameters. n counts the cells round it. */
#include "analysis/oscillation.h"
#include "base/error.h"
#include "cases/settle.h"
#include "curvlb_io.h"

#include <stdlib.h>

static const double radius = 0.5, far_radius = 50;

typedef struct {
    double low, high;
} Range;

/* Transcribed. Re 20 and 40: Fornberg 1980 (low) and Dennis and Chang 1970 (high). Re 100: the drag
 * from Park et al. 1998 and Henderson 1995, the frequency from Williamson 1989 and Park et al. */
static const struct {
    Range drag, wake, strouhal;
} published[MOST_PUBLISHED] = {
    {.drag = {2.000, 2.045}, .wake = {0.91, 0.94}},
    {.drag = {1.498, 1.522}, .wake = {2.24, 2.35}},
    {.drag = {1.33, 1.35}, .strouhal = {0.1643, 0.165}},
};

static void measure_near(Run *run, const char *key, double value, Range range, double tolerance)
{
    const double slack = tolerance_for(run, tolerance, 3.5);
    measure_between(run->result, key, value, range.low * (1 - slack), range.high * (1 + slack));
}

static bool sheds(const Run *run) { return published[published_index(run)].strouhal.low > 0; }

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

/* Drag (x) and lift (y). */
static clb_status find_coefficients(Run *run, Point *coefficients, clb_error *error)
{
    clb_force force;
    TRY(clb_get_force(run->solver, CLB_IMIN, 0, 0, &force, error));
    *coefficients = (Point){2 * (force.pressure_x + force.friction_x),
                            2 * (force.pressure_y + force.friction_y)};
    return CLB_OK;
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
        Range turn = {axis->computed[k - 1].x, axis->computed[k].x};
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
static clb_status find_wake(Run *run, int samples, int64_t stride, double *length, clb_error *error)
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
        TRY(clb_step(run->solver, stride, error));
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
    Point coefficients;
    double wake = NAN;
    TRY(settle(run, settling, error));
    TRY(find_coefficients(run, &coefficients, error));
    TRY(find_wake(run, 1, 0, &wake, error));
    measure_near(run, "cd", coefficients.x, published[published_index(run)].drag, 0.01);
    measure_near(run, "wake_length", wake, published[published_index(run)].wake, 0.02);
    return CLB_OK;
}

enum { MOST_SAMPLES = 4000, SAMPLES_PER_LOOK = 50 };
static const double sample_time = 0.1, measured_time = 32, usual_time = 110;

typedef struct {
    double time[MOST_SAMPLES], drag[MOST_SAMPLES], lift[MOST_SAMPLES];
    size_t count;
} History;

typedef struct {
    Oscillation lift;
    double mean_drag;
} Shedding;

/* Over the whole periods in the last `measured_time` of the first `count` samples. */
static bool find_shedding(const History *history, size_t count, Shedding *shedding)
{
    const Signal lift = {history->time, history->lift, count};
    const Signal drag = {history->time, history->drag, count};
    if (!find_oscillation(lift, history->time[count - 1] - measured_time, &shedding->lift))
        return false;
    shedding->mean_drag = mean_between(drag, shedding->lift.start, shedding->lift.end);
    return true;
}

/* Sound from the start rings on in the far field, and makes single swings uneven for far longer
 * than it affects these means. */
static bool has_settled(const History *history, Shedding *now)
{
    const size_t lag = (size_t)(measured_time / sample_time);
    Shedding before;
    return history->count > 2 * lag && find_shedding(history, history->count, now) &&
           find_shedding(history, history->count - lag, &before) &&
           fabs(now->mean_drag / before.mean_drag - 1) < 2e-3 &&
           fabs(now->lift.frequency / before.lift.frequency - 1) < 2e-3;
}

/* Steps until the shedding has settled, or the history is full. */
static clb_status record_shedding(Run *run, History *history, Shedding *shedding, clb_error *error)
{
    const clb_info *info = clb_solver_info(run->solver);
    const int64_t stride = llround(fmax(sample_time / info->dt, 1));
    run->result->steady = false;
    while (history->count < MOST_SAMPLES && !run->result->steady) {
        for (int k = 0; k < SAMPLES_PER_LOOK; k++, history->count++) {
            Point coefficients;
            TRY(clb_step(run->solver, stride, error));
            TRY(find_coefficients(run, &coefficients, error));
            history->time[history->count] = info->time;
            history->drag[history->count] = coefficients.x;
            history->lift[history->count] = coefficients.y;
        }
        TRY(clb_check(run->solver, error));
        report_progress(run, info->time / (usual_time + info->time / 10));
        run->result->steady = has_settled(history, shedding);
    }
    return CLB_OK;
}

static void trace_forces(Result *result, const History *history)
{
    static const CurveKind lift_kind = {"cl", "time", "time U / D", "lift coefficient",
                                        NULL, false};
    static const CurveKind drag_kind = {"cd", "time", "time U / D", "drag coefficient",
                                        NULL, false};
    Curve *lift = add_curve(result, &lift_kind), *drag = add_curve(result, &drag_kind);
    for (size_t k = SAMPLES_PER_LOOK; k < history->count; k += 2) {
        add_computed(result, lift, history->time[k], history->lift[k]);
        add_computed(result, drag, history->time[k], history->drag[k]);
    }
}

static clb_status measure_shedding(Run *run, History *history, clb_error *error)
{
    enum { SAMPLES_PER_PERIOD = 16 };
    Shedding shedding = {.mean_drag = NAN};
    double wake = NAN;
    TRY(start_solver(run, first_flow, usual_time, error));
    TRY(record_shedding(run, history, &shedding, error));
    const Oscillation lift = shedding.lift;
    if (lift.frequency > 0) {
        const double period_steps = 1 / (lift.frequency * clb_solver_info(run->solver)->dt);
        TRY(find_wake(run, SAMPLES_PER_PERIOD, llround(period_steps / SAMPLES_PER_PERIOD), &wake,
                      error));
    }
    measure_near(run, "cd", shedding.mean_drag, published[published_index(run)].drag, 0.015);
    measure_near(run, "strouhal", lift.frequency, published[published_index(run)].strouhal, 0.015);
    measure(run->result, "wake_length", wake);
    measure(run->result, "cl_amplitude", lift.amplitude);
    trace_forces(run->result, history);
    return CLB_OK;
}

static clb_status run_shedding(Run *run, clb_error *error)
{
    History *history = calloc(1, sizeof *history);
    if (!history)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the force history.");
    const clb_status status = measure_shedding(run, history, error);
    free(history);
    return status;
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
                       .work = 10,
                       .run = run_case};
