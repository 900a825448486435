/* Gives a 3D engine the values of boundaries that vary in space or time. */
#include "kernels/boundaries/face_velocities.h"
#include "mesh/space/metric3.h"
#include "solver/methods3/space.h"

#include <stdlib.h>

static void evaluate(const clb_solver *solver, bool only_timed)
{
    const Problem *problem = &solver->problem;
    const DrivenFaces *driven = &solver->space->driven;
    for (ptrdiff_t n = 0; n < driven->count; n++) {
        const DrivenFace *face = &driven->all[n];
        const Boundary *boundary =
            &problem->boundaries[solver->domain->faces[face->label].boundary];
        if (only_timed && !boundary->is_timed)
            continue;
        const Boundary here = driving_at(&problem->driving, boundary, face->centre);
        if (is_outlet(boundary))
            driven->excess[face->label] = here.pressure;
        else
            driven->velocities[face->label] =
                face_velocity(&here, face->centre, face->inward, face->profile);
    }
}

static bool list_faces(const clb_solver *solver, DrivenFaces *driven)
{
    const Domain *domain = solver->domain;
    const Problem *problem = &solver->problem;
    size_t count = 0;
    for (int k = 0; k < problem->boundary_count; k++) {
        driven->may_move[k] = problem->boundaries[k].varies;
        count += driven->may_move[k] ? (size_t)faces_in(patches_of(solver, k)) : 0;
    }
    if (count == 0)
        return true;
    driven->all = calloc(count, sizeof *driven->all);
    driven->excess = calloc((size_t)domain->face_count, sizeof *driven->excess);
    double *profiles = calloc((size_t)domain->face_count, sizeof *profiles);
    const bool has_room =
        driven->all && driven->excess && profiles &&
        inlet_profiles(domain, problem->boundaries, problem->boundary_count, profiles);
    for (int k = 0; has_room && k < problem->boundary_count; k++) {
        if (!driven->may_move[k])
            continue;
        FOR_FACES (face, patches_of(solver, k)) {
            const ptrdiff_t label = face_at(domain, face) - domain->faces;
            driven->all[driven->count++] =
                (DrivenFace){label, metric3_face_centre(domain, face),
                             face_shape3(domain, face).normal, profiles[label]};
        }
    }
    free(profiles);
    return has_room;
}

bool driven_faces_init(clb_solver *solver)
{
    const Problem *problem = &solver->problem;
    DrivenFaces *driven = &solver->space->driven;
    driven->velocities = calloc((size_t)solver->domain->face_count, sizeof *driven->velocities);
    driven->may_move = calloc((size_t)problem->boundary_count, sizeof *driven->may_move);
    if (!driven->velocities || !driven->may_move ||
        !face_velocities(solver->domain, problem->boundaries, problem->boundary_count,
                         driven->velocities) ||
        !list_faces(solver, driven))
        return false;
    evaluate(solver, false);
    return true;
}

void driven_faces_free(DrivenFaces *driven)
{
    free(driven->all);
    free(driven->velocities);
    free(driven->excess);
    free(driven->may_move);
    *driven = (DrivenFaces){0};
}

void driven_faces_impose(clb_solver *solver, bool only_timed)
{
    const DrivenFaces *driven = &solver->space->driven;
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        const Boundary *boundary = &solver->problem.boundaries[k];
        if (!boundary->varies || (only_timed && !boundary->is_timed))
            continue;
        if (is_outlet(boundary))
            engine3_set_pressures(solver->engine3, k, driven->excess);
        else
            engine3_set_velocities(solver->engine3, k, driven->velocities);
    }
}

clb_status space_follow_time(clb_solver *solver, double time, double lag, clb_error *error)
{
    if (!solver_varies_in_time(solver))
        return CLB_OK;
    TRY(solver_drive(solver, time, lag, error));
    evaluate(solver, true);
    driven_faces_impose(solver, true);
    if (driver_has_force(solver))
        engine3_set_acceleration(solver->engine3, solver->driver.force);
    return CLB_OK;
}
