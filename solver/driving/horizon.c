/* How far a flow that varies in time may be run. */
#include "solver/solver.h"

static const double allowance = 1 + 1e-9;

clb_status clb_check_goal(const clb_setup *setup, const clb_goal *goal, clb_error *error)
{
    if (!clb_setup_varies_in_time(setup))
        return CLB_OK;
    const bool is_capped = goal->max_time > 0 || goal->max_steps > 0;
    if (goal->until == CLB_UNTIL_STEADY)
        return FAIL(error, CLB_BAD_INPUT,
                    "this flow's boundaries or acceleration change in time, so it has no steady "
                    "state. Give the time at which to end, as in until = 10.");
    if (goal->until == CLB_UNTIL_PERIODIC && !setup->plunge && !is_capped)
        return FAIL(error, CLB_BAD_INPUT,
                    "until = periodic waits for a lift that swings, which a flow driven in time "
                    "may never have. Give the time at which to end, or add max_time.");
    clb_error name;
    const double last = functions_last_time(setup, &name);
    const double end = fmin(goal->until == CLB_UNTIL_TIME ? goal->time : INFINITY,
                            goal->max_time > 0 ? goal->max_time : INFINITY);
    /* Steps are checked as they are taken. */
    if (end <= last * allowance ||
        (isinf(end) && (goal->until == CLB_UNTIL_STEP || goal->max_steps > 0)))
        return CLB_OK;
    clb_error run = {"has no set end"};
    if (isfinite(end))
        error_explain(&run, "goes on to %.10g", end);
    return FAIL(error, CLB_BAD_INPUT,
                "the values of %s end at time %.10g, but the run %s. Extend the table, repeat it, "
                "or end the run by then.",
                name.message, last, run.message);
}

clb_status driver_check_steps(const clb_solver *solver, int64_t steps, clb_error *error)
{
    clb_error name;
    const double last = functions_last_time(solver->setup, &name);
    if (isinf(last) || solver->info.steps + steps <= clb_step_at(solver, last * allowance))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "the values of %s end at time %.10g, before step %lld. Extend the table, repeat "
                "it, or end the run by then.",
                name.message, last, (long long)(solver->info.steps + steps));
}
