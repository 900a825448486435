/* An unbounded far field: one that allows for the force on the bodies, as
 * kernels/boundaries/far_flow.h says.
 */
#include "solver/solver.h"

/* The wake's form is Oseen's, which holds beyond several viscous lengths nu/U. */
static const double least_far_reynolds = 10;

static Point centre_of(const Bodies *bodies) { return midway(bodies->box.low, bodies->box.high); }

static double far_field_distance(const clb_solver *solver, int boundary)
{
    double nearest = INFINITY;
    const Point centre = centre_of(&solver->bodies);
    FOR_FACES (at, patches_of(solver, boundary)) {
        const FaceShape face = face_shape(solver->domain, at);
        nearest = fmin(nearest, fmin(norm(minus(face.from, centre)), norm(minus(face.to, centre))));
    }
    return nearest;
}

/* What keeps the far field from being unbounded, or NULL. */
static const char *obstacle(const clb_solver *solver)
{
    const Problem *problem = &solver->problem;
    const Point stream = free_stream_of(problem);
    double distance = INFINITY;
    for (int k = 0; k < problem->boundary_count; k++) {
        const Boundary *boundary = &problem->boundaries[k];
        if (is_far_field(boundary) && boundary->varies)
            return "a far field without a formula or a plunge";
        if (is_far_field(boundary) && norm(minus(boundary->velocity, stream)) > 0)
            return "one velocity on the whole far field";
        if (is_far_field(boundary))
            distance = fmin(distance, far_field_distance(solver, k));
        else if (is_inlet(boundary) || boundary->kind == CLB_PERIODIC)
            return "a far field in place of inlets and periodic sides";
        else if (is_outlet(boundary))
            return "a far field in place of the outlet";
    }
    if (!isfinite(distance) || norm(stream) == 0)
        return "a far field with a stream";
    if (solver->bodies.count == 0 || solver->bodies.attached_body)
        return "bodies that lie wholly within the far field";
    if (norm(stream) * distance < least_far_reynolds * solver->setup->viscosity)
        return "a far field at least 10 times viscosity / speed from the body";
    return NULL;
}

static const char *far_field_name(const clb_solver *solver)
{
    for (int k = 0; k < solver->problem.boundary_count; k++)
        if (is_far_field(&solver->problem.boundaries[k]))
            return clb_setup_boundary_at(solver->setup, k).name;
    return "";
}

clb_status far_field_choose(clb_solver *solver, clb_error *error)
{
    const int choice = solver->setup->unbounded;
    const bool wanted =
        choice == AUTOMATIC ? solver->mesh && solver->mesh->prefers_unbounded : choice;
    const char *need = wanted ? obstacle(solver) : NULL;
    if (need && choice != AUTOMATIC)
        return blame(&solver->cause, "unbounded", far_field_name(solver)),
               FAIL(error, CLB_BAD_INPUT, "unbounded needs %s. Change that, or leave it out.",
                    need);
    solver->is_unbounded = wanted && !need;
    solver->problem.far_body = (FarBody){.centre = centre_of(&solver->bodies)};
    return CLB_OK;
}

clb_status far_field_force(clb_solver *bearer, const clb_solver *solver, Point *force,
                           clb_error *error)
{
    const double unit = solver->info.dx * speed_unit(solver) * speed_unit(solver);
    *force = (Point){0, 0};
    for (int k = 0; k < bearer->problem.boundary_count; k++) {
        if (!bearer->bodies.disturbs[k])
            continue;
        Point part;
        TRY(solver_flow_force(bearer, k, &part, error));
        *force = plus(*force, scaled(1 / unit, part));
    }
    return CLB_OK;
}

static clb_status settle(clb_solver *copy, clb_error *error)
{
    TRY(clb_start_uniform(copy, clb_free_stream(copy->setup), error));
    for (double distance = INFINITY; !(distance < 1e-3);)
        TRY(clb_cycle(copy, &distance, error));
    return CLB_OK;
}

clb_status far_field_fix(clb_solver *solver, clb_error *error)
{
    if (!solver->is_unbounded)
        return CLB_OK;
    const double enough_cells = 2e4;
    /* The same for every choice of kernel, so that variants keep their bits. */
    clb_setup setup = *solver->setup;
    setup.method = METHOD_MULTIGRID;
    setup.precision = PRECISION_F64;
    setup.variant = setup.damping = AUTOMATIC;
    clb_solver *copy = NULL;
    clb_status status = solver_coarse_copy(
        solver, setup, fmax(1, sqrt((double)solver->domain->cells / enough_cells)), NULL, &copy,
        error);
    if (status == CLB_OK)
        status = settle(copy, error);
    if (status == CLB_OK)
        status = far_field_force(copy, solver, &solver->problem.far_body.force, error);
    clb_solver_destroy(copy);
    if (status == CLB_OK || status == CLB_NO_MEMORY)
        return status;
    solver->is_unbounded = false;
    error_explain(
        &solver->note,
        "no steady flow was found to give the far field its force, so it holds the plain stream.");
    return CLB_OK;
}
