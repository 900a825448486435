#include "kernels/denormals.h"
#include "solver/solver.h"
#include "tests/support/flows.h"
#include "tests/support/status.h"

static const TestFlow cavity = {MESH_LOPSIDED, 9, 11, "mwww"};

static clb_status create(TestFlow flow, const clb_setup *setup, clb_info *info)
{
    clb_mesh *mesh = test_mesh(flow);
    clb_solver *solver = NULL;
    const clb_status status = clb_solver_create(mesh, setup, &solver, &error);
    if (status == CLB_OK)
        *info = *clb_solver_info(solver);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
    return status;
}

Test(api, the_geometry_is_detected)
{
    const struct {
        TestFlow flow;
        const char *geometry;
    } cases[] = {{{MESH_SQUARES, 5, 6, "wwww"}, "uniform"},
                 {{MESH_STRETCHED, 5, 6, "wwww"}, "rows"},
                 {{MESH_SECTOR, 5, 6, "wwpp"}, "rows"},
                 {{MESH_SECTOR, 5, 6, "wwww"}, "general"},
                 {{MESH_WAVY, 5, 6, "pppp"}, "general"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const clb_setup setup = test_setup(cases[k].flow, MODEL_CORRECTED);
        clb_info info = {0};
        OK(create(cases[k].flow, &setup, &info));
        cr_assert_str_eq(info.geometry, cases[k].geometry);
    }
}

Test(api, only_mirror_symmetric_rows_take_the_symmetric_loop)
{
    const struct {
        TestFlow flow;
        CellKind kind;
    } cases[] = {{{MESH_CHANNEL, 5, 6, "wwww"}, CELLS_SYMMETRIC},
                 {{MESH_CHANNEL, 40, 9000, "wwpp"}, CELLS_SYMMETRIC},
                 {{MESH_SECTOR, 5, 6, "wwpp"}, CELLS_SYMMETRIC},
                 {{MESH_STRETCHED, 5, 6, "wwpp"}, CELLS_ANY},
                 {{MESH_SECTOR, 5, 6, "wwww"}, CELLS_ANY}};
    for (int k = 0; k < COUNT(cases); k++) {
        const clb_setup setup = test_setup(cases[k].flow, MODEL_CORRECTED);
        clb_mesh *mesh = test_mesh(cases[k].flow);
        clb_solver *solver = NULL;
        OK(clb_solver_create(mesh, &setup, &solver, &error));
        cr_assert_eq(solver->problem.cells, cases[k].kind, "case %d", k);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}

Test(api, the_time_step_is_the_largest_within_mach_and_tau)
{
    const TestFlow flow = {MESH_SQUARES, 8, 8, "wwww"};
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    setup.tau = setup.lattice_speed = 0;
    clb_info info = {0};
    clb_setup_flow(&setup, 2, 8, 1);
    OK(create(flow, &setup, &info));
    cr_assert(fabs(info.dx - 1) < 1e-12 && fabs(info.dt - 0.1 / sqrt(3) / 2) < 1e-12);
    cr_assert(fabs(info.tau - (0.5 + 3 * info.dt)) < 1e-12);
    clb_setup_flow(&setup, 2, 8, 100);
    OK(create(flow, &setup, &info));
    cr_assert(fabs(info.tau - 1) < 1e-12 && info.mach < 0.1);
}

Test(api, bad_setups_name_their_cause)
{
    const clb_setup good = test_setup(cavity, MODEL_CORRECTED);
    clb_setup setup = good;
    clb_info info;
    setup.speed = NAN;
    expect_failure(create(cavity, &setup, &info), CLB_BAD_INPUT, "speed = nan");
    setup = good;
    setup.sides[CLB_JMAX].kind = CLB_UNSET;
    expect_failure(create(cavity, &setup, &info), CLB_BAD_INPUT, "jmax");
    setup = good;
    clb_setup_periodic(&setup, CLB_JMIN);
    expect_failure(create(cavity, &setup, &info), CLB_BAD_INPUT, "turned copy");
    setup = good;
    clb_setup_slip(&setup, (clb_side)7);
    expect_failure(create(cavity, &setup, &info), CLB_BAD_INPUT, "CLB_IMIN");
    setup = good;
    OK(clb_setup_choose(&setup, "scheme", "chen", &error));
    expect_failure(create(cavity, &setup, &info), CLB_BAD_INPUT, "scheme corrected");
    expect_failure(clb_setup_choose(&setup, "variant", "x", &error), CLB_BAD_INPUT, "fused-soa");
    expect_failure(solver_check_size(NULL, &good, 1000000, 1000000, &error), CLB_NO_MEMORY, "GB");
}

Test(api, trials_leave_the_result_and_the_floating_point_mode_alone)
{
    const TestFlow flow = {MESH_LOPSIDED, 70, 90, "mwww"};
    clb_mesh *mesh = test_mesh(flow);
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_solver *plain = NULL, *tuned = NULL;
    OK(clb_solver_create(mesh, &setup, &plain, &error));
    setup.expected_time = 1e9;
    OK(clb_solver_create(mesh, &setup, &tuned, &error));
    cr_assert_gt(clb_solver_info(tuned)->trial_seconds, 0);
    const unsigned mode = floating_mode();
    OK(clb_step(plain, 50, &error));
    OK(clb_step(tuned, 50, &error));
    cr_assert_eq(floating_mode() & SET_BITS, mode & SET_BITS);
    cr_assert_eq(solver_state_difference(plain, tuned), 0);
    clb_solver_destroy(plain);
    clb_solver_destroy(tuned);
    clb_mesh_destroy(mesh);
}

/* Gravity in a closed box: the walls carry the fluid's weight, all as pressure. */
Test(api, the_walls_carry_the_weight)
{
    const TestFlow flow = {MESH_LOPSIDED, 24, 24, "wwww"};
    clb_mesh *mesh = test_mesh(flow);
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_setup_acceleration(&setup, 0, -0.01);
    clb_solver *solver = NULL;
    double mass = 0, pressure = 0, friction = 0;
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    OK(clb_step(solver, 6000, &error));
    OK(clb_get_mass(solver, &mass, &error));
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        clb_force force;
        OK(clb_get_force(solver, side, 0, 0, &force, &error));
        pressure += force.pressure_y;
        friction += force.friction_y;
    }
    cr_assert_lt(fabs(pressure / (-0.01 * mass) - 1), 0.01, "%g", pressure / (-0.01 * mass));
    cr_assert_lt(fabs(friction / pressure), 0.01, "%g", friction / pressure);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}
