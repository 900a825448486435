/* How quickly a solver's functions change. */
#include "solver/solver.h"

/* A function at one place, and the size below which its changes do not matter. */
typedef struct {
    const clb_function *function;
    Vec3 at;
    double floor;
} Source;

/* The acceleration, the plunge, and some stations of each boundary. Its function may be NULL. */
enum { FLOW_SOURCES = 2, FACES_APART = 7 };

static Source source_numbered(const clb_solver *solver, int number)
{
    const clb_setup *setup = solver->setup;
    const double speed = 1e-4 * setup->speed, pressure = speed * setup->speed;
    Source source = {setup->acceleration_function, .floor = pressure / setup->length};
    if (number == 1)
        source = (Source){setup->plunge, .floor = speed};
    const int k = number - FLOW_SOURCES;
    if (k >= solver->driver.uniform_count && k % FACES_APART != 0 &&
        solver->driver.count > 2 * FACES_APART)
        return (Source){0};
    if (k >= 0) {
        const Station *station = &solver->driver.stations[k];
        const Boundary *b = &solver->problem.boundaries[station->boundary];
        source =
            (Source){b->function, station->at, is_outlet(b) ? setup->density * pressure : speed};
    }
    return source.function && !source.function->is_steady ? source : (Source){0};
}

/* omega^2 = mean of |df/dt|^2 over the variance of f, which is exact for a sine. */
static double frequency_of(Source source, double horizon)
{
    const double instant = 1e-7 * horizon;
    double slopes = 0, squares = 0, count = 0;
    Vec3 sum = {0};
    for (int n = 1; n <= SURVEY_TIMES; n++) {
        const double time = survey_time(n, horizon);
        const Vec3 value = function_at(source.function, source.at, time);
        const Vec3 change =
            vec3_minus(function_at(source.function, source.at, time + instant), value);
        if (!isfinite(vec3_dot(change, change) + vec3_dot(value, value)))
            continue;
        slopes += vec3_dot(change, change) / (instant * instant);
        squares += vec3_dot(value, value);
        sum = vec3_plus(sum, value);
        count++;
    }
    const double variance = squares - vec3_dot(sum, sum) / count;
    return variance > count * source.floor * source.floor ? sqrt(slopes / variance) : 0;
}

void driver_find_period(clb_solver *solver)
{
    double fastest = 0;
    for (int k = 0; k < FLOW_SOURCES + solver->driver.count; k++) {
        const Source source = source_numbered(solver, k);
        if (source.function)
            fastest =
                fmax(fastest, frequency_of(source, survey_horizon(solver->setup, source.function)));
    }
    solver->driver.period = fastest > 0 ? 2 * M_PI / fastest : 0;
}

double clb_driven_period(const clb_solver *solver)
{
    return solver->driver.period > 0 ? solver->driver.period : INFINITY;
}

/* The distance over which the pressure must act at once: along a duct, or round a body. */
static double reach_of_pressure(const clb_solver *solver)
{
    Box box = empty_box();
    bool has_port = false, has_stream = false;
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        const Boundary *b = &solver->problem.boundaries[k];
        has_stream |= b->is_timed && is_far_field(b);
        has_port |= (b->is_timed && is_inlet(b)) || (b->is_timed && is_outlet(b) && b->function);
        for (int n = 0; n < solver->surfaces[k].count; n++)
            box = including(box, (Point){solver->surfaces[k].faces[n].middle.x,
                                         solver->surfaces[k].faces[n].middle.y});
    }
    const bool drives_stream = has_stream && !solver->setup->plunge;
    return has_port || drives_stream ? norm(minus(box.high, box.low))
           : has_stream              ? 3 * solver->setup->length
                                     : 0;
}

/* The error goes with the square of the phase that sound needs for that distance: a third of it in
 * a duct, whose first resonance is at pi / 2. */
double driver_lag_of_sound(const clb_solver *solver)
{
    const double most_phase = 0.25, sound = speed_unit(solver) / sqrt(3);
    return 2 * M_PI * reach_of_pressure(solver) / (sound * clb_driven_period(solver)) / most_phase;
}

void driver_warn_of_sound(clb_solver *solver)
{
    const double good_lag = 0.6, lag = driver_lag_of_sound(solver), period = solver->driver.period;
    if (lag > 1)
        error_explain(&solver->warning,
                      "%s%sthe flow is driven with a period of about %.3g, and a march's sound is "
                      "too slow for that, so pressures and forces may be far from an "
                      "incompressible fluid's. Use method = implicit, or lower mach to %.2g.",
                      solver->warning.message, *solver->warning.message ? "\n" : "", period,
                      solver->info.mach * good_lag / lag);
}

/* Whether the function stays near the straight line between the step's ends. A sine does with 20
 * steps a period. */
static bool is_resolved(Source source, double time, double step)
{
    enum { LOOKS = 32 };
    const double most_share = 0.0125;
    const Vec3 first = function_at(source.function, source.at, time);
    const Vec3 rise = vec3_minus(function_at(source.function, source.at, time + step), first);
    const double allowed = most_share * fmax(1e4 * source.floor, vec3_norm(first));
    for (int k = 1; k < LOOKS; k++) {
        const Vec3 value = function_at(source.function, source.at, time + step * k / LOOKS);
        const Vec3 line = vec3_plus(first, vec3_scaled((double)k / LOOKS, rise));
        if (vec3_norm(vec3_minus(value, line)) > allowed)
            return false;
    }
    return true;
}

/* An error estimate sees only the ends of steps, and so would miss a pulse between them. A jump is
 * never resolved, so there is a floor. */
double driver_resolving_step(const clb_solver *solver, double time, double step, double least)
{
    const double fewest_steps_a_period = 16;
    step = fmin(step, clb_driven_period(solver) / fewest_steps_a_period);
    for (int k = 0; k < FLOW_SOURCES + solver->driver.count; k++) {
        const Source source = source_numbered(solver, k);
        while (source.function && step >= 2 * least && !is_resolved(source, time, step))
            step /= 2;
    }
    return step;
}
