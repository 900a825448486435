/* What holds in only one of the two dimensions: refusals, and the words for places. */
#include "kernels/boundaries/face_velocities.h"
#include "kernels/d3q19/variants.h"
#include "solver/solver.h"
#include "solver/variant_names.h"

#include <stdio.h>
#include <stdlib.h>

clb_status solver_needs_plane(const clb_solver *solver, const char *what, const char *successor,
                              clb_error *error)
{
    return is_3d(solver) ? FAIL(error, CLB_BAD_INPUT,
                                "the mesh is 3D, and %s has no z. Use %s instead.", what, successor)
                         : CLB_OK;
}

clb_text solver_cell_text(const clb_solver *solver, int block, Index cell)
{
    const int *at = cell.at;
    return cell_text(solver->domain, (Extreme){0, block + 1, at[AXIS_I], at[AXIS_J], at[AXIS_K]});
}

clb_text solver_point_text(const clb_solver *solver, Vec3 at)
{
    USE_C_LOCALE;
    clb_text text;
    if (is_3d(solver) || at.z != 0)
        snprintf(text.text, sizeof text.text, "(%g, %g, %g)", at.x, at.y, at.z);
    else
        snprintf(text.text, sizeof text.text, "(%g, %g)", at.x, at.y);
    return text;
}

#define REFUSE(key, name, ...)                                                                     \
    (blame(&solver->cause, key, name), FAIL(error, CLB_BAD_INPUT, __VA_ARGS__))

static clb_status check_boundary(clb_solver *solver, int index, clb_error *error)
{
    const Boundary b = setup_boundary(solver->setup, index);
    const char *name = clb_setup_boundary_at(solver->setup, index).name;
    if (!isfinite(b.velocity_z + b.spin + vec3_norm(b.axis) + vec3_norm(b.centre)))
        return REFUSE("type", name, "%s: its velocity or spin is not a finite number.", name);
    if (is_3d(solver) && is_no_slip(&b) && b.speed != 0)
        return REFUSE("speed", name,
                      "%s: in 3D a wall's speed has no direction. Give it a velocity, as in "
                      "velocity = 1, 0, 0, or a spin.",
                      name);
    if (is_3d(solver))
        return CLB_OK;
    if (is_no_slip(&b) && (b.spin != 0 || vec3_norm(boundary_velocity(&b)) > 0))
        return REFUSE(b.spin != 0 ? "spin" : "velocity", name,
                      "%s: a wall takes a velocity or a spin only in 3D. Give it a speed.", name);
    if (b.velocity_z != 0)
        return REFUSE("velocity", name, "%s: its velocity has a z of %g, but the mesh is 2D.", name,
                      b.velocity_z);
    return CLB_OK;
}

static clb_status check_choices_in_3d(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    if (setup->scheme != SCHEME_CORRECTED)
        return REFUSE("scheme", "", "scheme %s exists only in 2D. Use scheme corrected.",
                      scheme_names[setup->scheme]);
    if (setup->lattice >= 0)
        return REFUSE("lattice", "", "lattice = %s is for 2D meshes. Leave it out, for d3q19.",
                      lattice_names[setup->lattice]);
    if (setup->variant != AUTOMATIC && !variant3_named(variant_name(setup->variant)))
        return REFUSE("variant", "",
                      "variant = %s exists only in 2D. `curvlb list` shows those of 3D.",
                      variant_name(setup->variant));
    if (setup->unbounded == 1)
        return REFUSE("unbounded", "",
                      "unbounded exists only in 2D, where a body's effect fades slowly. Leave it "
                      "out.");
    if (!(setup->area >= 0 && isfinite(setup->area)))
        return REFUSE("area", "", "area = %g: give a number above 0.", setup->area);
    return CLB_OK;
}

/* A wall only slides. One that is told to move through the fluid would give another flow than was
 * asked for. Flat faces on a round wall stand askew by a little. A function is asked at a few
 * times. */
static clb_status check_sliding(clb_solver *solver, int index, clb_error *error)
{
    const double most_share = 0.1;
    const Boundary *wall = &solver->problem.boundaries[index];
    const Surface *surface = &solver->surfaces[index];
    const double times[] = {0, 0.37, 0.83}, last = wall->function ? wall->function->last_time : 0;
    const double horizon = last > 0 ? last : solver->setup->length / solver->setup->speed;
    double across = 0, whole = 0;
    for (int k = 0; k < (wall->is_timed ? COUNT(times) : 1); k++)
        for (const SurfaceFace *face = surface->faces; face < surface->faces + surface->count;
             face++) {
            const Driving driving = {.per_speed = 1, .time = times[k] * horizon};
            const Boundary here = driving_at(&driving, wall, face->middle);
            const Vec3 velocity = wall_velocity_at(&here, face->middle);
            across += face->area * pow(vec3_dot(velocity, face->normal), 2);
            whole += face->area * vec3_dot(velocity, velocity);
        }
    const char *name = clb_setup_boundary_at(solver->setup, index).name;
    if (!(across > most_share * most_share * whole)) /* the driver reports a NaN */
        return CLB_OK;
    return REFUSE(wall->spin != 0 ? "spin" : "velocity", name,
                  "%s: a wall can only slide along itself, but %.0f%% of this motion is across it. "
                  "Check its velocity, axis and centre, or make it an inlet.",
                  name, 100 * sqrt(across / whole));
}

clb_status solver_survey_faces(clb_solver *solver, clb_error *error)
{
    const Domain *domain = solver->domain;
    const Problem *problem = &solver->problem;
    for (int k = 0; k < problem->boundary_count; k++)
        if (is_sliding(&problem->boundaries[k]))
            TRY(check_sliding(solver, k, error));
    Vec3 *velocities = malloc((size_t)domain->face_count * sizeof *velocities);
    const bool found = velocities && face_velocities(domain, problem->boundaries,
                                                     problem->boundary_count, velocities);
    for (ptrdiff_t n = 0; found && n < domain->face_count; n++)
        solver->fastest_face = fmax(solver->fastest_face, vec3_norm(velocities[n]));
    free(velocities);
    return found ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
}

clb_status solver_check_dimensions(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        TRY(check_boundary(solver, k, error));
    if (is_3d(solver))
        return check_choices_in_3d(solver, error);
    if (setup->acceleration_z != 0)
        return REFUSE("acceleration", "", "the acceleration has a z of %g, but the mesh is 2D.",
                      setup->acceleration_z);
    if (setup->area != 0)
        return REFUSE("area", "", "area is for 3D meshes. In 2D the coefficients use the length.");
    if (setup->variant >= variant_count)
        return REFUSE("variant", "", "variant = %s exists only in 3D. See `curvlb list`.",
                      variant_name(setup->variant));
    if (setup->lattice == LATTICE_OF_3D)
        return REFUSE("lattice", "", "lattice = d3q19 is for 3D meshes. Leave it out.");
    return CLB_OK;
}
