/* Finds what varies, before a method chooses its units. */
#include "solver/solver.h"

#include <stdlib.h>

bool driver_has_force(const clb_solver *solver)
{
    const Vec3 *held = solver->driver.held;
    const bool is_all_held = held[0].x + held[1].y + held[2].z > solver->info.dimensions - 0.5;
    return solver->setup->plunge || (solver->setup->acceleration_function && !is_all_held);
}

static bool is_timed(const clb_function *function) { return function && !function->is_steady; }

/* The outlets share the pressure's level, so where one varies they all do. */
static void mark(const clb_setup *setup, Boundary *boundaries, int count)
{
    bool pressure_varies = setup->acceleration_function;
    bool pressure_changes = is_timed(setup->acceleration_function);
    for (const Boundary *b = boundaries; b < boundaries + count; b++) {
        pressure_varies |= is_outlet(b) && b->function;
        pressure_changes |= is_outlet(b) && is_timed(b->function);
    }
    for (Boundary *b = boundaries; b < boundaries + count; b++) {
        const bool plunges = is_far_field(b) && setup->plunge;
        b->varies = b->function || plunges || (is_outlet(b) && pressure_varies);
        b->is_timed = is_timed(b->function) || (plunges && is_timed(setup->plunge)) ||
                      (is_outlet(b) && pressure_changes);
        b->given_pressure = b->pressure;
    }
}

static bool list_stations(clb_solver *solver, Boundary *boundaries)
{
    Driver *driver = &solver->driver;
    const int count = solver->problem.boundary_count;
    size_t most = 1;
    for (int k = 0; k < count; k++)
        most += varies_in_space(&boundaries[k]) ? (size_t)solver->surfaces[k].count : 1;
    if (!(driver->stations = calloc(most, sizeof(Station))))
        return false;
    for (int k = 0; k < count; k++) {
        const Surface *surface = &solver->surfaces[k];
        if (surface->count > 0)
            boundaries[k].middle_face = surface->faces[surface->count / 2].middle;
        if (boundaries[k].varies && !varies_in_space(&boundaries[k]))
            driver->stations[driver->count++] = (Station){k, boundaries[k].middle_face};
    }
    driver->uniform_count = driver->count;
    for (int k = 0; k < count; k++)
        for (int n = 0; varies_in_space(&boundaries[k]) && n < solver->surfaces[k].count; n++)
            driver->stations[driver->count++] = (Station){k, solver->surfaces[k].faces[n].middle};
    return true;
}

typedef struct {
    double first_peak, peak; /* at time 0, and ever */
    Vec3 sum;                /* of the velocities */
    int count;
} Survey;

double survey_horizon(const clb_setup *setup, const clb_function *function)
{
    const double crossings = 32;
    return function && function->last_time > 0 ? function->last_time
                                               : crossings * setup->length / setup->speed;
}

static Survey survey(const clb_solver *solver, const Boundary *boundary, int index)
{
    enum { STATIONS_A_TIME = 16 };
    const clb_setup *setup = solver->setup;
    const Driver *driver = &solver->driver;
    const double horizon = survey_horizon(setup, boundary->function);
    const int stride = solver->surfaces[index].count / STATIONS_A_TIME + 1;
    Survey found = {0};
    for (int n = 0; n < (boundary->is_timed && horizon > 0 ? SURVEY_TIMES : 1); n++) {
        Driving driving = {.per_speed = 1, .time = survey_time(n, horizon)};
        if (setup->plunge)
            driving.plunge = function_at(setup->plunge, (Vec3){0}, driving.time);
        for (int k = 0; k < driver->count; k++) {
            if (driver->stations[k].boundary != index ||
                (n > 0 && k >= driver->uniform_count && (k + n) % stride != 0))
                continue;
            const Boundary there = driving_at(&driving, boundary, driver->stations[k].at);
            if (!isfinite(peak_speed_of(&there)))
                continue;
            found.peak = fmax(found.peak, peak_speed_of(&there));
            found.sum = vec3_plus(found.sum, boundary_velocity(&there));
            found.count++;
        }
        found.first_peak = n == 0 ? found.peak : found.first_peak;
    }
    return found;
}

