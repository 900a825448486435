/* The flow rate and the mean pressure at an inlet or an outlet. */
#include "solver/solver.h"

#include <string.h>

int clb_passes_flow(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    const Boundary *boundaries = solver->problem.boundaries;
    return index >= 0 && (is_inlet(&boundaries[index]) || is_outlet(&boundaries[index]));
}

static double cured_outflow(clb_solver *solver, int boundary)
{
    cure_refresh(solver->cure);
    const FacePatches patches = patches_of(solver, boundary);
    double rate = 0;
    FOR_FACES (face, patches)
        rate += cure_outflow(solver->cure, face).mass;
    clb_team_combine(solver_team(solver), CLB_SUM, &rate, 1);
    return rate;
}

clb_status solver_read_outflow(clb_solver *solver, int boundary, clb_error *error)
{
    Surface *surface = &solver->surfaces[boundary];
    memset(surface->excess, 0, (size_t)surface->count * sizeof(double));
    TRY(access_of(solver)->outflow(solver, boundary, &surface->rate, surface->excess, error));
    if (solver->cure)
        surface->rate += cured_outflow(solver, boundary);
    clb_team_combine(solver_team(solver), CLB_OR, surface->excess, surface->count);
    return CLB_OK;
}

clb_status clb_get_boundary_flow(clb_solver *solver, const char *name, clb_boundary_flow *flow,
                                 clb_error *error)
{
    int index = 0;
    TRY(solver_find_boundary(solver, name, &index, error));
    if (!clb_passes_flow(solver, name))
        return FAIL(error, CLB_BAD_INPUT, "%s: only an inlet or an outlet has a flow rate.", name);
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_FLUX, .block = index});
    TRY(solver_read_outflow(solver, index, error));
    const Surface *surface = &solver->surfaces[index];
    double load = 0;
    for (int n = 0; n < surface->count; n++)
        load += surface->faces[n].area * (resting_pressure(solver, surface->faces[n].middle) +
                                          pressure_unit(solver) * surface->excess[n]);
    *flow = (clb_boundary_flow){surface->rate * face_unit(solver) * speed_unit(solver),
                                load / surface->area};
    return CLB_OK;
}
