/* A solver's life. */
#include "solver/solver.h"

#include "mesh/space/turning.h"
#include "solver/analysis/space_gradients.h"

#include <stdlib.h>

static void describe(clb_solver *solver)
{
    const Problem *problem = &solver->problem;
    clb_info *info = &solver->info;
    const Index cells = given_cells(solver->domain->zones).end;
    info->cells_i = cells.at[AXIS_I];
    info->cells_j = cells.at[AXIS_J];
    info->cells_k = cells.at[AXIS_K];
    info->scheme = scheme_names[solver->setup->scheme];
    info->lattice = is_3d(solver) ? "d3q19" : lattice_names[lattice_kind_of(problem->model)];
    info->precision = precision_names[solver->setup->precision];
    if (!solver->type->access || !info->geometry)
        info->geometry = geometry_names[problem->geometry];
    info->warning = solver->warning.message;
    solver->method.ranks = clb_team_ranks(solver_team(solver));
    solver->method.note = solver->note.message;
    solver->method.residual = solver->distance = INFINITY;
    solver->method.mass_imbalance = NAN;
    solver->method.unbounded = solver->is_unbounded;
}

/* The patches are found before any block is turned, so that ranks change none of them. */
static bool lay_out(clb_solver *solver, int boundaries)
{
    BoundaryRanges *ranges = &solver->ranges;
    if (!list_boundary_ranges(solver->domain, boundaries, ranges) ||
        (solver->mesh && !domain_turn_for_ranks(solver->domain)))
        return false;
    for (int n = 0; n < ranges->first[boundaries]; n++)
        ranges->patches[n] = patch_turned(solver->domain, ranges->patches[n]);
    return true;
}

static clb_status build(clb_solver *solver, const clb_setup *setup, clb_error *error)
{
    TRY(clb_setup_copy(setup, &solver->setup, error));
    if (!solver->domain) {
        if (!(solver->domain = calloc(1, sizeof(Domain))))
            return FAIL(error, CLB_NO_MEMORY, "no memory for a solver.");
        TRY(claim_faces(solver->mesh, setup, solver->domain, &solver->cause, error));
    }
    if (!lay_out(solver, clb_setup_boundaries(setup)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the blocks' sides.");
    solver->info.dimensions = axes_of(&solver->domain->zones->block);
    size_t columns = 1, line = 1;
    for (int b = 0; b < solver->domain->count; b++) {
        columns = (size_t)max_int((int)columns, row_length(solver, b));
        line = (size_t)max_int((int)line, cells_of(solver, b)[AXIS_K]);
    }
    solver->line_scratch = calloc(line, LINE_SCRATCH_BYTES);
    const int boundaries = clb_setup_boundaries(setup);
    solver->row = calloc(columns, sizeof *solver->row);
    solver->row_bases = calloc(columns, sizeof *solver->row_bases);
    solver->row_centres = calloc(columns, sizeof *solver->row_centres);
    solver->row_starts = calloc(columns, sizeof *solver->row_starts);
    solver->row_flows = calloc(columns, sizeof *solver->row_flows);
    solver->row_points = calloc(columns, sizeof *solver->row_points);
    solver->surfaces = calloc((size_t)boundaries, sizeof(Surface));
    solver->row_in_transit = calloc(columns * MOST_VALUES, sizeof(double));
    solver->steady_memory = calloc(steadiness_memory_count(solver->domain), sizeof(double));
    solver->force_stencils = calloc((size_t)boundaries, sizeof(ForceStencil));
    solver->flux_stencils = calloc((size_t)boundaries, sizeof(FluxStencil));
    solver->problem.boundaries = calloc((size_t)boundaries, sizeof(Boundary));
    solver->problem.boundary_count = boundaries;
    if (!solver->row || !solver->row_bases || !solver->row_centres || !solver->row_starts ||
        !solver->line_scratch || !solver->row_flows || !solver->row_points || !solver->surfaces ||
        !solver->row_in_transit || !solver->steady_memory || !solver->force_stencils ||
        !solver->flux_stencils || !solver->problem.boundaries)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of %zu cells.", columns);
    for (int k = 0; k < boundaries; k++)
        if (!surface_init(&solver->surfaces[k], solver->domain, patches_of(solver, k)))
            return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries' faces.");
    TRY(solver_check_dimensions(solver, error));
    if (!setup->threads && !setup->keeps_threads && !crew_is_pinned())
        solver->problem.crew = calloc(1, sizeof(Crew)); /* it can do without */
    TRY(method_start(solver, error));
    describe(solver);
    return CLB_OK;
}

clb_status solver_create(const clb_mesh *mesh, Domain *domain, const clb_setup *setup,
                         clb_solver **solver, clb_cause *cause, clb_error *error)
{
    Team *team = domain ? team_of(domain) : clb_mesh_team(mesh);
    if (!(*solver = calloc(1, sizeof **solver))) {
        if (domain)
            domain_free(domain);
        free(domain);
        team_agree(team, FAIL(error, CLB_NO_MEMORY, "no memory for a solver."), error);
        return CLB_NO_MEMORY;
    }
    (*solver)->mesh = mesh;
    (*solver)->domain = domain;
    const clb_status status = team_agree(team, build(*solver, setup, error), error);
    if (cause)
        *cause = (*solver)->cause;
    if (status != CLB_OK) {
        clb_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

clb_status clb_solver_create_with_cause(const clb_mesh *mesh, const clb_setup *setup,
                                        clb_solver **solver, clb_cause *cause, clb_error *error)
{
    blame(cause, "", "");
    if (!mesh || !setup || !solver)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_solver_create: mesh, setup and solver must not be NULL.");
    return solver_create(mesh, NULL, setup, solver, cause, error);
}

clb_status clb_solver_create(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                             clb_error *error)
{
    return clb_solver_create_with_cause(mesh, setup, solver, NULL, error);
}

void clb_solver_destroy(clb_solver *solver)
{
    if (!solver)
        return;
    if (solver->type)
        solver->type->stop(solver);
    space_forget_rows(solver);
    bodies_free(&solver->bodies);
    for (int k = 0; solver->force_stencils && k < solver->problem.boundary_count; k++)
        force_stencil_free(&solver->force_stencils[k]);
    for (int k = 0; solver->flux_stencils && k < solver->problem.boundary_count; k++)
        flux_stencil_free(&solver->flux_stencils[k]);
    for (int k = 0; solver->surfaces && k < solver->problem.boundary_count; k++)
        surface_free(&solver->surfaces[k]);
    if (solver->domain)
        domain_free(solver->domain);
    clb_setup_destroy(solver->setup);
    void *const owned[] = {solver->domain,
                           solver->force_stencils,
                           solver->flux_stencils,
                           solver->ranges.all,
                           solver->ranges.patches,
                           solver->ranges.first,
                           (void *)solver->problem.boundaries,
                           solver->problem.crew,
                           solver->driver.stations,
                           solver->row,
                           solver->row_bases,
                           solver->row_centres,
                           solver->row_starts,
                           solver->row_flows,
                           solver->line_scratch,
                           solver->row_points,
                           solver->surfaces,
                           solver->row_in_transit,
                           solver->steady_memory,
                           solver};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
}

const clb_info *clb_solver_info(const clb_solver *solver) { return &solver->info; }
const clb_method *clb_solver_method(const clb_solver *solver) { return &solver->method; }
const clb_mesh *clb_solver_mesh(const clb_solver *solver) { return solver->mesh; }
const clb_setup *clb_solver_setup(const clb_solver *solver) { return solver->setup; }
