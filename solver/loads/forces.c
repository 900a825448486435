/* Forces on a boundary, from the momentum that its links exchange. */
#include "base/vec3.h"
#include "solver/solver.h"

#include <string.h>

/* None for an unknown name. */
static FacePatches patches_named(const clb_solver *solver, const char *name)
{
    const int index = setup_boundary_named(solver->setup, name);
    return index < 0 ? (FacePatches){solver->ranges.patches, 0} : patches_of(solver, index);
}

int clb_boundary_ranges(const clb_solver *solver, const char *name, const clb_range **ranges)
{
    const FacePatches patches = patches_named(solver, name);
    *ranges = solver->ranges.all + (patches.all - solver->ranges.patches);
    return patches.count;
}

int clb_boundary_faces(const clb_solver *solver, const char *name)
{
    return faces_in(patches_named(solver, name));
}

double clb_boundary_length(const clb_solver *solver, const char *name)
{
    const FacePatches patches = patches_named(solver, name);
    double length = 0;
    FOR_FACES (face, patches)
        length += face_shape(solver->domain, face).length;
    return length;
}

clb_status solver_gather_collided(const clb_solver *solver, int boundary, bool has_stencil,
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

clb_status solver_read_force_stencil(clb_solver *solver, int boundary, clb_error *error)
{
    ForceStencil *stencil = &solver->force_stencils[boundary];
    const bool exists = stencil->faces || force_stencil_init(stencil, solver->type->problem(solver),
                                                             patches_of(solver, boundary));
    return solver_gather_collided(solver, boundary, exists, stencil->cells, stencil->cell_count,
                                  stencil->states, error);
}

static clb_status find_force_stencil(clb_solver *solver, const char *name,
                                     const ForceStencil **stencil, clb_error *error)
{
    const int index = setup_boundary_named(solver->setup, name);
    if (index < 0)
        return FAIL(error, CLB_BAD_INPUT, "there is no boundary '%s'.", name ? name : "");
    if (!model_table[solver->problem.model].gives_forces)
        return FAIL(error, CLB_BAD_INPUT, "forces need scheme corrected.");
    if (!boundary_has(&solver->problem.boundaries[index], CLB_IS_SOLID))
        return FAIL(error, CLB_BAD_INPUT, "%s: only a wall or a slip side bears a force.", name);
    *stencil = &solver->force_stencils[index];
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_FORCE, .block = index});
    return solver_read_force_stencil(solver, index, error);
}

typedef struct {
    const clb_solver *solver;
    const ForceStencil *stencil;
    const ForceTerm *next;
} Reading;

/* Of the flow alone, in lattice units. Take the faces in order. */
static FaceLoad lattice_load_on(Reading *reading, const ForceFace *face)
{
    const clb_solver *solver = reading->solver;
    FaceLoad sum = face->constant;
    for (int k = 0; k < face->terms; k++, reading->next++)
        sum =
            add_face_load(sum, reading->stencil->states[reading->next->cell][reading->next->value],
                          reading->next->weight);
    const double *own = reading->stencil->states[face->cell];
    const int phase = solver->carried_steps + solver->info.steps == 0 ? AS_SET : COLLIDED;
    for (int alpha = 0; alpha < lattices[LATTICE_D2Q9].directions; alpha++)
        sum = add_face_load(sum, own[alpha], face->per_mass[phase]);
    return sum;
}

static double force_unit(const clb_solver *solver)
{
    return solver->info.dx * speed_unit(solver) * speed_unit(solver);
}

/* In the user's units. A pressure that rises by p' along a face of length l turns it by p' l^3/12.
 */
static FaceLoad load_on(Reading *reading, const ForceFace *face)
{
    const clb_solver *solver = reading->solver;
    const double density = solver->setup->density, length = face->length;
    const double rise = density * dot(solver->info.gravity, face->tangent);
    const FaceLoad resting = {
        scaled(-resting_pressure(solver, face->middle) * length, face->normal),
        rise * length * length * length / 12 * cross(face->normal, face->tangent)};
    return add_face_load(resting, density * force_unit(solver), lattice_load_on(reading, face));
}

