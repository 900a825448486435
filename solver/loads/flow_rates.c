/* The flow rate and the mean pressure at an inlet or an outlet. */
#include "solver/solver.h"

int clb_passes_flow(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    const Boundary *boundaries = solver->problem.boundaries;
    return index >= 0 && (is_inlet(&boundaries[index]) || is_outlet(&boundaries[index]));
}

clb_status solver_read_flux_stencil(clb_solver *solver, int boundary, clb_error *error)
{
    FluxStencil *stencil = &solver->flux_stencils[boundary];
    const bool exists =
        stencil->states || flux_stencil_init(stencil, solver->type->problem(solver), boundary);
    return solver_gather_collided(solver, boundary, exists, stencil->cells, stencil->cell_count,
                                  stencil->states, error);
}

clb_status clb_get_boundary_flow(clb_solver *solver, const char *name, clb_boundary_flow *flow,
                                 clb_error *error)
{
    const int index = setup_boundary_named(solver->setup, name);
    if (index < 0)
        return FAIL(error, CLB_BAD_INPUT, "there is no boundary '%s'.", name ? name : "");
    if (!clb_passes_flow(solver, name))
        return FAIL(error, CLB_BAD_INPUT, "%s: only an inlet or an outlet has a flow rate.", name);
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_FLUX, .block = index});
    TRY(solver_read_flux_stencil(solver, index, error));
    const FluxStencil *stencil = &solver->flux_stencils[index];
    double length = 0, load = 0;
    for (const FluxFace *face = stencil->faces; face < stencil->faces + stencil->face_count;
         face++) {
        const double pressure = resting_pressure(solver, face->middle) +
                                pressure_unit(solver) * flux_stencil_excess_at(stencil, face);
        length += face->length;
        load += face->length * pressure;
    }
    *flow = (clb_boundary_flow){
        flux_stencil_outflow(stencil) * solver->info.dx * speed_unit(solver), load / length};
    return CLB_OK;
}
