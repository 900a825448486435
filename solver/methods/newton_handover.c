/* When a laminar flow goes from multigrid to Newton's method, if the choice was left open. */
#include "solver/methods/newton.h"

static bool may_follow(const clb_solver *solver)
{
    return solver->chosen == METHOD_MULTIGRID && solver->setup->method == METHOD_AUTO &&
           !obstacle_to(solver, METHOD_NEWTON);
}

bool newton_suits_long_cells(const clb_solver *solver)
{
    if (!may_follow(solver))
        return false;
    const MeshQuality quality = quality_measure(solver->domain);
    return limits_too_long_for_multigrid(&quality);
}

bool newton_takes_over(clb_solver *solver, const char *failure)
{
    if (!may_follow(solver) || !solver->mesh)
        return false;
    const int cycles = solver->method.cycles;
    clb_setup next = *solver->setup;
    next.preferred_method = METHOD_NEWTON;
    if (clb_solver_change(solver, &next, NULL) != CLB_OK || solver->chosen != METHOD_NEWTON)
        return false;
    run_of(solver)->attempt = FROM_GUESS;
    error_explain(&solver->note,
                  "multigrid %s by cycle %d, so Newton's method takes over. A steady state that "
                  "only it finds often does not last in time.",
                  failure, cycles);
    return true;
}
