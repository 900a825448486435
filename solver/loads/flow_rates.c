/* The flow rate and the mean pressure at an inlet or an outlet. */
#include "solver/solver.h"

int clb_passes_flow(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    const clb_boundary_kind kind = index < 0 ? CLB_UNSET : solver->problem.boundaries[index].kind;
    return kind == CLB_INLET || kind == CLB_OUTLET;
}

clb_status solver_read_meter(clb_solver *solver, int boundary, clb_error *error)
{
    Meter *meter = &solver->meters[boundary];
    const bool exists = meter->states || meter_init(meter, solver_problem(solver), boundary);
    TRY(team_compare(solver_team(solver),
                     exists ? CLB_OK
                            : FAIL(error, CLB_NO_MEMORY, "no memory for the faces of %s.",
                                   clb_setup_boundary_at(solver->setup, boundary).name),
                     error));
    solver_gather_collided(solver, meter->cells, meter->cell_count, meter->states);
    return CLB_OK;
}

clb_status clb_get_boundary_flow(clb_solver *solver, const char *name, clb_boundary_flow *flow,
                                 clb_error *error)
{
    const int index = setup_boundary_named(solver->setup, name);
    if (index < 0)
        return FAIL(error, CLB_BAD_INPUT, "there is no boundary '%s'.", name ? name : "");
    if (!clb_passes_flow(solver, name))
        return FAIL(error, CLB_BAD_INPUT, "%s: only an inlet or an outlet has a flow rate.", name);
    team_announce(solver_team(solver), (Errand){.kind = ERRAND_METER, .block = index});
    TRY(solver_read_meter(solver, index, error));
    const Meter *meter = &solver->meters[index];
    double length = 0, load = 0;
    for (const MeterFace *face = meter->faces; face < meter->faces + meter->face_count; face++) {
        const double pressure = resting_pressure(solver, face->middle) +
                                pressure_unit(solver) * meter_excess_at(meter, face);
        length += face->length;
        load += face->length * pressure;
    }
    *flow = (clb_boundary_flow){meter_outflow(meter) * solver->info.dx * speed_unit(solver),
                                load / length};
    return CLB_OK;
}
