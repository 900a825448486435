/* Turns a mesh and a setup into a problem in lattice units. */
#include "mesh/cuts.h"
#include "solver/solver.h"

static clb_status resolve_axis(const clb_mesh *mesh, int axis, Boundary sides[SIDES],
                               clb_error *error)
{
    Boundary *low = &sides[side_at(axis, true)], *high = &sides[side_at(axis, false)];
    if (low->kind == CLB_PERIODIC || high->kind == CLB_PERIODIC ||
        (low->kind == CLB_UNSET && high->kind == CLB_UNSET && mesh_has_seam(mesh, axis))) {
        low->kind = low->kind == CLB_UNSET ? CLB_PERIODIC : low->kind;
        high->kind = high->kind == CLB_UNSET ? CLB_PERIODIC : high->kind;
    }
    for (int end = 0; end < 2; end++) {
        const Boundary *side = end ? high : low, *other = end ? low : high;
        const char *name = side_names[side_at(axis, !end)];
        if (side->kind == CLB_UNSET)
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: this side has no boundary. Make it a wall, slip, inlet, outlet, "
                        "farfield or periodic.",
                        name);
        if (side->kind == CLB_PERIODIC && other->kind != CLB_PERIODIC)
            return FAIL(error, CLB_BAD_INPUT, "%s: this side is periodic, so %s must be too.", name,
                        side_names[side_at(axis, end)]);
        if (!isfinite(side->speed + side->velocity.x + side->velocity.y + side->pressure))
            return FAIL(error, CLB_BAD_INPUT, "%s: its speed or pressure is not a finite number.",
                        name);
    }
    return CLB_OK;
}

static clb_status check_sides(const clb_mesh *mesh, const Problem *problem, clb_error *error)
{
    const bool chen = problem->model != MODEL_CORRECTED;
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const clb_boundary_kind kind = problem->sides[side].kind;
        const int axis = axis_of(side), least = chen ? 4 : 2;
        if (kind == CLB_PERIODIC)
            continue;
        if (chen && (axis == AXIS_J || kind != CLB_WALL))
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: scheme chen has only periodic sides, and walls at imin and imax. Use "
                        "scheme corrected.",
                        side_names[side]);
        if (mesh->cells[axis] < least)
            return FAIL(error, CLB_BAD_INPUT, "mesh: it needs %d or more cells along %c, not %d.",
                        least, "ij"[axis], mesh -> cells[axis]);
    }
    return CLB_OK;
}

static bool is_square(Motion along_i, Motion along_j, double tolerance)
{
    const Point a = minus(along_i.to, along_i.from), b = minus(along_j.to, along_j.from);
    const double area = dot(a, a);
    return fabs(dot(b, b) - area) <= tolerance * area && fabs(dot(a, b)) <= tolerance * area;
}

