#include "solver/solver.h"

bool solver_varies_in_time(const clb_solver *solver)
{
    return clb_setup_varies_in_time(solver->setup);
}

/* Only differences of pressure drive the flow, so the outlets' mean is density 1 at every time. */
static double level_of(const clb_solver *solver, const Driving *driving)
{
    double sum = 0;
    int outlets = 0;
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        const Boundary *b = &solver->problem.boundaries[k];
        if (is_far_field(b))
            return 0;
        if (is_outlet(b) && !b->varies)
            return solver->pressure_level;
        if (is_outlet(b))
            sum += driving_pressure(driving, b, b->middle_face), outlets++;
    }
    return outlets ? sum / outlets : 0;
}

/* Seen from a mesh that moves at V, the fluid feels the acceleration -dV/dt. As a true force, it
 * keeps a uniform stream in step with the far field, and leaves the pressure as it is at rest. */
static Vec3 inertia_of_plunge(const clb_solver *solver, double time)
{
    const clb_function *plunge = solver->setup->plunge;
    const double step = solver->info.dx / speed_unit(solver), before = fmax(time - step / 2, 0);
    return vec3_scaled(1 / (time + step / 2 - before),
                       vec3_minus(function_at(plunge, (Vec3){0}, before),
                                  function_at(plunge, (Vec3){0}, time + step / 2)));
}

Instant driver_instant(const clb_solver *solver, double time)
{
    const clb_setup *setup = solver->setup;
    const Vec3 *held = solver->driver.held;
    const Vec3 a = setup->acceleration_function
                       ? function_at(setup->acceleration_function, (Vec3){0}, time)
                       : setup_acceleration(setup);
    const Vec3 gravity = vec3_plus(vec3_plus(vec3_scaled(a.x, held[0]), vec3_scaled(a.y, held[1])),
                                   vec3_scaled(a.z, held[2]));
    Vec3 force = vec3_minus(a, gravity);
    Driving driving = {.per_speed = 1 / speed_unit(solver),
                       .per_pressure = 1 / pressure_unit(solver),
                       .time = time,
                       .weight = vec3_scaled(setup->density, gravity)};
    if (setup->plunge) {
        driving.plunge = function_at(setup->plunge, (Vec3){0}, time);
        force = vec3_plus(force, inertia_of_plunge(solver, time));
    }
    driving.level = level_of(solver, &driving);
    const double per_acceleration = solver->info.dx * driving.per_speed * driving.per_speed;
    return (Instant){driving, gravity, vec3_scaled(per_acceleration, force)};
}

clb_status driver_check_force(const clb_solver *solver, const Instant *instant, clb_error *error)
{
    if (!is_3d(solver) && fabs(instant->force.z) > 0)
        return FAIL(error, CLB_DIVERGED,
                    "the acceleration has a z at time %.6g, but the mesh is 2D.",
                    instant->driving.time);
    const bool plunges = !isfinite(vec3_norm(instant->driving.plunge));
    if (!plunges && isfinite(vec3_norm(instant->force) + vec3_norm(instant->gravity)))
        return CLB_OK;
    return FAIL(error, CLB_DIVERGED, "the %s is not a finite number at time %.6g.",
                plunges ? "plunge" : "acceleration", instant->driving.time);
}

/* As a Mach number. A method without sound has chosen its units for the speeds that it expects. */
static double most_mach(const clb_solver *solver)
{
    if (solver->setup->unchecked)
        return sqrt(3);
    return solver->type->is_compressible ? fmax(0.3, 1.1 * solver->info.mach)
                                         : fmax(0.3, 2 * solver->info.mach);
}

clb_status driver_check(const clb_solver *solver, const Driving *driving, const Station *station,
                        const Boundary *there, clb_error *error)
{
    const double most_excess = solver->setup->unchecked ? 1 : 0.1;
    const double speed = peak_speed_of(there), limit = most_mach(solver) / sqrt(3);
    const bool compresses = solver->type->is_compressible && fabs(there->pressure) > most_excess;
    const bool leaves_plane = !is_3d(solver) && there->velocity_z != 0;
    if (speed <= limit && !leaves_plane && isfinite(there->pressure) && !compresses)
        return CLB_OK;
    const char *name = clb_setup_boundary_at(solver->setup, station->boundary).name;
    clb_error when;
    error_explain(&when, "at time %.6g", driving->time);
    if (varies_in_space(there))
        error_explain(&when, "at %s and time %.6g", solver_point_text(solver, station->at).text,
                      driving->time);
    if (!isfinite(speed + there->pressure))
        return FAIL(error, CLB_DIVERGED, "%s: its %s is not a finite number %s.", name,
                    is_outlet(there) ? "pressure" : "speed", when.message);
    if (leaves_plane)
        return FAIL(error, CLB_DIVERGED, "%s: its velocity has a z %s, but the mesh is 2D.", name,
                    when.message);
    if (compresses)
        return FAIL(error, CLB_DIVERGED,
                    "%s: its pressure changes the density by over %.0f%% %s, which is not stable. "
                    "Lower mach, or raise the reference speed.",
                    name, 100 * most_excess, when.message);
    return FAIL(error, CLB_DIVERGED,
                "%s: its speed reaches %.4g %s, and the lattice can carry %.4g. Make the reference "
                "speed the highest of the run.",
                name, speed / driving->per_speed, when.message, limit / driving->per_speed);
}

static clb_status check_stations(const clb_solver *solver, const Driving *driving, clb_error *error)
{
    const Driver *driver = &solver->driver;
    for (const Station *s = driver->stations; s < driver->stations + driver->count; s++) {
        const Boundary there = driving_at(driving, &solver->problem.boundaries[s->boundary], s->at);
        TRY(driver_check(solver, driving, s, &there, error));
    }
    return CLB_OK;
}

/* A stencil holds the constants of its links. Those of a wall with no slip rule its corners, and so
 * change only with another boundary that fixes the velocity. */
static void drop_stencils(clb_solver *solver)
{
    const Boundary *boundaries = solver->problem.boundaries;
    bool velocity_changes = false;
    for (int k = 0; k < solver->problem.boundary_count; k++)
        velocity_changes |=
            boundaries[k].is_timed && boundary_has(&boundaries[k], CLB_FIXES_VELOCITY);
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        if (velocity_changes || !is_no_slip(&boundaries[k]))
            force_stencil_free(&solver->force_stencils[k]);
        flux_stencil_free(&solver->flux_stencils[k]);
    }
}

clb_status solver_drive(clb_solver *solver, double time, double lag, clb_error *error)
{
    const Instant now = driver_instant(solver, time);
    const Driving driving =
        lag > 0 ? driver_instant(solver, fmax(time - lag, 0)).driving : now.driving;
    TRY(driver_check_force(solver, &now, error));
    TRY(check_stations(solver, &driving, error));
    solver->problem.driving = driving;
    solver->driver.force = now.force;
    solver->problem.fluid.acceleration = (Point){now.force.x, now.force.y};
    solver->pressure_level = now.driving.level;
    solver_set_gravity(solver, now.gravity);
    drop_stencils(solver);
    return CLB_OK;
}

clb_status solver_impose_at(clb_solver *solver, Problem *problem, double time, clb_error *error)
{
    TRY(solver_drive(solver, time, 0, error));
    problem->driving = solver->problem.driving;
    problem->fluid.acceleration = solver->problem.fluid.acceleration;
    return problem_follow_driving(problem)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
}
