/* Turns a mesh and a setup into the flux form's problem. */
#include "kernels/boundaries/rules.h"
#include "solver/methods/newton.h"

#include <stdlib.h>

static bool has_boundary(const clb_solver *solver, bool (*is_wanted)(const Boundary *))
{
    for (int k = 0; k < clb_setup_boundaries(solver->setup); k++) {
        const Boundary boundary = setup_boundary(solver->setup, k);
        if (patches_of(solver, k).count > 0 && is_wanted(&boundary))
            return true;
    }
    return false;
}

const char *newton_obstacle(const clb_solver *solver)
{
    const clb_setup *setup = solver->setup;
    if (clb_team_ranks(solver_team(solver)) > 1)
        return "several ranks";
    if (!model_table[setup->scheme].has_steady_form)
        return "scheme chen";
    if (setup->variant != AUTOMATIC && setup->variant != VARIANT_REFERENCE)
        return "a named variant";
    if (setup->precision != PRECISION_F64)
        return "precision = f32";
    if (setup->damping == 1)
        return "damping = on";
    if (setup->acceleration_along_j != 0)
        return "an acceleration along the mesh's lines";
    return has_boundary(solver, anchors_flow) ? NULL
                                              : "a flow without a wall, an inlet or a far field";
}

#define REFUSE_KEY(key, ...)                                                                       \
    (blame(&solver->cause, key, ""), FAIL(error, CLB_BAD_INPUT, __VA_ARGS__))

clb_status newton_check_turbulence(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    const double *transition = setup->transition;
    if (!(transition[UPPER] >= 0 && transition[LOWER] >= 0 &&
          isfinite(transition[UPPER] + transition[LOWER])))
        return REFUSE_KEY("transition",
                          "transition = %g, %g: give two distances from the nose, of 0 or more.",
                          transition[UPPER], transition[LOWER]);
    if (setup->turbulence == TURBULENCE_NONE)
        return transition[UPPER] + transition[LOWER] > 0 || setup->frees_transition
                   ? REFUSE_KEY("transition", "transition needs turbulence = spalart-allmaras.")
                   : CLB_OK;
    if (setup->frees_transition && transition[UPPER] + transition[LOWER] > 0)
        return REFUSE_KEY("transition", "a transition is either free or fixed, not both.");
    if (is_3d(solver))
        return REFUSE_KEY("turbulence", "turbulence is modelled only in 2D, and this mesh is 3D.");
    if (setup->method != METHOD_AUTO && setup->method != METHOD_NEWTON)
        return REFUSE_KEY(
            "turbulence",
            "turbulence needs Newton's method, not method = %s. Choose auto or newton.",
            method_names[setup->method]);
    if (setup->needs_time)
        return REFUSE_KEY("turbulence",
                          "a turbulent flow cannot be marched in time: only its steady mean is "
                          "modelled. Write until = steady.");
    if (!has_boundary(solver, is_no_slip))
        return REFUSE_KEY("turbulence",
                          "the turbulence model needs the distance to a wall, and this flow has "
                          "none. Make a boundary a wall, or leave turbulence out.");
    const char *obstacle = obstacle_to(solver, METHOD_NEWTON);
    return obstacle ? REFUSE_KEY("turbulence", "turbulence does not go with %s.", obstacle)
                    : CLB_OK;
}

/* No lattice is stepped, but the solver's other parts take their units from one. Its spacing is the
 * reference length, and its speeds leave room for a flow far faster than any that is imposed. */
static clb_status choose_units(clb_solver *solver, clb_error *error)
{
    const double mach = 0.01 * sqrt(3);
    solver->info.dx = solver->setup->length;
    TRY(units_derive(solver, mach, INFINITY, error));
    solver->problem.metric.dx = solver->info.dx;
    solver_scale_flow(solver);
    return driver_start(solver, error);
}

