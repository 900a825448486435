#include "drivers/validate/cases/strip.h"

#include "base/error.h"
#include "drivers/validate/settle.h"
#include "solver/inspect.h"

#include <stdlib.h>

/* Wider than any lattice's reach, or wrapping a row would cost more than the extra cells do. */
enum { STRIP_WIDTH = 4 };

double swirl_speed(Swirl s, double r) { return s.a * r + s.b / r + s.c * r * r * r; }

/* The integral of speed^2 / r. */
static double head(Swirl s, double r)
{
    const double q = r * r;
    return -s.b * s.b / (2 * q) + 2 * s.a * s.b * log(r) + (s.a * s.a / 2 + s.b * s.c) * q +
           s.a * s.c * q * q / 2 + s.c * s.c * q * q * q / 6;
}

/* The integral of head * r. */
static double head_moment(Swirl s, double r)
{
    const double q = r * r;
    return -s.b * s.b * log(r) / 2 + s.a * s.b * q * (log(r) - 0.5) +
           (s.a * s.a / 2 + s.b * s.c) * q * q / 4 + s.a * s.c * q * q * q / 12 +
           s.c * s.c * q * q * q * q / 48;
}

double swirl_pressure(Swirl s, double r)
{
    const double area = (OUTER_RADIUS * OUTER_RADIUS - INNER_RADIUS * INNER_RADIUS) / 2;
    return head(s, r) - (head_moment(s, OUTER_RADIUS) - head_moment(s, INNER_RADIUS)) / area;
}

/* The cells at the inner wall are then nearly square. */
int cells_round_annulus(int n) { return (int)lround(5.0 * n / 8); }

clb_stretch paper_stretch(double compression, clb_cluster walls)
{
    return (clb_stretch){(1 + compression) / (1 - compression), walls, CLB_SPACING_LINEAR};
}

static clb_shape channel_shape(const Run *run, bool whole)
{
    const int n = run->parameters.n, width = whole ? n : STRIP_WIDTH;
    const double given = run->experiment->compression;
    const double compression = isnan(given) ? PAPER_COMPRESSION : given;
    return (clb_shape){.kind = CLB_SHAPE_CHANNEL,
                       .cells = {n, width},
                       .stretch[AXIS_I] = paper_stretch(compression, CLB_CLUSTER_BOTH),
                       .length = (double)width / n,
                       .height = 1};
}

static clb_shape annulus_shape(const Run *run, bool whole)
{
    const int n = run->parameters.n, round = cells_round_annulus(n);
    const int width = whole ? round : min_int(STRIP_WIDTH, round);
    return (clb_shape){.kind = CLB_SHAPE_ANNULUS,
                       .cells = {n, width},
                       .radius = INNER_RADIUS,
                       .outer_radius = OUTER_RADIUS,
                       .degrees = 360.0 * width / round};
}

clb_status set_up_strip(Run *run, const StripFlow *flow, bool whole, clb_error *error)
{
    const int n = run->parameters.n;
    const clb_shape shape = flow->circular ? annulus_shape(run, whole) : channel_shape(run, whole);
    clb_setup_wall(&run->setup, CLB_IMIN, flow->wall_speed);
    clb_setup_wall(&run->setup, CLB_IMAX, 0);
    clb_setup_periodic(&run->setup, CLB_JMIN);
    TRY(generate_mesh(run, &shape, error));
    /* A central difference makes the step round the annulus r sin(angle), not r angle. */
    const double step_along_j = flow->circular ? sin(2 * M_PI / cells_round_annulus(n)) : 1.0 / n;
    run->setup.acceleration_along_j = flow->force_per_viscosity * run->viscosity / step_along_j;
    return CLB_OK;
}

static double across(const StripFlow *flow, const clb_cell *cell)
{
    return flow->circular ? norm(position_of(cell)) : cell->y;
}

Point strip_velocity(const StripFlow *flow, const clb_cell *cell)
{
    if (!flow->circular)
        return velocity_of(cell);
    const Point outward = scaled(1 / across(flow, cell), position_of(cell));
    return (Point){cross(outward, velocity_of(cell)), dot(outward, velocity_of(cell))};
}

static double speed_at(const StripFlow *flow, double place)
{
    return flow->circular ? swirl_speed(flow->swirl, place) : flow->channel_speed(place);
}

double exact_strip_speed(const StripFlow *flow, const clb_cell *cell)
{
    return speed_at(flow, across(flow, cell));
}

static double exact_density(const Run *run, const StripFlow *flow, double place)
{
    const clb_cell exact = {.p = flow->circular ? swirl_pressure(flow->swirl, place) : 0};
    return clb_density_at(run->solver, exact.p);
}

double strip_error(const Run *run, const StripFlow *flow)
{
    double error = 0, size = 0;
    for (size_t k = 0; k < cell_count(run); k++) {
        const double exact = exact_strip_speed(flow, &run->cells[k]);
        error += pow(strip_velocity(flow, &run->cells[k]).x - exact, 2);
        size += exact * exact;
    }
    return sqrt(error / size);
}