static Geometry geometry_of(const Problem *problem, const clb_setup *setup)
{
    const double tolerance = 1e-9;
    const clb_mesh *mesh = problem->metric.mesh;
    Motion along_i, along_j;
    if (setup->geometry == GEOMETRY_GENERAL || !motion_find(mesh, AXIS_J, 1, tolerance, &along_j))
        return GEOMETRY_GENERAL;
    /* Cells that turn along a row differ at its ends, and in how they see a Cartesian force. */
    if (!is_translation(along_j))
        return problem->metric.periodic[AXIS_J] && norm(setup->acceleration) == 0
                   ? GEOMETRY_ROWS
                   : GEOMETRY_GENERAL;
    if (setup->geometry == GEOMETRY_ROWS || problem->model != MODEL_CORRECTED ||
        !motion_find(mesh, AXIS_I, 1, tolerance, &along_i) || !is_translation(along_i))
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

static MetricRange range_of(const Problem *problem)
{
    enum { RUN = 64 };
    const int *cells = problem->metric.mesh->cells;
    const int columns = problem->geometry == GEOMETRY_GENERAL ? cells[AXIS_J] : 1;
    double least = INFINITY, most = 0, area = 0;
#pragma omp parallel for reduction(min : least) reduction(max : most, area) if (columns > 256)
    for (int i = 0; i < cells[AXIS_I]; i++)
        for (int first = 0; first < columns; first += RUN) {
            Basis bases[RUN];
            const int count = min_int(RUN, columns - first);
            metric_basis_run(&problem->metric, i, first, count, bases);
            for (const Basis *b = bases; b < bases + count; b++) {
                const double g11 = dot(b->g[0], b->g[0]), g22 = dot(b->g[1], b->g[1]);
                const Point spread = {(g11 - g22) / 2, dot(b->g[0], b->g[1])};
                const double larger = (g11 + g22) / 2 + norm(spread), J = area_of(*b);
                least = J * J / larger < least ? J * J / larger : least;
                most = larger > most ? larger : most;
                area = J > area ? J : area;
            }
        }
    return (MetricRange){sqrt(least), sqrt(most), area};
}

/* The paper's unit of length. */
static double mean_step_across(const clb_mesh *mesh)
{
    double length = 0;
    for (int i = 0; i < mesh->cells[AXIS_I]; i++)
        length += norm(edge_of_face(mesh, CLB_JMIN, i));
    return length / mesh->cells[AXIS_I];
}

/* Only differences of pressure drive the flow, so the outlets' mean is taken as density 1. */
static double mean_outlet_pressure(const Boundary sides[SIDES])
{
    double sum = 0;
    int outlets = 0;
    for (int side = 0; side < SIDES; side++) {
        if (sides[side].kind == CLB_FARFIELD)
            return 0;
        if (sides[side].kind == CLB_OUTLET) {
            sum += sides[side].pressure;
            outlets++;
        }
    }
    return outlets ? sum / outlets : 0;
}

/* Damping needs a smaller dx, so a flow that turns out to need it gets its units again. */
static clb_status choose_units(clb_solver *solver, const clb_setup *setup,
                               const MeshQuality *quality, MetricRange range, clb_error *error)
{
    Problem *problem = &solver->problem;
    clb_info *info = &solver->info;
    const bool corrected = problem->model == MODEL_CORRECTED;
    if (!corrected && setup->damping == 1)
        return FAIL(error, CLB_BAD_INPUT, "damping = on exists for scheme corrected only.");
    info->dx = corrected ? range.thinnest : mean_step_across(problem->metric.mesh);
    TRY(units_derive(setup, problem->model, 1, info, error));
    info->damped = setup->damping == AUTOMATIC ? corrected && limits_need_damping(solver, quality)
                                               : setup->damping;
    if (info->damped) {
        info->dx *= sqrt(damping.largest_metric);
        TRY(units_derive(setup, problem->model, limits_stable_tau(solver, quality).most, info,
                         error));
        if (problem->geometry == GEOMETRY_UNIFORM)
            problem->geometry = GEOMETRY_ROWS;
    }
    problem->metric.dx = info->dx;
    problem->largest_area = range.largest_area / (info->dx * info->dx);
    return CLB_OK;
}

static void scale_to_lattice(clb_solver *solver, const clb_setup *setup)
{
    Problem *problem = &solver->problem;
    const double dt = solver->info.dt, per_speed = 1 / speed_unit(solver);
    problem->fluid = (Fluid){solver->info.tau, scaled(per_speed * dt, setup->acceleration),
                             setup->acceleration_along_j * dt * dt, solver->info.damped};
    solver->pressure_level = mean_outlet_pressure(problem->sides);
    for (Boundary *side = problem->sides; side < problem->sides + SIDES; side++) {
        side->speed *= per_speed;
        side->velocity = scaled(per_speed, side->velocity);
        if (side->kind == CLB_OUTLET)
            side->pressure = (side->pressure - solver->pressure_level) / pressure_unit(solver);
    }
}

clb_status solver_pose_problem(clb_solver *solver, const clb_mesh *mesh, const clb_setup *setup,
                               clb_error *error)
{
    Problem *problem = &solver->problem;
    TRY(setup_model(setup, &problem->model, error));
    if (setup->names_no_side)
        return FAIL(error, CLB_BAD_INPUT,
                    "a boundary was set on a side other than CLB_IMIN, "
                    "CLB_IMAX, CLB_JMIN and CLB_JMAX.");
    if (!isfinite(norm(setup->acceleration) + setup->acceleration_along_j))
        return FAIL(error, CLB_BAD_INPUT, "acceleration = %g, %g: give finite numbers.",
                    setup->acceleration.x, setup->acceleration.y);
    const MeshQuality quality = quality_measure(mesh);
    if (quality.folded)
        return limits_check_mesh(mesh, &quality, error);

    TRY(mesh_check_cuts(mesh, error));

    bool periodic[AXES];
    for (int side = 0; side < SIDES; side++)
        problem->sides[side] = setup->sides[side];
    for (int axis = 0; axis < AXES; axis++) {
        TRY(resolve_axis(mesh, axis, problem->sides, error));
        periodic[axis] = problem->sides[side_at(axis, true)].kind == CLB_PERIODIC;
    }
    TRY(check_sides(mesh, problem, error));
    const bool corrected = problem->model == MODEL_CORRECTED;
    TRY(metric_init(&problem->metric, mesh, periodic,
                    corrected ? CONTINUE_QUADRATIC : CONTINUE_MIRRORED, error));
    problem->geometry = geometry_of(problem, setup);

    const MetricRange range = range_of(problem);
    TRY(choose_units(solver, setup, &quality, range, error));
    scale_to_lattice(solver, setup);
    problem->cells = cell_kind_of(problem);

    solver->unchecked = setup->unchecked;
    const clb_status status = limits_check(solver, &quality, range, &solver->warning);
    if (status != CLB_OK && !(status == CLB_OUT_OF_RANGE && setup->unchecked))
        return FAIL(error, status, "%s", solver->warning.message);
    if (!problem_prepare_sides(problem))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    return CLB_OK;
}
