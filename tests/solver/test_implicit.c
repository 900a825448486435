#include "solver/methods/time_steps.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"

static const TestFlow flows[] = {{MESH_LOPSIDED, 19, 23, "mwwm", true},
                                 {MESH_LOPSIDED, 21, 33, "iosm"},
                                 {MESH_LOPSIDED, 23, 19, "fwso"},
                                 {MESH_SECTOR, 20, 13, "mspp", true},
                                 {MESH_WAVY, 16, 20, "pppp"}};

/* Tau is low enough for the filter to act. */
static clb_setup implicit_setup(TestFlow flow)
{
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    setup.method = METHOD_IMPLICIT;
    setup.tau = setup.lattice_speed = 0;
    setup.viscosity = 0.15 * setup.speed;
    setup.acceleration_along_j /= 10;
    setup.damping = 1;
    setup.time_step = 2 / setup.speed;
    return setup;
}

static clb_solver *stepped(const clb_mesh *mesh, const clb_setup *setup, int steps)
{
    clb_solver *solver = NULL;
    OK(perturbed_solver(mesh, setup, &solver, &error));
    OK(clb_step(solver, steps, &error));
    return solver;
}

Test(implicit, every_instruction_set_follows_the_reference)
{
    for (int k = 0; k < COUNT(flows); k++) {
        clb_mesh *mesh = test_mesh(flows[k]);
        clb_setup setup = implicit_setup(flows[k]);
        setup.time_tolerance = 0.9;
        setup.variant = VARIANT_REFERENCE;
        clb_solver *reference = stepped(mesh, &setup, 2);
        cr_assert_str_eq(clb_solver_info(reference)->variant, "reference");
        cr_assert_lt(clb_solver_info(reference)->tau, 0.6);
        setup.variant = AUTOMATIC;
        for (setup.isa = 0; setup.isa < ISAS && isa_available(setup.isa); setup.isa++) {
            clb_solver *tuned = stepped(mesh, &setup, 2);
            const double difference = solver_state_difference(reference, tuned);
            cr_expect_lt(difference, 1e-7, "flow %d, ISA %d: %g", k, setup.isa, difference);
            clb_solver_destroy(tuned);
        }
        clb_solver_destroy(reference);
        clb_mesh_destroy(mesh);
    }
}

Test(implicit, any_number_of_threads_gives_the_same_bits)
{
    for (int k = 0; k < COUNT(flows); k++) {
        clb_mesh *mesh = test_mesh(flows[k]);
        clb_setup setup = implicit_setup(flows[k]);
        setup.time_step = 0;
        clb_solver *alone = stepped(mesh, &setup, 7);
        setup.threads = 2 + k % 2;
        clb_solver *team = stepped(mesh, &setup, 7);
        cr_expect_eq(solver_state_difference(alone, team), 0, "flow %d", k);
        cr_expect_eq(clb_solver_info(alone)->time, clb_solver_info(team)->time);
        clb_solver_destroy(team);
        clb_solver_destroy(alone);
        clb_mesh_destroy(mesh);
    }
}

