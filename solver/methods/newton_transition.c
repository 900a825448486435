/* transition = free */
#include "solver/methods/newton.h"

clb_status newton_check_body(clb_solver *solver, clb_error *error)
{
    const FluxGrid *grid = &newton_of(solver)->grid;
    if (!solver->setup->frees_transition)
        return CLB_OK;
    const int walls = flux_count_walls(grid);
    if (walls < 0)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the walls.");
    if (walls == 1 && !solver->bodies.attached_body && grid->problem.stream.x > 0)
        return CLB_OK;
    blame(&solver->cause, "transition", "");
    return FAIL(error, CLB_BAD_INPUT,
                "transition = free needs one airfoil alone in a stream, with its nose toward -x. "
                "Fix the transition instead.");
}

void newton_set_transition(clb_solver *solver, const double transition[SURFACES])
{
    FluxGrid *grid = &newton_of(solver)->grid;
    for (int k = 0; k < SURFACES; k++)
        solver->method.transition[k] = grid->problem.transition[k] = transition[k];
    flux_set_trips(grid);
    run_of(solver)->has_transition = true;
}

void newton_forget_transition(clb_solver *solver)
{
    if (!solver->setup->frees_transition || !run_of(solver)->has_transition)
        return;
    newton_set_transition(solver, (double[SURFACES]){0});
    run_of(solver)->has_transition = false;
}

/* The model takes some way to turn turbulent, and a long laminar bubble has no steady flow. So a
 * layer that has separated is tripped soon after, and at once if that has failed. */
bool newton_seek_transition(clb_solver *solver)
{
    const double settled = 3e-4, bubble_shape = 4.6, separated_shape = 3.8;
    NewtonRun *run = run_of(solver);
    Newton *newton = &run->newton;
    if (!solver->setup->frees_transition || run->has_transition)
        return true;
    const bool has_settled = solver->distance < settled;
    solver->distance = INFINITY;
    if (!has_settled)
        return true;
    double transition[SURFACES];
    if (!flux_predict_transition(&newton->grid, newton->flow,
                                 run->attempt == CAUTIOUSLY ? separated_shape : bubble_shape,
                                 transition))
        return false;
    newton_set_transition(solver, transition);
    if (run->attempt == FROM_PRESENT_FLOW)
        run->attempt = FROM_GUESS;
    return newton_start_cold(newton) > 0;
}
