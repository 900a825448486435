/* Three flows between walls at y = 0 and 1, with a period of 1 and k = sqrt(i omega / nu):
 *
 *     Stokes' oscillating wall     u = Im exp(i omega t) sinh k(1 - y) / sinh k
 *     Womersley's pulsatile flow   u = Im exp(i omega t) [1 - cosh k(y - 1/2) / cosh(k/2)]
 *
 * The second is driven by an acceleration omega cos(omega t), or else by its own inflow. Each
 * starts from its exact flow, and is judged over its third period. */
#include "base/error.h"
#include "drivers/validate/cases/oscillating.h"

typedef double complex Profile(const Run *run, double y);

static double complex stokes_profile(const Run *run, double y)
{
    const double complex k = layer_wave_number(run);
    return csinh(k * (1 - y)) / csinh(k);
}

static double complex womersley_profile(const Run *run, double y)
{
    const double complex k = layer_wave_number(run);
    return 1 - ccosh(k * (y - 0.5)) / ccosh(k / 2);
}

static Profile *profile_of(const Run *run)
{
    return run->experiment->flow == &oscillating_wall ? stokes_profile : womersley_profile;
}

static Point exact_velocity(const Run *run, Point at)
{
    return (Point){swing_at(profile_of(run)(run, at.y), clb_solver_info(run->solver)->time), 0};
}

/* A periodic flow needs only a strip. An inflow gets room to settle to the mesh's own profile. */
static int cells_along(const Run *run)
{
    return run->experiment->flow == &pulsatile_inflow ? run->parameters.n / 2 : 8;
}

static double length_of_mesh(const Run *run)
{
    return (double)cells_along(run) / run->parameters.n;
}

static void first_flow(void *context, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const Run *run = context;
    cell->u = swing_at(profile_of(run)(run, cell->y), 0);
    if (run->experiment->flow == &pulsatile_inflow)
        cell->p = OMEGA * (length_of_mesh(run) - cell->x);
}

/* Keeps the largest error of any cell at any time, and gives the friction on the first wall. */
static clb_status look(Run *run, void *context, double *friction, clb_error *error)
{
    double *largest = context;
    for (const clb_cell *cell = run->cells; cell < run->cells + cell_count(run); cell++)
        *largest =
            worse(*largest, norm(minus(velocity_of(cell), exact_velocity(run, position_of(cell)))));
    clb_force force;
    TRY(clb_get_force(run->solver, CLB_IMIN, 0, 0, &force, error));
    *friction = force.friction_x / length_of_mesh(run);
    return CLB_OK;
}

static clb_status run_channel(Run *run, clb_error *error)
{
    static const CurveKind kind = {"velocity", "y", "y", "u / U, as a period ends", "exact", false};
    const int n = run->parameters.n;
    const clb_shape shape = {.kind = CLB_SHAPE_CHANNEL,
                             .cells = {n, cells_along(run)},
                             .stretch = {{.ratio = 2}},
                             .length = length_of_mesh(run),
                             .height = 1};
    TRY(generate_mesh(run, &shape, error));
    TRY(start_driven(run, first_flow, error));
    double largest = 0;
    double complex friction = NAN;
    TRY(follow_periods(run, 3, look, &largest, &friction, error));
    const double complex k = layer_wave_number(run);
    const double complex slope =
        profile_of(run) == stokes_profile ? -k / ctanh(k) : k * ctanh(k / 2);
    const double limit = fmin(0.01 * pow(fmax(64.0 / n, 1), 2), 0.5);
    measure_below(run->result, "max_velocity_error", largest, limit);
    measure_below(run->result, "friction_error",
                  cabs(friction / (run->setup.viscosity * slope) - 1), limit);
    for (int i = 0; i < n; i++) {
        Curve *curve = i ? run->result->curves : add_curve(run->result, &kind);
        const clb_cell *cell = cell_at(run, i, 0);
        add_computed(run->result, curve, cell->y, cell->u);
        add_expected(run->result, curve, cell->y, exact_velocity(run, position_of(cell)).x);
    }
    return CLB_OK;
}

static void wall_speed(void *context, const double at[3], double time, double values[3])
{
    (void)context, (void)at;
    values[0] = sin(OMEGA * time);
}

static void acceleration(void *context, const double at[3], double time, double values[3])
{
    (void)context, (void)at;
    values[0] = OMEGA * cos(OMEGA * time);
}

static void inflow(void *run, const double at[3], double time, double values[3])
{
    values[0] = swing_at(womersley_profile(run, at[1]), time);
}

static clb_status run_case(Run *run, clb_error *error)
{
    const Case *flow = run->experiment->flow;
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    clb_setup_wall(&run->setup, CLB_IMAX, 0);
    if (flow == &pulsatile_inflow) {
        run->setup.mach = 0.025; /* so that sound crosses it in a small part of a period */
        clb_setup_inlet(&run->setup, CLB_JMIN, 1, CLB_UNIFORM);
        clb_setup_outlet(&run->setup, CLB_JMAX, 0);
        TRY(drive_by(run, "boundary.jmin.velocity", inflow, false, error));
    } else {
        clb_setup_periodic(&run->setup, CLB_JMIN);
        TRY(flow == &oscillating_wall
                ? drive_by(run, "boundary.imin.speed", wall_speed, true, error)
                : drive_by(run, "flow.acceleration", acceleration, true, error));
    }
    return run_channel(run, error);
}

/* The Womersley number sqrt(omega / nu) / 2 is 10. */
#define OSCILLATING_CASE(title, whose, is_open)                                                    \
    {                                                                                              \
        .name = (title), .source = "exact; " whose,                                                \
        .defaults = {.n = 64, .reynolds = 400 / OMEGA}, .open = (is_open), .transient = true,      \
        .as_user = true, .is_driven = true, .work = 0.1, .run = run_case                           \
    }
const Case oscillating_wall = OSCILLATING_CASE("oscillating-wall", "Stokes", false);
const Case pulsatile_channel = OSCILLATING_CASE("pulsatile-channel", "Womersley", false);
const Case pulsatile_inflow = OSCILLATING_CASE("pulsatile-inflow", "Womersley", true);
