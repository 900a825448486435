/* A march whose boundaries or acceleration change in time. */
#include "solver/driving/windows.h"
#include "solver/solver.h"

static int64_t steps_from_zero(const clb_solver *solver)
{
    return solver->march->steps - solver->carried_steps;
}

/* Populations meet a boundary half a step before they collide. */
static clb_status impose(clb_solver *solver, int64_t step, clb_error *error)
{
    TRY(solver_drive(solver, (double)step * solver->info.dt, solver->info.dt / 2, error));
    return problem_follow_driving(&solver->problem)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
}

static clb_status enter_window(clb_solver *solver, clb_error *error)
{
    Window *present = solver->problem.window, next = *present;
    const int64_t step = solver->march->steps, end = present->first + present->steps;
    if (step >= present->first && step < end)
        return CLB_OK;
    const bool follows = present->steps > 0 && step == end;
    TRY(window_choose(solver, steps_from_zero(solver), follows, &next, error));
    const bool shares_knot = follows && present->steps > 1;
    if (shares_knot)
        march_shift_knots(solver->march);
    present->steps = 0; /* until all its knots are set */
    for (int knot = shares_knot; knot < KNOTS; knot++) {
        TRY(impose(solver, knot_step(&next, knot), error));
        if (!march_set_knot(solver->march, knot))
            return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    }
    next.first += solver->carried_steps;
    *present = next;
    return CLB_OK;
}

clb_status march_follow_time(clb_solver *solver, clb_error *error)
{
    if (!solver->problem.window)
        return CLB_OK;
    TRY(enter_window(solver, error));
    return impose(solver, steps_from_zero(solver), error);
}

clb_status march_take_steps(clb_solver *solver, int64_t steps, BadCell *bad, clb_error *error)
{
    March *march = solver->march;
    const Window *window = solver->problem.window;
    if (!window) {
        *bad = sponge_advance(&solver->sponge, march, steps);
        return CLB_OK;
    }
    march->stops = false;
    for (const int64_t end = march->steps + steps; march->steps < end && !march->stops;) {
        TRY(team_compare(solver_team(solver), enter_window(solver, error), error));
        const int64_t due = window->first + window->steps;
        *bad = sponge_advance(&solver->sponge, march, (due < end ? due : end) - march->steps);
    }
    return march->stops ? CLB_OK : march_follow_time(solver, error);
}
