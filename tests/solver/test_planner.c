#include "solver/planner/plan.h"
#include "tests/support/flows.h"
#include "tests/support/status.h"

#include <sys/resource.h>

static Plan plan_within(const clb_solver *solver, const clb_setup *setup, double bytes)
{
    struct rlimit before;
    cr_assert_eq(getrlimit(RLIMIT_DATA, &before), 0);
    const int refused = setrlimit(RLIMIT_DATA, &(struct rlimit){(rlim_t)bytes, before.rlim_max});
    const Plan plan = plan_for(&solver->problem, setup, usual_plan);
    cr_assert_eq(setrlimit(RLIMIT_DATA, &before) | refused, 0);
    return plan;
}

Test(planner, it_gives_up_speed_only_when_memory_is_short)
{
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("ASan cannot map memory of its own under so low a limit.");
#endif
    const TestFlow flow = {MESH_WAVY, 200, 5120, "mwpp"};
    clb_mesh *mesh = test_mesh(flow);
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    const Problem *problem = &solver->problem;
    const Plan usual = plan_for(problem, &setup, usual_plan);
    const double bytes = march_bytes(problem, usual);
    cr_assert_geq(usual.depth, usual_depth(problem->model, problem->cells));

    const Plan roomy = plan_within(solver, &setup, 1.2 * bytes);
    cr_expect(roomy.depth == usual.depth && roomy.tile == usual.tile);
    cr_expect_lt(march_bytes(problem, plan_within(solver, &setup, bytes)), 0.97 * bytes);

    setup.depth = usual.depth, setup.tile = usual.tile;
    const Plan fixed = plan_within(solver, &setup, bytes);
    cr_expect(fixed.depth == usual.depth && fixed.tile == usual.tile);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}
