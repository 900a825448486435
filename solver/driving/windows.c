#include "solver/driving/windows.h"

#include "solver/solver.h"

#include <stdlib.h>

enum { LONGEST_WINDOW = 256 };

/* Of the reference speed, and of the pressure and the acceleration that go with it. A sine then
 * gets about 60 windows a period. */
static const double tolerance = 1e-5;

enum { SPEED, U, V, W, PRESSURE, READINGS };
typedef struct {
    double at[READINGS][KNOTS];
} Readings;

typedef struct {
    const clb_solver *solver;
    Window window;
    Readings *stations;
    clb_error *error;
} Trial;

/* Populations meet a boundary half a step before they collide. */
static Instant instant_of_step(const clb_solver *solver, int64_t step)
{
    const double time = (double)step * solver->info.dt;
    Instant instant = driver_instant(solver, time);
    instant.driving = driver_instant(solver, fmax(time - solver->info.dt / 2, 0)).driving;
    return instant;
}

static clb_status read_station(const Trial *trial, const Driving *driving, int k,
                               double values[READINGS])
{
    const clb_solver *solver = trial->solver;
    const Station *station = &solver->driver.stations[k];
    const Boundary b =
        driving_at(driving, &solver->problem.boundaries[station->boundary], station->at);
    const double speed = solver->info.lattice_speed;
    values[SPEED] = b.speed / speed;
    values[U] = b.velocity.x / speed;
    values[V] = b.velocity.y / speed;
    values[W] = b.velocity_z / speed;
    values[PRESSURE] = b.pressure / (3 * speed * speed);
    return driver_check(solver, driving, station, &b, trial->error);
}

static clb_status read_knots(Trial *trial)
{
    for (int knot = 0; knot < KNOTS; knot++) {
        const Instant instant = instant_of_step(trial->solver, knot_step(&trial->window, knot));
        TRY(driver_check_force(trial->solver, &instant, trial->error));
        trial->window.force[knot] = instant.force;
        for (int k = 0; k < trial->solver->driver.count; k++) {
            double values[READINGS];
            TRY(read_station(trial, &instant.driving, k, values));
            for (int n = 0; n < READINGS; n++)
                trial->stations[k].at[n][knot] = values[n];
        }
    }
    return CLB_OK;
}

static bool fits_station(const Trial *trial, const Driving *driving, KnotWeights weights, int k)
{
    double values[READINGS];
    bool fits = read_station(trial, driving, k, values) == CLB_OK;
    for (int n = 0; n < READINGS; n++)
        fits &= fabs(values[n] - between_knots(weights, trial->stations[k].at[n])) <= tolerance;
    return fits;
}

/* Uniform values are compared at every step. Of those that vary in space, each step compares one
 * face, and two steps compare all. */
static bool fits_step(const Trial *trial, int offset)
{
    const clb_solver *solver = trial->solver;
    const Driver *driver = &solver->driver;
    const Window *window = &trial->window;
    const Instant instant = instant_of_step(solver, window->first + offset);
    const KnotWeights weights = window_weights(window, window->first + offset);
    const double speed = solver->info.lattice_speed;
    const double usual_force = speed * speed * solver->info.dx / solver->setup->length;
    bool fits = driver_check_force(trial->solver, &instant, NULL) == CLB_OK &&
                vec3_norm(vec3_minus(instant.force, window_force(window, weights))) <=
                    tolerance * fmax(usual_force, vec3_norm(window->force[1]));
    const int faces = driver->count - driver->uniform_count, stride = 7919;
    const bool takes_all = 4 * offset % window->steps == 0;
    for (int k = 0; fits && k < (takes_all ? driver->count : driver->uniform_count); k++)
        fits = fits_station(trial, &instant.driving, weights, k);
    return fits && (faces == 0 || fits_station(trial, &instant.driving, weights,
                                               driver->uniform_count + offset * stride % faces));
}

static bool fits_window(const Trial *trial)
{
    const int steps = trial->window.steps;
    /* A parabola is farthest off near a quarter, so a window that is too long soon fails. */
    for (int k = 0; k < steps; k++) {
        const int offset = (k + steps / 4) % steps;
        if (2 * offset % steps != 0 && !fits_step(trial, offset))
            return false;
    }
    return true;
}

/* Windows are halved until the parabola fits. With two steps, each is a knot. With one, a value
 * that is unfit is this step's own. */
clb_status window_choose(const clb_solver *solver, int64_t step, bool follows, Window *window,
                         clb_error *error)
{
    Trial trial = {solver, *window, calloc((size_t)solver->driver.count + 1, sizeof(Readings)),
                   error};
    if (!trial.stations)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    clb_status status = CLB_OK;
    for (int steps = LONGEST_WINDOW; steps >= 1; steps /= 2) {
        if (follows && step % steps != 0)
            continue;
        trial.window.first = step - step % steps;
        trial.window.steps = steps;
        status = read_knots(&trial);
        if (status == CLB_OK && fits_window(&trial))
            break;
    }
    if (status == CLB_OK)
        *window = trial.window;
    free(trial.stations);
    return status;
}