clb_status newton_pose(clb_solver *solver, FluxProblem *problem, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    const Domain *domain = solver->domain;
    TRY(solver_pose_flow(solver, error));
    if (solver->mesh) { /* a coarse copy's cells at a cusp need not be convex */
        const MeshQuality quality = quality_measure(domain);
        if (limits_check_folds(domain, &quality, error) != CLB_OK)
            return blame(&solver->cause, "mesh", ""), CLB_BAD_INPUT;
    }
    solver->problem.metric = (Metric){domain, domain->zones, CONTINUE_QUADRATIC, 1};
    bodies_free(&solver->bodies);
    if (!bodies_find(&solver->problem, &solver->bodies))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the walls.");
    TRY(far_field_choose(solver, error));
    TRY(choose_units(solver, error));
    if (limits_check_flow(solver) != CLB_OK && !setup->unchecked)
        return FAIL(error, CLB_OUT_OF_RANGE, "%s", solver->warning.message);
    blame(&solver->cause, "", "");

    const double speed = flux_speed(solver);
    const double viscosity = solver->info.viscosity / (speed * speed_unit(solver) * setup->length);
    /* In creeping flow the pressure is viscous, and must be damped on that scale. */
    const double sound = hypot(1, 10 * viscosity);
    *problem = (FluxProblem){.length = setup->length,
                             .fluid = {viscosity, sound, setup->turbulence != TURBULENCE_NONE},
                             .boundaries = solver->problem.boundaries,
                             .boundary_count = solver->problem.boundary_count,
                             .stream = scaled(1 / speed, free_stream_of(&solver->problem)),
                             .acceleration =
                                 scaled(1 / (speed * speed), solver->problem.fluid.acceleration),
                             .transition = {setup->transition[UPPER], setup->transition[LOWER]},
                             .is_unbounded = solver->is_unbounded,
                             .body_centre = solver->problem.far_body.centre};
    return CLB_OK;
}

typedef struct {
    const clb_solver *solver;
    FaceValue *values;
} Imposing;

static FaceValue value_at(const clb_solver *solver, const Boundary *given, FaceShape face,
                          double parabola)
{
    const Boundary boundary = driving_at(&solver->problem.driving, given, vec3_of(face.middle));
    const double speed = flux_speed(solver);
    if (is_no_slip(&boundary))
        return (FaceValue){.velocity = scaled(boundary.speed / speed, unit(face.edge))};
    const Point mean = is_inlet(&boundary) && boundary.speed != 0
                           ? scaled(boundary.speed, face.normal)
                           : boundary.velocity;
    const double profile = is_inlet(&boundary) && boundary.profile == CLB_PARABOLIC ? parabola : 1;
    return (FaceValue){scaled(profile / speed, mean),
                       is_outlet(&boundary) ? boundary.pressure / (3 * speed * speed) : 0,
                       solver->setup->turbulence == TURBULENCE_NONE ? 0 : sa_free_chi};
}

static FaceShape shape_in_run(const Domain *domain, RunFace at)
{
    return face_shape(domain, face_numbered(domain, at.block, at.side, at.along));
}

static bool impose_on_run(void *context, const FaceRun *run)
{
    const Imposing *imposing = context;
    const Problem *problem = &imposing->solver->problem;
    const Domain *domain = imposing->solver->domain;
    double length = 0, passed = 0;
    for (int k = 0; k < run->count; k++)
        length += shape_in_run(domain, run->faces[k]).length;
    for (int k = 0; k < run->count; k++) {
        const Face *face = face_in(domain, run->faces[k]);
        const FaceShape shape = shape_in_run(domain, run->faces[k]);
        imposing->values[face - domain->faces] =
            value_at(imposing->solver, boundary_of(problem, face), shape,
                     parabola_along(problem, run, (passed + shape.length / 2) / length));
        passed += shape.length;
    }
    return true;
}

FaceValue *newton_face_values(const clb_solver *solver)
{
    const int count = solver->problem.boundary_count;
    Imposing imposing = {solver, calloc((size_t)solver->domain->face_count, sizeof(FaceValue))};
    int *families = calloc((size_t)count, sizeof *families);
    for (int k = 0; families && k < count; k++)
        families[k] = k + 1;
    const bool found = imposing.values && families &&
                       domain_visit_face_runs(solver->domain, families, impose_on_run, &imposing);
    free(families);
    if (found)
        return imposing.values;
    free(imposing.values);
    return NULL;
}
