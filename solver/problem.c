/* Turns a mesh and a setup into a problem in lattice units. */
#include "solver/solver.h"

static clb_status check_chen(clb_solver *solver, clb_error *error)
{
    const Zone *zone = solver->domain->zones;
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        for (int k = 0; k < faces_on(&zone->block, side); k++) {
            const int index = zone->faces[side][k].boundary;
            if (solver->domain->count == 1 && !zone->joined &&
                (index == JOINED ||
                 (axis_of(side) == AXIS_I && index == zone->faces[side]->boundary &&
                  solver->problem.boundaries[index].kind == CLB_WALL)))
                continue;
            const char *name =
                clb_setup_boundary_at(solver->setup, index < 0 ? (int)side : index).name;
            blame(&solver->cause, "type", name);
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: scheme chen has only one block, periodic sides, and walls at imin and "
                        "imax. Use scheme corrected.",
                        name);
        }
    return CLB_OK;
}

static clb_status check_width(clb_solver *solver, const Zone *zone, int axis, clb_error *error)
{
    const int least = model_table[solver->problem.model].least_cells,
              cells = zone->block.cells[axis];
    for (int k = 0; cells < least && k < faces_on(&zone->block, side_at(axis, true)); k++)
        if (zone->faces[side_at(axis, true)][k].boundary != JOINED &&
            zone->faces[side_at(axis, false)][k].boundary != JOINED) {
            blame(&solver->cause, "mesh", "");
            return FAIL(error, CLB_BAD_INPUT,
                        "mesh: it needs %d or more cells along %c, not %d, in block %td.", least,
                        "ij"[axis], cells, zone - solver->domain->zones + 1);
        }
    return CLB_OK;
}

static Point body_force(const clb_solver *solver)
{
    return minus(solver->setup->acceleration, solver->info.gravity);
}

Vec3 solver_body_force(const clb_solver *solver)
{
    return vec3_scaled(solver->info.dx / (speed_unit(solver) * speed_unit(solver)),
                       vec3_minus(setup_acceleration(solver->setup), gravity_of(solver)));
}

static bool is_square(Motion along_i, Motion along_j, double tolerance)
{
    const Point a = minus(along_i.to, along_i.from), b = minus(along_j.to, along_j.from);
    const double area = dot(a, a);
    return fabs(dot(b, b) - area) <= tolerance * area && fabs(dot(a, b)) <= tolerance * area;
}

static Geometry geometry_of(const Problem *problem, const clb_setup *setup, bool is_forced)
{
    const double tolerance = 1e-9;
    const Zone *zone = problem->metric.zone;
    const Block *block = &zone->block;
    Team *team = team_of(problem->metric.domain);
    Motion along_i, along_j;
    if (setup->geometry == GEOMETRY_GENERAL || problem->metric.domain->count > 1 || zone->joined ||
        !motion_find(block, team, zone->own, AXIS_J, 1, tolerance, &along_j))
        return GEOMETRY_GENERAL;
    /* Cells that turn along a row differ at its ends, and in how they see a Cartesian force. */
    if (!is_translation(along_j))
        return zone->wraps[AXIS_J] && !is_forced ? GEOMETRY_ROWS : GEOMETRY_GENERAL;
    if (setup->geometry == GEOMETRY_ROWS || !model_table[problem->model].has_uniform_path ||
        !motion_find(block, team, zone->own, AXIS_I, 1, tolerance, &along_i) ||
        !is_translation(along_i))
        return GEOMETRY_ROWS;
    return is_square(along_i, along_j, tolerance) ? GEOMETRY_UNIFORM : GEOMETRY_ROWS;
}

static CellKind cell_kind_of(const Problem *problem)
{
    if (problem->geometry == GEOMETRY_UNIFORM)
        return CELLS_SQUARE;
    return problem->geometry == GEOMETRY_ROWS &&
                   metric_column_is_symmetric(&problem->metric, lattice_of(problem->model)->reach)
               ? CELLS_SYMMETRIC
               : CELLS_ANY;
}

static MetricRange range_of(const Problem *problem, int threads)
{
    enum { RUN = 64 };
    const Domain *domain = problem->metric.domain;
    double least = INFINITY, most = 0, area = 0;
#pragma omp parallel reduction(min                                                                 \
                               : least) reduction(max                                              \
                                                  : most, area)                                    \
    num_threads(crew_threads(problem->crew, threads))
    for (int block = 0; block < domain->count; block++) {
        const Metric metric = metric_on(&problem->metric, block);
        const int *cells = metric.zone->block.cells;
        const int columns = problem->geometry == GEOMETRY_GENERAL ? cells[AXIS_J] : 1;
#pragma omp for nowait
        for (int i = metric.zone->own.begin; i < metric.zone->own.end; i++)
            for (int first = 0; first < columns; first += RUN) {
                Basis bases[RUN];
                const int count = min_int(RUN, columns - first);
                metric_basis_run(&metric, i, first, count, bases);
                for (const Basis *b = bases; b < bases + count; b++) {
                    const double larger = longest_squared(*b), J = area_of(*b);
                    least = J * J / larger < least ? J * J / larger : least;
                    most = larger > most ? larger : most;
                    area = J > area ? J : area;
                }
            }
    }
    double largest[] = {-least, most, area};
    clb_team_combine(team_of(domain), CLB_MAX, largest, COUNT(largest));
    return (MetricRange){sqrt(-largest[0]), sqrt(largest[1]), largest[2]};
}

