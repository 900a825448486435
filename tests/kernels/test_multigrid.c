#include "tests/support/flows.h"
#include "tests/support/status.h"

static const TestFlow flows[] = {
    {MESH_LOPSIDED, 37, 45, "mwwm", true}, {MESH_LOPSIDED, 41, 83, "iosm"},
    {MESH_LOPSIDED, 33, 29, "fwso"},       {MESH_SECTOR, 40, 23, "mspp", true},
    {MESH_WAVY, 24, 530, "mwpp", true},    {MESH_CHANNEL, 31, 50, "swio"}};

static clb_setup steady_setup(TestFlow flow)
{
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    setup.method = METHOD_MULTIGRID;
    setup.tau = setup.lattice_speed = 0;
    setup.viscosity = 2;
    setup.acceleration_along_j /= 10; /* which keeps the flow near the reference speed */
    return setup;
}

static clb_solver *cycled(const clb_mesh *mesh, const clb_setup *setup, int cycles)
{
    clb_solver *solver = NULL;
    double distance = 0;
    OK(perturbed_solver(mesh, setup, &solver, &error));
    for (int cycle = 0; cycle < cycles; cycle++)
        OK(clb_cycle(solver, &distance, &error));
    return solver;
}

Test(multigrid, every_instruction_set_follows_the_reference)
{
    for (int k = 0; k < COUNT(flows); k++) {
        clb_mesh *mesh = test_mesh(flows[k]);
        clb_setup setup = steady_setup(flows[k]);
        setup.variant = VARIANT_REFERENCE;
        clb_solver *reference = cycled(mesh, &setup, 1);
        cr_assert_str_eq(clb_solver_info(reference)->variant, "reference");
        cr_assert_gt(clb_solver_method(reference)->levels, 1);
        setup.variant = AUTOMATIC;
        for (setup.isa = 0; setup.isa < ISAS && isa_available(setup.isa); setup.isa++) {
            clb_solver *tuned = cycled(mesh, &setup, 1);
            const double difference = solver_state_difference(reference, tuned);
            cr_expect_lt(difference, 1e-13, "flow %d, ISA %d: %g", k, setup.isa, difference);
            clb_solver_destroy(tuned);
        }
        clb_solver_destroy(reference);
        clb_mesh_destroy(mesh);
    }
}

Test(multigrid, any_number_of_threads_gives_the_same_bits)
{
    for (int k = 0; k < COUNT(flows); k++) {
        clb_mesh *mesh = test_mesh(flows[k]);
        clb_setup setup = steady_setup(flows[k]);
        clb_solver *alone = cycled(mesh, &setup, 4);
        for (setup.threads = 2; setup.threads <= 3; setup.threads++) {
            clb_solver *team = cycled(mesh, &setup, 4);
            cr_assert_eq(clb_solver_info(team)->threads, setup.threads);
            cr_expect_eq(solver_state_difference(alone, team), 0, "flow %d", k);
            clb_solver_destroy(team);
        }
        clb_solver_destroy(alone);
        clb_mesh_destroy(mesh);
    }
}

Test(multigrid, it_converges_from_noise_with_every_boundary)
{
    for (int k = 0; k < COUNT(flows); k++) {
        clb_mesh *mesh = test_mesh(flows[k]);
        const clb_setup setup = steady_setup(flows[k]);
        clb_solver *solver = cycled(mesh, &setup, 0);
        clb_outcome outcome;
        OK(clb_run(solver, &(clb_goal){0}, NULL, NULL, &outcome, &error));
        cr_expect(outcome.reached && clb_solver_method(solver)->cycles < 100, "flow %d: %d cycles",
                  k, clb_solver_method(solver)->cycles);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}