static clb_status settle_strip(Run *run, const StripFlow *flow, clb_error *error)
{
    /* D2Q21 is unstable across cells thinner than 0.64 of the mean, once there are about three rows
     * of them. The paper's channel has that many at n = 128. */
    const Settling settling = {.slowest_time = diffusion_time(run, 1),
                               .window_length = 0.5,
                               .tolerance = 1e-7,
                               .may_flip = run->model == MODEL_CHEN_D2Q21 && !flow->circular};
    return settle(run, settling, error);
}

/* chen's density is not uniform at rest. The paper divides by that of a run with no driving. */
static clb_status find_rest_density(Run *run, const StripFlow *flow, double *density,
                                    clb_error *error)
{
    const int n = run->parameters.n;
    for (int i = 0; i < n; i++)
        density[i] = 1;
    if (run->model == MODEL_CORRECTED)
        return CLB_OK;
    const clb_setup driven = run->setup;
    run->setup.sides[CLB_IMIN].speed = run->setup.acceleration_along_j = 0;
    run->done_share = 0.5;
    TRY(settle_strip(run, flow, error));
    for (int i = 0; i < n; i++)
        density[i] = clb_density_at(run->solver, cell_at(run, i, 0)->p);
    run->setup = driven;
    run->done_before = 0.5;
    return CLB_OK;
}

#define GAP "position", "distance from the first wall / gap"
static const CurveKind speed_kind = {"velocity", GAP, "velocity along the walls / U", "exact",
                                     false};
static const CurveKind ratio_kind = {"velocity_ratio", GAP, "velocity / exact velocity", NULL,
                                     false};
static const CurveKind normal_kind = {"normal_velocity", GAP, "radial velocity / U", NULL, false};
static const CurveKind raw_kind = {"raw_density", GAP, "density, unadjusted", NULL, false};
static const CurveKind density_kind = {"density_change", GAP, "adjusted density − 1", "exact",
                                       false};

enum { EXACT_POINTS = 200 };

static double first_wall(const StripFlow *flow) { return flow->circular ? INNER_RADIUS : 0; }

static void trace_velocities(Run *run, const StripFlow *flow)
{
    Result *result = run->result;
    Curve *speed = add_curve(result, &speed_kind), *ratio = add_curve(result, &ratio_kind);
    Curve *radial = flow->circular ? add_curve(result, &normal_kind) : NULL;
    for (int i = 0; i < run->parameters.n; i++) {
        const clb_cell *cell = cell_at(run, i, 0);
        const Point velocity = strip_velocity(flow, cell);
        const double x = across(flow, cell) - first_wall(flow);
        add_computed(result, speed, x, velocity.x);
        add_computed(result, ratio, x, velocity.x / exact_strip_speed(flow, cell));
        if (radial)
            add_computed(result, radial, x, velocity.y);
    }
    for (int k = 0; k <= EXACT_POINTS; k++) {
        const double x = (double)k / EXACT_POINTS;
        add_expected(result, speed, x, speed_at(flow, first_wall(flow) + x));
    }
}

/* As in the paper, the annulus's figure shows the adjusted density and the channel's the raw one.
 */
static void measure_density(Run *run, const StripFlow *flow, const double *rest_density)
{
    Result *result = run->result;
    const bool varies = flow->circular || run->model != MODEL_CORRECTED;
    Curve *curve = varies ? add_curve(result, flow->circular ? &density_kind : &raw_kind) : NULL;
    double largest = 0;
    for (int i = 0; i < run->parameters.n; i++) {
        const double place = across(flow, cell_at(run, i, 0));
        const double raw = clb_density_at(run->solver, cell_at(run, i, 0)->p);
        const double adjusted = raw / rest_density[i];
        largest = worse(largest, fabs(adjusted - exact_density(run, flow, place)));
        if (curve)
            add_computed(result, curve, place - first_wall(flow),
                         flow->circular ? adjusted - 1 : raw);
    }
    for (int k = 0; flow->circular && k <= EXACT_POINTS; k++) {
        const double x = (double)k / EXACT_POINTS;
        add_expected(result, curve, x, exact_density(run, flow, INNER_RADIUS + x) - 1);
    }
    measure(result, "density_error", largest);
}

static clb_status settle_and_measure(Run *run, const StripFlow *flow, double *rest_density,
                                     clb_error *error)
{
    TRY(find_rest_density(run, flow, rest_density, error));
    TRY(settle_strip(run, flow, error));
    Result *result = run->result;
    /* The paper's finding: D2Q9 lacks the isotropy that a curved mesh needs. */
    result->expected_failure = flow->circular && run->model == MODEL_CHEN_D2Q9;
    if (result->expected_failure)
        measure_between(result, "l2_velocity", strip_error(run, flow), 0.5, INFINITY);
    else
        measure_below(result, "l2_velocity", strip_error(run, flow),
                      limit_for(run, flow->limits[run->model]));
    trace_velocities(run, flow);
    measure_density(run, flow, rest_density);
    return CLB_OK;
}

clb_status run_strip(Run *run, const StripFlow *flow, clb_error *error)
{
    TRY(set_up_strip(run, flow, run->experiment->whole, error));
    double *rest_density = calloc((size_t)run->parameters.n, sizeof *rest_density);
    if (!rest_density)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for a profile.");
    const clb_status status = settle_and_measure(run, flow, rest_density, error);
    free(rest_density);
    return status;
}
