/* The flow of a 2D lattice method, in Cartesian terms. */
#include "solver/solver.h"

#include <string.h>

static void read_flow(clb_solver *solver, int block, int i, CartesianFlow *flows)
{
    const Observed row = solver->type->observe(solver, block, i);
    for (int j = 0; j < row_length(solver, block); j++)
        flows[j] = (CartesianFlow){row.flows[j].excess_mass / row.flows[j].area,
                                   vec3_of(velocity_in(row, j))};
}

static void read_volumes(clb_solver *solver, int block, int i, double *volumes)
{
    (void)i;
    for (int j = 0; j < row_length(solver, block); j++)
        volumes[j] = solver->row[j].area;
}

static void read_centres(clb_solver *solver, int block, int i, Vec3 *centres)
{
    const Point *points = solver->type->centres(solver, block, i);
    for (int j = 0; j < row_length(solver, block); j++)
        centres[j] = vec3_of(points[j]);
}

static bool is_alike(Start a, Start b)
{
    const double tolerance = 1e-10;
    return fabs(a.excess - b.excess) + fabs(a.U[0] - b.U[0]) + fabs(a.U[1] - b.U[1]) <= tolerance;
}

static Start *starts_of(clb_solver *solver, int block, int i, const CartesianFlow *flows)
{
    const Basis *bases = solver->type->bases(solver, block, i);
    for (int j = 0; j < row_length(solver, block); j++) {
        const Basis dual = dual_of(bases[j]);
        const Point u = {flows[j].velocity.x, flows[j].velocity.y};
        solver->row_starts[j] = (Start){flows[j].excess, {dot(dual.g[0], u), dot(dual.g[1], u)}};
    }
    return solver->row_starts;
}

bool plane_row_is_alike(clb_solver *solver, int block, int i, const CartesianFlow *flows)
{
    const Start *starts = starts_of(solver, block, i, flows);
    for (int j = 1; j < row_length(solver, block); j++)
        if (!is_alike(starts[j], starts[0]))
            return false;
    return true;
}

static void write_flow(clb_solver *solver, int block, int i, const CartesianFlow *flows)
{
    Start *starts = starts_of(solver, block, i, flows);
    for (int j = 1; solver->needs_alike_cells && j < row_length(solver, block); j++)
        if (is_alike(starts[j], starts[0]))
            starts[j] = starts[0];
    solver->type->write_equilibria(solver, block, i, starts);
}

/* The states of a stencil's cells. It fails on every rank if one had no memory for its stencil. */
static clb_status gather_collided(const clb_solver *solver, int boundary, bool has_stencil,
                                  const ForceCell *cells, int count, double (*states)[FORCE_VALUES],
                                  clb_error *error)
{
    TRY(team_compare(solver_team(solver),
                     has_stencil ? CLB_OK
                                 : FAIL(error, CLB_NO_MEMORY, "no memory for the faces of %s.",
                                        clb_setup_boundary_at(solver->setup, boundary).name),
                     error));
    for (int k = 0; k < count; k++) {
        memset(states[k], 0, sizeof *states);
        const int *at = cells[k].index.at;
        if (owns_row(solver->domain, cells[k].block, at[AXIS_I]))
            solver->type->read_collided(solver, cells[k].block, at[AXIS_I], at[AXIS_J], states[k]);
    }
    clb_team_combine(solver_team(solver), CLB_OR, states, (int64_t)count * FORCE_VALUES);
    return CLB_OK;
}

static clb_status face_forces(clb_solver *solver, int boundary, FaceForce *forces, clb_error *error)
{
    ForceStencil *stencil = &solver->force_stencils[boundary];
    const bool exists = stencil->faces || force_stencil_init(stencil, solver->type->problem(solver),
                                                             patches_of(solver, boundary));
    TRY(gather_collided(solver, boundary, exists, stencil->cells, stencil->cell_count,
                        stencil->states, error));
    const int phase = solver->carried_steps + solver->info.steps == 0 ? AS_SET : COLLIDED;
    const ForceTerm *term = stencil->terms;
    for (int n = 0; n < stencil->face_count; n++) {
        const ForceFace *face = &stencil->faces[n];
        FaceLoad sum = face->constant;
        for (int k = 0; k < face->terms; k++, term++)
            sum = add_face_load(sum, stencil->states[term->cell][term->value], term->weight);
        /* Where kinks are cured, the momentum holds no part of the mesh's force. */
        const ForceCell *cell = &stencil->cells[face->cell];
        if (solver->cure && !owns_row(solver->domain, cell->block, cell->index.at[AXIS_I]))
            continue;
        const FaceLoad per_mass =
            add_face_load(face->per_mass[phase], cure_share(solver->cure, cell->block, cell->index),
                          add_face_load(face->per_mass[AS_SET], -1, face->per_mass[phase]));
        for (int alpha = 0; alpha < lattices[LATTICE_D2Q9].directions; alpha++)
            sum = add_face_load(sum, stencil->states[face->cell][alpha], per_mass);
        forces[n] = (FaceForce){vec3_of(sum.force), {.z = sum.torque}};
    }
    return CLB_OK;
}

static clb_status outflow(clb_solver *solver, int boundary, double *rate, double *face_excess,
                          clb_error *error)
{
    FluxStencil *stencil = &solver->flux_stencils[boundary];
    const bool exists =
        stencil->states || flux_stencil_init(stencil, solver->type->problem(solver), boundary);
    TRY(gather_collided(solver, boundary, exists, stencil->cells, stencil->cell_count,
                        stencil->states, error));
    for (int n = 0; n < stencil->face_count; n++)
        face_excess[place_among(patches_of(solver, boundary), stencil->faces[n].at)] =
            flux_stencil_excess_at(stencil, &stencil->faces[n]);
    *rate = flux_stencil_outflow(stencil);
    return CLB_OK;
}

const FlowAccess plane_lattice_access = {read_flow,    write_flow,  read_centres,
                                         read_volumes, face_forces, outflow};
