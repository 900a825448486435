/* Newton's method, through the public API. */
#include "curvlb_io.h"
#include "solver/setup.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"

static clb_solver *solved(const clb_mesh *mesh, const clb_setup *setup, double tolerance)
{
    clb_solver *solver = NULL;
    clb_outcome outcome;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    OK(clb_run(solver, &(clb_goal){.tolerance = tolerance}, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached);
    cr_assert_str_eq(clb_solver_method(solver)->name, "newton");
    cr_assert_leq(clb_solver_method(solver)->residual, tolerance);
    return solver;
}

static clb_setup plain_setup(double length, double viscosity, bool is_turbulent)
{
    clb_setup setup = setup_default();
    clb_setup_flow(&setup, 1, length, viscosity);
    OK(clb_setup_choose(&setup, "method", "newton", &error));
    OK(clb_setup_choose(&setup, "turbulence", is_turbulent ? "spalart-allmaras" : "none", &error));
    return setup;
}

Test(newton, a_mesh_in_pieces_has_the_turbulent_flow_of_the_whole)
{
    static const TestFlow flows[] = {{MESH_LOPSIDED, 14, 18, "mwwm"},
                                     {MESH_LOPSIDED, 14, 18, "wsio"}};
    uint64_t seed = 5;
    for (int trial = 0; trial < 4; trial++) {
        clb_mesh *mesh = test_mesh(flows[trial % 2]);
        clb_setup setup = plain_setup(10, 0.02, true);
        memcpy(setup.sides, test_setup(flows[trial % 2], MODEL_CORRECTED).sides,
               sizeof setup.sides);
        const Pieces pieces = cut_into_pieces(mesh, 2 + trial, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        clb_solver *whole = solved(mesh, &setup, 1e-9), *cut = solved(pieces.mesh, own, 1e-9);
        const double difference = difference_from_whole(&pieces, cut, whole);
        cr_expect_lt(difference, 1e-7, "trial %d: %g", trial, difference);
        clb_solver_destroy(whole);
        clb_solver_destroy(cut);
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
        clb_mesh_destroy(mesh);
    }
}

/* The fluid between a turning wall and a slip side turns as a whole. */
static double error_in_sector(int n)
{
    const clb_shape sector = {
        CLB_SHAPE_ANNULUS, {n, n}, .radius = 1, .outer_radius = 2, .degrees = 60};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_generate(&sector, &mesh, NULL, &error));
    clb_setup setup = plain_setup(1, 0.1, false);
    clb_setup_wall(&setup, CLB_IMIN, 1);
    clb_setup_slip(&setup, CLB_IMAX);
    clb_setup_periodic(&setup, CLB_JMIN);
    clb_solver *solver = solved(mesh, &setup, 1e-8);
    clb_cell row[64];
    OK(clb_get_cells(solver, n - 1, 1, row, &error));
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
    return hypot(row->u + row->y, row->v - row->x);
}

Test(newton, a_curved_slip_side_and_a_turned_period_are_of_second_order)
{
    const double coarse = error_in_sector(8), fine = error_in_sector(16);
    cr_expect(fine < 0.01 && coarse / fine > 3.4, "%g and %g", coarse, fine);
}

/* Moser, Kim and Mansour 1999 simulated this channel directly: its bulk speed is 15.68 friction
 * speeds. The model is not exact, so the limit is wide. */
Test(newton, a_driven_channel_has_a_turbulent_profile_in_the_users_units)
{
    enum { ACROSS = 64 };
    const double friction_speed = 0.3, half = 2, viscosity = friction_speed * half / 178.12;
    const clb_shape channel = {CLB_SHAPE_BOX,
                               {4, ACROSS},
                               .width = 4,
                               .height = 2 * half,
                               .stretch[1] = {20, CLB_CLUSTER_BOTH}};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_generate(&channel, &mesh, NULL, &error));
    clb_setup setup = plain_setup(half, viscosity, true);
    setup.speed = 5;
    clb_setup_acceleration(&setup, friction_speed * friction_speed / half, 0);
    clb_setup_periodic(&setup, CLB_IMIN);
    clb_setup_wall(&setup, CLB_JMIN, 0);
    clb_setup_wall(&setup, CLB_JMAX, 0);
    clb_solver *solver = solved(mesh, &setup, 1e-7);
    clb_cell row[ACROSS];
    double eddies[ACROSS], y_plus[4], bulk = 0;
    OK(clb_get_cells(solver, 0, 1, row, &error));
    OK(clb_get_field(solver, 1, "eddy_viscosity", 0, 1, eddies, &error));
    OK(clb_get_face_field(solver, "jmin", "y_plus", y_plus, &error));
    const clb_point *vertices = clb_mesh_vertices(mesh, 1);
    for (int j = 0; j < ACROSS; j++)
        bulk += row[j].u * (vertices[j + 1].y - vertices[j].y) / (2 * half);
    cr_expect_float_eq(bulk / friction_speed, 15.68, 0.05 * 15.68, "%g", bulk / friction_speed);
    cr_expect_float_eq(*y_plus, row->y * friction_speed / viscosity, 1e-4);
    cr_expect_float_eq(clb_solver_method(solver)->max_y_plus, *y_plus, 1e-4);
    /* The stress falls linearly to the middle. */
    const int j = ACROSS / 3;
    const double slope = (row[j + 1].u - row[j - 1].u) / (row[j + 1].y - row[j - 1].y);
    cr_expect_float_eq((viscosity + eddies[j]) * slope / pow(friction_speed, 2),
                       1 - row[j].y / half, 0.02);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

static void expect_refusal(const clb_mesh *mesh, clb_setup setup, const char *phrase)
{
    clb_solver *solver = NULL;
    expect_failure(clb_solver_create(mesh, &setup, &solver, &error), CLB_BAD_INPUT, phrase);
}

Test(newton, turbulence_is_refused_in_time_in_3d_and_without_a_wall)
{
    clb_mesh *mesh = test_mesh((TestFlow){MESH_SQUARES, 6, 6}), *solid = NULL;
    clb_setup setup = plain_setup(6, 0.1, true);
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_farfield(&setup, side, 1, 0);
    expect_refusal(mesh, setup, "needs the distance to a wall");
    clb_setup_wall(&setup, CLB_JMIN, 0);
    clb_setup changed = setup;
    changed.method = METHOD_MARCH;
    expect_refusal(mesh, changed, "not method = march");
    changed = setup, changed.precision = PRECISION_F32;
    expect_refusal(mesh, changed, "turbulence does not go with precision = f32");
    changed = setup, changed.transition[1] = NAN;
    expect_refusal(mesh, changed, "give two distances");
    changed = setup, changed.turbulence = TURBULENCE_NONE, changed.transition[0] = 0.5;
    expect_refusal(mesh, changed, "transition needs turbulence");

    clb_solver *solver = solved(mesh, &setup, 1e-6);
    expect_failure(clb_step(solver, 1, &error), CLB_BAD_INPUT, "cannot be marched");
    clb_solver_destroy(solver);

    clb_setup *deep = NULL;
    OK(clb_setup_copy(&setup, &deep, &error));
    clb_setup_periodic(deep, CLB_KMIN);
    OK(clb_mesh_extrude(mesh, 4, 4, (clb_stretch){1}, &solid, &error));
    expect_refusal(solid, *deep, "only in 2D");
    clb_setup_destroy(deep);
    clb_mesh_destroy(solid);
    clb_mesh_destroy(mesh);
}

/* More enters than leaves, so there is no flow to find. */
Test(newton, equations_without_a_solution_are_never_called_steady)
{
    clb_mesh *mesh = test_mesh((TestFlow){MESH_SQUARES, 6, 6});
    clb_setup setup = plain_setup(6, 0.1, false);
    clb_setup_inlet_velocity(&setup, CLB_IMIN, 1, 0);
    clb_setup_inlet_velocity(&setup, CLB_IMAX, 0.9, 0);
    clb_setup_slip(&setup, CLB_JMIN);
    clb_setup_slip(&setup, CLB_JMAX);
    clb_solver *solver = NULL;
    clb_outcome outcome;
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    expect_failure(clb_run(solver, &(clb_goal){.tolerance = 1e-3}, NULL, NULL, &outcome, &error),
                   CLB_DIVERGED, "Newton's method");
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}
