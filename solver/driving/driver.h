/* A solver's boundaries and acceleration, where they vary in space or time. Every rank works out
 * all of them, and so comes to the same verdicts. */
#ifndef CURVLB_SOLVER_DRIVING_DRIVER_H
#define CURVLB_SOLVER_DRIVING_DRIVER_H

#include "curvlb.h"
#include "kernels/problem.h"

/* A place where a varying boundary is watched: one if it is uniform, and else each of its faces. */
typedef struct {
    int boundary;
    Vec3 at;
} Station;

/* {0} drives nothing. */
typedef struct {
    bool is_active;
    Station *stations; /* those of the uniform boundaries come first */
    int count, uniform_count;
    double fastest; /* of the speeds that were sampled, in the user's units */
    double period;  /* as for clb_driven_period; 0 if none changes */
    Vec3 held[3];   /* the hydrostatic part of a unit acceleration along x, y and z */
    Vec3 force;     /* the acceleration that the lattice now feels, in its units */
} Driver;

/* All that a flow's surroundings impose at one time. */
typedef struct {
    Driving driving;
    Vec3 gravity; /* in the user's units */
    Vec3 force;   /* in the lattice's */
} Instant;

/* preparation.c. Call the first with the boundaries in the user's units: it marks those that vary,
 * and gives them typical values. Call the second once they are in the lattice's. */
clb_status driver_prepare(clb_solver *solver, Boundary *boundaries, clb_error *error);
clb_status driver_start(clb_solver *solver, clb_error *error);

/* Functions are surveyed at times that are spread over some crossings of the reference length, by
 * the golden ratio, so that no period hides from them. They cannot depend on the goal, or a run
 * that is resumed with a later one would get another time step. */
enum { SURVEY_TIMES = 256 };
double survey_horizon(const clb_setup *setup, const clb_function *function);
static inline double survey_time(int number, double horizon)
{
    return number ? horizon * fmod(number * 0.6180339887498949, 1) : 0;
}

/* Whether the lattice may come to feel a force that the setup's numbers do not show. */
bool driver_has_force(const clb_solver *solver);
bool solver_varies_in_time(const clb_solver *solver);

Instant driver_instant(const clb_solver *solver, double time);
/* CLB_DIVERGED if the force, or the boundary at a station, is not finite or too strong. */
clb_status driver_check_force(const clb_solver *solver, const Instant *instant, clb_error *error);
clb_status driver_check(const clb_solver *solver, const Driving *driving, const Station *station,
                        const Boundary *there, clb_error *error);

/* Sets the problem's driving and acceleration, gravity and the pressure's level for `time`. The
 * boundaries are those of `lag` earlier. If a value is unfit, nothing changes. */
clb_status solver_drive(clb_solver *solver, double time, double lag, clb_error *error);
/* The same, and then for a 2D problem in the solver's units, whose links then follow. */
clb_status solver_impose_at(clb_solver *solver, Problem *problem, double time, clb_error *error);

/* tempo.c. The first finds the period. The second warns if sound is too slow for it. */
void driver_find_period(clb_solver *solver);
void driver_warn_of_sound(clb_solver *solver);
/* Above 1 if it is. */
double driver_lag_of_sound(const clb_solver *solver);
/* The longest step from `time`, up to `step`, that passes over no feature of a function. */
double driver_resolving_step(const clb_solver *solver, double time, double step, double least);

/* horizon.c: refuses steps that would outlast a function. */
clb_status driver_check_steps(const clb_solver *solver, int64_t steps, clb_error *error);

/* The highest speed of a boundary, where driving_at has put it. */
static inline double peak_speed_of(const Boundary *b)
{
    const double peak = is_inlet(b) && b->profile == CLB_PARABOLIC ? 1.5 : 1;
    return peak * (fabs(b->speed) + vec3_norm(boundary_velocity(b)));
}

#endif