/* Code that asks only what kind of flow this is reads a boundary's own numbers. */
static void make_typical(clb_solver *solver, Boundary *boundary, int index)
{
    /* A speed that grows without end would otherwise shrink the time step to nothing. */
    const double most_gain = 4;
    if (is_outlet(boundary)) {
        boundary->pressure = driving_pressure(&(Driving){0}, boundary, boundary->middle_face);
        return;
    }
    const Survey found = survey(solver, boundary, index);
    const double usual = fmax(solver->setup->speed, found.first_peak);
    solver->driver.fastest = fmax(solver->driver.fastest, fmin(found.peak, most_gain * usual));
    if (!boundary->function)
        return;
    const bool is_stream =
        is_far_field(boundary) && vec3_norm(found.sum) > 0.1 * found.peak * found.count;
    const Vec3 mean = is_stream ? vec3_scaled(1.0 / found.count, found.sum) : (Vec3){0};
    boundary->speed = is_far_field(boundary) ? 0 : solver->setup->speed;
    boundary->velocity = (Point){mean.x, mean.y};
    boundary->velocity_z = mean.z;
}

static clb_status check_plunge(clb_solver *solver, const Boundary *boundaries, clb_error *error)
{
    bool has_far_field = false, has_inlet = false;
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        has_far_field |= is_far_field(&boundaries[k]);
        has_inlet |= is_inlet(&boundaries[k]);
    }
    if (!solver->setup->plunge || (has_far_field && !has_inlet))
        return CLB_OK;
    blame(&solver->cause, "plunge_velocity", "");
    return FAIL(error, CLB_BAD_INPUT,
                "a plunge moves the whole mesh through the fluid, so it needs a far field and no "
                "inlet.");
}

clb_status driver_prepare(clb_solver *solver, Boundary *boundaries, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    const int count = solver->problem.boundary_count;
    Driver *driver = &solver->driver;
    free(driver->stations);
    *driver = (Driver){.is_active = setup_has_functions(setup)};
    if (!driver->is_active)
        return CLB_OK;
    if (!model_table[setup->scheme].is_general)
        return blame(&solver->cause, "scheme", ""),
               FAIL(error, CLB_BAD_INPUT, "formulas, tables and functions need scheme corrected.");
    TRY(check_plunge(solver, boundaries, error));
    mark(setup, boundaries, count);
    if (!list_stations(solver, boundaries))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    for (int k = 0; k < count; k++)
        if (boundaries[k].varies)
            make_typical(solver, &boundaries[k], k);
    driver_find_period(solver);
    return CLB_OK;
}

static clb_status check_walls(clb_solver *solver, clb_error *error)
{
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        const Boundary *wall = &solver->problem.boundaries[k];
        const char *name = clb_setup_boundary_at(solver->setup, k).name;
        if (is_no_slip(wall) && wall->function && wall->gives_speed == is_3d(solver))
            return blame(&solver->cause, "", name),
                   FAIL(error, CLB_BAD_INPUT,
                        "%s: a wall takes a speed on a 2D mesh, and a velocity on a 3D one.", name);
    }
    return CLB_OK;
}

clb_status driver_start(clb_solver *solver, clb_error *error)
{
    if (!solver->driver.is_active)
        return CLB_OK;
    TRY(check_walls(solver, error));
    if (solver_drive(solver, 0, 0, error) == CLB_OK)
        return CLB_OK;
    return CLB_BAD_INPUT;
}

static void take_stream(void *context, int block, Index index, CellValues *cell)
{
    (void)block, (void)index;
    const clb_setup *setup = context;
    const clb_function *function = NULL;
    for (int k = clb_setup_boundaries(setup) - 1; k >= 0; k--) {
        const Boundary boundary = setup_boundary(setup, k);
        function = is_far_field(&boundary) ? boundary.function : function;
    }
    cell->velocity = function ? function_at(function, cell->at, 0) : setup_free_stream(setup);
    if (setup->plunge)
        cell->velocity = vec3_minus(cell->velocity, function_at(setup->plunge, (Vec3){0}, 0));
}

clb_status clb_start_free_stream(clb_solver *solver, clb_error *error)
{
    if (!solver->driver.is_active && vec3_norm(setup_free_stream(solver->setup)) == 0)
        return CLB_OK;
    return solver_initialise(solver, take_stream, solver->setup, error);
}