Test(implicit, blocks_turned_any_way_hold_the_same_flow)
{
    const TestFlow flow = {MESH_LOPSIDED, 36, 30, "fowm"};
    clb_mesh *mesh = test_mesh(flow);
    clb_setup setup = implicit_setup(flow);
    setup.time_tolerance = 1e-4;
    double moments[2] = {0};
    for (int k = 0; k < 2; k++) {
        uint64_t seed = 3;
        const Pieces pieces = cut_into_pieces(mesh, k ? 5 : 1, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        clb_solver *solver = NULL;
        static clb_cell cells[36 * 30];
        OK(clb_solver_create(pieces.mesh, own, &solver, &error));
        OK(clb_step(solver, 6, &error));
        OK(clb_get_all_cells(solver, cells, &error));
        for (int n = 0; n < COUNT(cells); n++)
            moments[k] += cells[n].y * hypot(cells[n].u, cells[n].v);
        clb_solver_destroy(solver);
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
    }
    cr_expect_float_eq(moments[1] / moments[0], 1, 1e-4, "%.8g and %.8g", moments[0], moments[1]);
    clb_mesh_destroy(mesh);
}

Test(implicit, uneven_steps_differentiate_a_parabola_exactly)
{
    const Stepper stepper = {.memory = {.time = 2, .taken = 9, .lengths = {0.3, 0.2}, .wanted = 1}};
    const StepPlan plan = stepper_plan(&stepper, 2.4);
    const double times[STEP_FLOWS] = {2.4, 2, 1.7, 1.5};
    double slope = 0, third = 0, guess = 0;
    for (int n = 0; n < STEP_FLOWS; n++) {
        slope += plan.derivatives[0].of[n] * (1 + times[n] * times[n]);
        third += plan.derivatives[1].of[n] * pow(times[n], 3);
        guess += plan.guess.of[n] * (1 + times[n]);
    }
    cr_expect_float_eq(slope, 4.8, 1e-12);
    cr_expect_float_eq(third, 6, 1e-11);
    cr_expect_float_eq(guess, 3.4, 1e-12);
}

Test(implicit, auto_marches_a_solver_that_the_caller_steps)
{
    clb_mesh *mesh = test_mesh(flows[0]);
    clb_setup setup = implicit_setup(flows[0]);
    setup.method = METHOD_AUTO;
    setup.time_step = 0;
    setup.damping = AUTOMATIC;
    setup.viscosity = 1e4 * setup.speed; /* at which implicit steps would cost far less */
    setup.length = 20;
    setup.needs_time = true;
    clb_solver *solver = stepped(mesh, &setup, 3);
    cr_expect_str_eq(clb_solver_method(solver)->name, "march");
    cr_expect_eq(clb_solver_info(solver)->time, 3 * clb_solver_info(solver)->dt);
    clb_solver_destroy(solver);
    setup.takes_any_steps = true;
    setup.expected_time = 1 / setup.speed;
    setup.length = 200;
    solver = stepped(mesh, &setup, 0);
    cr_expect_str_eq(clb_solver_method(solver)->name, "implicit");
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(implicit, a_step_that_cannot_converge_is_retried_and_then_undone)
{
    clb_mesh *mesh = test_mesh(flows[1]);
    clb_setup setup = implicit_setup(flows[1]);
    setup.time_tolerance = 1e-30;
    clb_solver *solver = stepped(mesh, &setup, 0), *untouched = stepped(mesh, &setup, 0);
    cr_expect_eq(clb_step(solver, 1, &error), CLB_DIVERGED);
    cr_expect(strstr(error.message, "from time 0 did not converge"), "%s", error.message);
    cr_expect_gt(clb_solver_method(solver)->retries, 2);
    cr_expect_eq(clb_solver_info(solver)->time, 0);
    clb_cell left[33], first[33];
    OK(clb_get_cells(solver, 5, 1, left, &error));
    OK(clb_get_cells(untouched, 5, 1, first, &error));
    cr_expect_arr_eq(left, first, sizeof left);
    clb_solver_destroy(solver);
    clb_solver_destroy(untouched);
    clb_mesh_destroy(mesh);
}

Test(implicit, an_average_of_noise_lies_within_its_uncertainty)
{
    enum { SAMPLES = 400, TRIALS = 200 };
    double time[SAMPLES], values[SAMPLES], uncertainty = NAN;
    int covered = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        for (uint64_t k = 0; k < SAMPLES; k++)
            time[k] = (double)k, values[k] = 3 + noise(trial * SAMPLES + k);
        covered += fabs(clb_time_average(time, values, SAMPLES, 0, SAMPLES - 1, &uncertainty) -
                        3) <= uncertainty;
    }
    cr_expect(covered > 0.89 * TRIALS && covered < TRIALS, "%d", covered);
    cr_expect(isnan(clb_time_average(time, values, SAMPLES, -1, 5, &uncertainty)));
    cr_expect(isnan(uncertainty));
}
