/* The force on a boundary, from those that the method finds on its faces. */
#include "solver/solver.h"

#include <string.h>

clb_status solver_find_boundary(const clb_solver *solver, const char *name, int *index,
                                clb_error *error)
{
    *index = setup_boundary_named(solver->setup, name);
    return *index < 0 ? FAIL(error, CLB_BAD_INPUT, "there is no boundary '%s'.", name ? name : "")
                      : CLB_OK;
}

static void add_cured_forces(clb_solver *solver, FacePatches patches, FaceForce *forces)
{
    cure_refresh(solver->cure);
    FOR_FACES (face, patches) {
        forces->force = vec3_plus(forces->force, cure_outflow(solver->cure, face).momentum);
        forces++;
    }
}

clb_status solver_read_face_forces(clb_solver *solver, int boundary, clb_error *error)
{
    Surface *surface = &solver->surfaces[boundary];
    memset(surface->forces, 0, (size_t)surface->count * sizeof(FaceForce));
    TRY(access_of(solver)->face_forces(solver, boundary, surface->forces, error));
    if (solver->cure)
        add_cured_forces(solver, patches_of(solver, boundary), surface->forces);
    clb_team_combine(solver_team(solver), CLB_OR, surface->forces,
                     surface->count * (int64_t)(sizeof(FaceForce) / sizeof(double)));
    return CLB_OK;
}

clb_status solver_read_wall(clb_solver *solver, const char *name, const Surface **surface,
                            clb_error *error)
{
    int index = 0;
    TRY(solver_find_boundary(solver, name, &index, error));
    if (!model_table[solver->problem.model].gives_forces)
        return FAIL(error, CLB_BAD_INPUT, "forces need scheme corrected.");
    if (!boundary_has(&solver->problem.boundaries[index], CLB_IS_SOLID))
        return FAIL(error, CLB_BAD_INPUT, "%s: only a wall or a slip side bears a force.", name);
    *surface = &solver->surfaces[index];
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_FORCE, .block = index});
    return solver_read_face_forces(solver, index, error);
}

static double force_unit(const clb_solver *solver)
{
    return face_unit(solver) * speed_unit(solver) * speed_unit(solver);
}

/* A pressure that rises by p' along an edge of length l turns a face of area A by p' l^2 A / 12. */
static Vec3 hydrostatic_couple(const clb_solver *solver, const SurfaceFace *face)
{
    Vec3 couple = {0};
    for (int k = 1; k < solver->info.dimensions; k++) {
        const Vec3 edge = vec3_minus(face->corners[k], face->corners[k - 1]);
        const Vec3 tangent = vec3_unit(edge);
        const double rise = solver->setup->density * vec3_dot(gravity_of(solver), tangent);
        const double length = vec3_norm(edge);
        couple = vec3_plus(couple, vec3_scaled(rise * length * length * face->area / 12,
                                               vec3_cross(face->normal, tangent)));
    }
    return couple;
}

FaceForce solver_face_load(const clb_solver *solver, const Surface *surface, int n)
{
    const SurfaceFace *face = &surface->faces[n];
    const double unit = solver->setup->density * force_unit(solver);
    const Vec3 resting =
        vec3_scaled(-resting_pressure(solver, face->middle) * face->area, face->normal);
    return (FaceForce){
        vec3_plus(resting, vec3_scaled(unit, surface->forces[n].force)),
        vec3_plus(hydrostatic_couple(solver, face), vec3_scaled(unit, surface->forces[n].couple))};
}

clb_status solver_flow_force(clb_solver *solver, int boundary, Point *force, clb_error *error)
{
    TRY(solver_read_face_forces(solver, boundary, error));
    const Surface *surface = &solver->surfaces[boundary];
    Vec3 sum = {0};
    for (int n = 0; n < surface->count; n++)
        sum = vec3_plus(sum, vec3_scaled(force_unit(solver), surface->forces[n].force));
    *force = (Point){sum.x, sum.y};
    return CLB_OK;
}

/* The couple is the moment about the point where the force acts. */
static void add_load(Load *sum, Vec3 arm, Vec3 force, Vec3 couple)
{
    sum->force = vec3_plus(sum->force, force);
    sum->moment = vec3_plus(sum->moment, vec3_plus(vec3_cross(arm, force), couple));
}

clb_status solver_sum_loads(clb_solver *solver, const char *name, Vec3 about, Load *pressure,
                            Load *friction, clb_error *error)
{
    const Surface *surface = NULL;
    TRY(solver_read_wall(solver, name, &surface, error));
    *pressure = *friction = (Load){0};
    for (int n = 0; n < surface->count; n++) {
        const SurfaceFace *face = &surface->faces[n];
        const FaceForce load = solver_face_load(solver, surface, n);
        const Vec3 arm = vec3_minus(face->middle, about);
        const Vec3 normal = vec3_scaled(vec3_dot(load.force, face->normal), face->normal);
        add_load(pressure, arm, normal, (Vec3){0});
        add_load(friction, arm, vec3_minus(load.force, normal), load.couple);
    }
    return CLB_OK;
}

clb_status clb_get_boundary_vectors(clb_solver *solver, const char *name, const double about[3],
                                    double force[3], double moment[3], clb_error *error)
{
    if (!about || !force || !moment)
        return FAIL(error, CLB_BAD_INPUT, "the point, the force and the moment must not be NULL.");
    Load p, f;
    TRY(solver_sum_loads(solver, name, get_vector(about, 3), &p, &f, error));
    put_vector(force, vec3_plus(p.force, f.force), 3);
    put_vector(moment, vec3_plus(p.moment, f.moment), 3);
    return CLB_OK;
}

clb_status clb_get_boundary_force(clb_solver *solver, const char *name, clb_point about,
                                  clb_force *force, clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_force", "clb_get_spatial_load", error));
    clb_load load;
    TRY(solver_plane_load(solver, name, about, &load, error));
    *force = load.parts;
    return CLB_OK;
}

static clb_status check_side(const clb_solver *solver, clb_side side, const char *successor,
                             clb_error *error)
{
    TRY(solver_needs_plane(solver, "the result", successor, error));
    return (unsigned)side < SIDES ? CLB_OK
                                  : FAIL(error, CLB_BAD_INPUT, "%d is not a side.", (int)side);
}

clb_status clb_get_force(clb_solver *solver, clb_side side, double about_x, double about_y,
                         clb_force *force, clb_error *error)
{
    TRY(check_side(solver, side, "clb_get_spatial_load", error));
    return clb_get_boundary_force(solver, side_names[side], (Point){about_x, about_y}, force,
                                  error);
}

clb_status clb_get_faces(clb_solver *solver, clb_side side, clb_face *faces, clb_error *error)
{
    TRY(check_side(solver, side, "clb_get_face_field", error));
    return clb_get_boundary_faces(solver, side_names[side], faces, error);
}

int clb_bears_load(const clb_solver *solver, const char *boundary)
{
    const int index = setup_boundary_named(solver->setup, boundary);
    return index >= 0 && model_table[solver->problem.model].gives_forces &&
           boundary_has(&solver->problem.boundaries[index], CLB_IS_SOLID);
}
