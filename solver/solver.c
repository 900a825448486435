/* A solver's life: creation, the initial flow, and stepping. */
#include "solver/solver.h"

#include <omp.h>
#include <stdlib.h>

static void describe(clb_solver *solver, const clb_setup *setup)
{
    const Problem *problem = &solver->problem;
    const Plan plan = solver->engine->plan;
    clb_info *info = &solver->info;
    info->threads = plan.threads;
    info->tile = solver->engine->grid.width;
    info->depth = plan.depth;
    info->state_values = state_values(problem->model);
    info->scheme = scheme_names[setup->scheme];
    info->lattice = lattice_names[lattice_kind_of(problem->model)];
    info->precision = precision_names[plan.precision];
    info->variant = plan.variant->name;
    info->isa = isa_names[plan.variant->is_reference ? ISA_BASELINE : plan.isa];
    info->geometry = geometry_names[problem->geometry];
    info->warning = solver->warning.message;
}

static clb_status build(clb_solver *solver, const clb_mesh *mesh, const clb_setup *setup,
                        clb_error *error)
{
    solver->info.cells_i = mesh->cells[AXIS_I];
    solver->info.cells_j = mesh->cells[AXIS_J];
    TRY(clb_setup_copy(setup, &solver->setup, error));
    solver->method = (clb_method){.name = "march", .note = ""};
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        solver->side_ranges[side] = (clb_range){1, side, 1, mesh->cells[1 - axis_of(side)] + 1};
    if (mesh->block_count > 1 || setup->part_count)
        return FAIL(error, CLB_BAD_INPUT, "blocks and parts do not run yet.");
    TRY(solver_pose_problem(solver, mesh, setup, error));
    TRY(solver_start_engine(solver, setup, error));
    solver->row = calloc((size_t)mesh->cells[AXIS_J], sizeof *solver->row);
    solver->row_bases = calloc((size_t)mesh->cells[AXIS_J], sizeof *solver->row_bases);
    solver->row_centres = calloc((size_t)mesh->cells[AXIS_J], sizeof *solver->row_centres);
    solver->row_starts = calloc((size_t)mesh->cells[AXIS_J], sizeof *solver->row_starts);
    solver->steady_memory = calloc(steadiness_memory_count(mesh), sizeof(double));
    if (!solver->row || !solver->row_bases || !solver->row_centres || !solver->row_starts ||
        !solver->steady_memory)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of %d cells.", mesh->cells[AXIS_J]);
    describe(solver, setup);
    return CLB_OK;
}

clb_status clb_solver_create(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                             clb_error *error)
{
    if (!mesh || !setup || !solver)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_solver_create: mesh, setup and solver must not be NULL.");
    *solver = calloc(1, sizeof **solver);
    if (!*solver)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a solver.");
    const clb_status status = build(*solver, mesh, setup, error);
    if (status != CLB_OK) {
        clb_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

void clb_solver_destroy(clb_solver *solver)
{
    if (!solver)
        return;
    engine_destroy(solver->engine);
    problem_release_sides(&solver->problem);
    clb_setup_destroy(solver->setup);
    free(solver->row);
    free(solver->row_bases);
    free(solver->row_centres);
    free(solver->row_starts);
    free(solver->steady_memory);
    free(solver);
}

const clb_info *clb_solver_info(const clb_solver *solver) { return &solver->info; }
const Metric *solver_metric(const clb_solver *solver) { return &solver->problem.metric; }

KernelCost solver_cost(const clb_solver *solver)
{
    const Plan plan = solver->engine->plan;
    return variant_cost(plan.variant, solver->problem.model, solver->problem.geometry,
                        plan.precision, plan.depth);
}

static bool is_alike(Start a, Start b)
{
    const double tolerance = 1e-10;
    return fabs(a.excess - b.excess) + fabs(a.U[0] - b.U[0]) + fabs(a.U[1] - b.U[1]) <= tolerance;
}

static clb_status initialise_row(clb_solver *solver, clb_initial_flow *flow, void *context, int i,
                                 clb_error *error)
{
    const Metric *metric = &solver->problem.metric;
    metric_basis_run(metric, i, 0, solver->info.cells_j, solver->row_bases);
    metric_centre_run(metric, i, 0, solver->info.cells_j, solver->row_centres);
    Start *starts = solver->row_starts;
    for (int j = 0; j < solver->info.cells_j; j++) {
        const Point centre = solver->row_centres[j];
        clb_cell cell = {.x = centre.x, .y = centre.y, .p = solver->pressure_level};
        flow(context, i, j, &cell);
        const Basis dual = dual_of(solver->row_bases[j]);
        const Point u = scaled(1 / speed_unit(solver), (Point){cell.u, cell.v});
        const Start start = {(cell.p - solver->pressure_level) / pressure_unit(solver),
                             {dot(dual.g[0], u), dot(dual.g[1], u)}};
        if (!(norm(u) < 1 && fabs(start.excess) < 1))
            return FAIL(
                error, CLB_BAD_INPUT,
                "the initial flow in cell (%d, %d), u = %g, v = %g and p = %g, is far beyond "
                "the reference speed's. Raise that speed.",
                i, j, cell.u, cell.v, cell.p);
        starts[j] = start;
        if (solver->needs_alike_cells && is_alike(start, starts[0]))
            starts[j] = starts[0];
        else if (solver->needs_alike_cells && !solver->unchecked)
            return FAIL(error, CLB_OUT_OF_RANGE,
                        "the initial flow varies along j in row %d, where chen with d2q21 is "
                        "unstable on this mesh. Use scheme corrected.",
                        i);
    }
    engine_write_equilibria(solver->engine, i, starts);
    return CLB_OK;
}

clb_status clb_initialise(clb_solver *solver, clb_initial_flow *flow, void *context,
                          clb_error *error)
{
    clb_status status = CLB_OK;
    for (int i = 0; flow && status == CLB_OK && i < solver->info.cells_i; i++)
        status = initialise_row(solver, flow, context, i, error);
    if (!flow || status != CLB_OK)
        engine_write_rest(solver->engine);
    solver->engine->steps = 0;
    note_steps(solver);
    steadiness_forget(solver);
    return status;
}

clb_status solver_report_divergence(const clb_solver *solver, int i, int j, clb_error *error)
{
    const Point centre = metric_centre(&solver->problem.metric, i, j);
    return FAIL(
        error, CLB_DIVERGED,
        "the run diverged by step %lld, near cell (%d, %d) at x = %g, y = %g, with tau = %.4g "
        "and Mach %.2g.\nRefine or smooth the mesh there, or raise the viscosity.",
        (long long)solver->info.steps, i, j, centre.x, centre.y, solver->info.tau,
        solver->info.mach);
}

clb_status clb_step(clb_solver *solver, int64_t steps, clb_error *error)
{
    if (steps < 0 || steps > INT64_MAX / 2 - solver->info.steps)
        return FAIL(error, CLB_BAD_INPUT, "clb_step: cannot take %lld steps.", (long long)steps);
    if (steps == 0)
        return CLB_OK;
    const double start = omp_get_wtime();
    const BadCell bad = engine_advance(solver->engine, steps);
    note_steps(solver);
    if (bad.found)
        return solver_report_divergence(solver, bad.i, bad.j, error);
    solver->timed_seconds += omp_get_wtime() - start;
    solver->timed_steps += (double)steps;
    solver->info.seconds_per_step = solver->timed_seconds / solver->timed_steps;
    return CLB_OK;
}