/* Only differences of pressure drive the flow, so the outlets' mean is taken as density 1. */
static double mean_outlet_pressure(const Problem *problem)
{
    double sum = 0;
    int outlets = 0;
    for (const Boundary *b = problem->boundaries; b < problem->boundaries + problem->boundary_count;
         b++) {
        if (is_far_field(b))
            return 0;
        if (is_outlet(b)) {
            sum += b->pressure;
            outlets++;
        }
    }
    return outlets ? sum / outlets : 0;
}

void solver_scale_flow(clb_solver *solver)
{
    Problem *problem = &solver->problem;
    Boundary *boundaries = (Boundary *)problem->boundaries;
    const double dt = solver->info.dt, per_speed = 1 / speed_unit(solver);
    problem->fluid = (Fluid){solver->info.tau, scaled(per_speed * dt, body_force(solver)),
                             solver->setup->acceleration_along_j * dt * dt, solver->info.damped};
    solver->pressure_level = mean_outlet_pressure(problem);
    for (Boundary *side = boundaries; side < boundaries + problem->boundary_count; side++) {
        side->speed *= per_speed;
        side->velocity = scaled(per_speed, side->velocity);
        side->velocity_z *= per_speed;
        side->spin *= per_speed;
        if (is_outlet(side))
            side->pressure = (side->pressure - solver->pressure_level) / pressure_unit(solver);
    }
}

clb_status solver_pose_flow(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    Problem *problem = &solver->problem;
    if (setup_model(setup, &problem->model, error) != CLB_OK)
        return blame(&solver->cause, "lattice", ""), CLB_BAD_INPUT;
    TRY(solver_check_choices(solver, error));
    if (!isfinite(vec3_norm(setup_acceleration(setup)) + setup->acceleration_along_j))
        return blame(&solver->cause, "acceleration", ""),
               FAIL(error, CLB_BAD_INPUT, "acceleration = %g, %g: give finite numbers.",
                    setup->acceleration.x, setup->acceleration.y);
    Boundary *boundaries = (Boundary *)problem->boundaries;
    for (int k = 0; k < problem->boundary_count; k++) {
        const bool has_faces = patches_of(solver, k).count > 0;
        boundaries[k] = has_faces ? setup_boundary(setup, k) : (Boundary){0};
    }
    TRY(driver_prepare(solver, boundaries, error));
    if (!gravity_separate(solver, boundaries))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    if (is_3d(solver))
        TRY(solver_survey_faces(solver, error));
    problem->geometry = GEOMETRY_GENERAL;
    return CLB_OK;
}

clb_status solver_pose_problem(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    const Domain *domain = solver->domain;
    Problem *problem = &solver->problem;
    if (is_3d(solver))
        return space_pose(solver, error);
    TRY(solver_pose_flow(solver, error));
    const MeshQuality quality = quality_measure(domain);
    if (limits_check_folds(domain, &quality, error) != CLB_OK)
        return blame(&solver->cause, "mesh", ""), CLB_BAD_INPUT;
    const bool is_general = model_table[problem->model].is_general;
    if (!is_general)
        TRY(check_chen(solver, error));
    for (int k = 0; k < domain->count * AXES; k++)
        TRY(check_width(solver, &domain->zones[k / AXES], k % AXES, error));
    problem->metric =
        (Metric){domain, domain->zones, is_general ? CONTINUE_QUADRATIC : CONTINUE_MIRRORED, 1};
    problem->geometry =
        solver->type->has_local_steps
            ? GEOMETRY_GENERAL
            : geometry_of(problem, setup, norm(body_force(solver)) > 0 || driver_has_force(solver));
    bodies_free(&solver->bodies);
    if (!bodies_find(problem, &solver->bodies))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the walls.");
    TRY(far_field_choose(solver, error));

    const MetricRange range = range_of(problem, solver_threads(setup, (double)domain->own_cells));
    TRY(solver->type->choose_units(solver, &quality, range, error));
    const double dx = problem->metric.dx = solver->info.dx;
    problem->largest_area = range.largest_area / (dx * dx);
    solver_scale_flow(solver);
    TRY(driver_start(solver, error));
    problem->cells = cell_kind_of(problem);

    const clb_status status = limits_check(solver, &quality, range);
    if (status != CLB_OK && !setup->unchecked)
        return FAIL(error, status, "%s", solver->warning.message);
    blame(&solver->cause, "", "");
    return CLB_OK;
}