clb_status solver_flow_force(clb_solver *solver, int boundary, Point *force, clb_error *error)
{
    TRY(solver_read_force_stencil(solver, boundary, error));
    const ForceStencil *stencil = &solver->force_stencils[boundary];
    Reading reading = {solver, stencil, stencil->terms};
    *force = (Point){0, 0};
    for (const ForceFace *face = stencil->faces; face < stencil->faces + stencil->face_count;
         face++)
        *force = plus(*force, scaled(force_unit(solver), lattice_load_on(&reading, face).force));
    return CLB_OK;
}

typedef struct {
    Vec3 force, moment;
} Load;

/* The couple is the moment about the point where the force acts. */
static void add_load(Load *sum, Vec3 arm, Vec3 force, Vec3 couple)
{
    sum->force = vec3_plus(sum->force, force);
    sum->moment = vec3_plus(sum->moment, vec3_plus(vec3_cross(arm, force), couple));
}

static clb_status sum_loads(clb_solver *solver, const char *name, Vec3 about, Load *pressure,
                            Load *friction, clb_error *error)
{
    const ForceStencil *stencil = NULL;
    TRY(find_force_stencil(solver, name, &stencil, error));
    Reading reading = {solver, stencil, stencil->terms};
    *pressure = *friction = (Load){0};
    for (const ForceFace *face = stencil->faces; face < stencil->faces + stencil->face_count;
         face++) {
        const FaceLoad load = load_on(&reading, face);
        const Vec3 arm = vec3_minus(vec3_of(face->middle), about);
        const Vec3 normal = vec3_of(scaled(dot(load.force, face->normal), face->normal));
        add_load(pressure, arm, normal, (Vec3){0});
        add_load(friction, arm, vec3_minus(vec3_of(load.force), normal), (Vec3){.z = load.torque});
    }
    return CLB_OK;
}

clb_status clb_get_boundary_vectors(clb_solver *solver, const char *name, const double about[3],
                                    double force[3], double moment[3], clb_error *error)
{
    if (!about || !force || !moment)
        return FAIL(error, CLB_BAD_INPUT, "the point, the force and the moment must not be NULL.");
    Load p, f;
    TRY(sum_loads(solver, name, (Vec3){about[0], about[1], about[2]}, &p, &f, error));
    const Load whole = {vec3_plus(p.force, f.force), vec3_plus(p.moment, f.moment)};
    memcpy(force, &whole.force, sizeof(Vec3));
    memcpy(moment, &whole.moment, sizeof(Vec3));
    return CLB_OK;
}

clb_status clb_get_boundary_force(clb_solver *solver, const char *name, clb_point about,
                                  clb_force *force, clb_error *error)
{
    Load p, f;
    TRY(sum_loads(solver, name, vec3_of(about), &p, &f, error));
    *force = (clb_force){p.force.x, p.force.y, p.moment.z, f.force.x, f.force.y, f.moment.z};
    return CLB_OK;
}

clb_status clb_get_boundary_faces(clb_solver *solver, const char *name, clb_face *faces,
                                  clb_error *error)
{
    const ForceStencil *stencil = NULL;
    TRY(find_force_stencil(solver, name, &stencil, error));
    Reading reading = {solver, stencil, stencil->terms};
    for (const ForceFace *face = stencil->faces; face < stencil->faces + stencil->face_count;
         face++) {
        const Point force = load_on(&reading, face).force;
        *faces++ = (clb_face){face->middle.x, face->middle.y, face->length,
                              -dot(force, face->normal) / face->length,
                              dot(force, face->tangent) / face->length};
    }
    return CLB_OK;
}

static clb_status check_side(clb_side side, clb_error *error)
{
    return (unsigned)side < SIDES ? CLB_OK
                                  : FAIL(error, CLB_BAD_INPUT, "%d is not a side.", (int)side);
}

clb_status clb_get_force(clb_solver *solver, clb_side side, double about_x, double about_y,
                         clb_force *force, clb_error *error)
{
    TRY(check_side(side, error));
    return clb_get_boundary_force(solver, side_names[side], (Point){about_x, about_y}, force,
                                  error);
}

clb_status clb_get_faces(clb_solver *solver, clb_side side, clb_face *faces, clb_error *error)
{
    TRY(check_side(side, error));
    return clb_get_boundary_faces(solver, side_names[side], faces, error);
}

int clb_bears_load(const clb_solver *solver, const char *boundary)
{
    const int index = setup_boundary_named(solver->setup, boundary);
    return index >= 0 && model_table[solver->problem.model].gives_forces &&
           boundary_has(&solver->problem.boundaries[index], CLB_IS_SOLID);
}
