/* Steps, cycles, and going on under another setup or method. */
#include "solver/analysis/space_gradients.h"
#include "solver/methods/newton.h"
#include "solver/solver.h"

#include <omp.h>
#include <stdlib.h>

clb_status clb_solver_change(clb_solver *solver, const clb_setup *setup, clb_error *error)
{
    clb_solver *next = NULL;
    TRY(clb_solver_create(solver->mesh, setup, &next, error));
    clb_status status = solver_carry_flow(solver, next, error);
    if (status == CLB_OK && next->type == solver->type && solver->type->carry_state)
        status = solver->type->carry_state(solver, next, error);
    if (status == CLB_OK) {
        const clb_solver old = *solver;
        *solver = *next;
        *next = old;
        solver->info.warning = solver->warning.message;
        solver->method.note = solver->note.message;
    }
    clb_solver_destroy(next);
    return status;
}

clb_status clb_turn_to_marching(clb_solver *solver, clb_error *error)
{
    if (solver->method.has_time)
        return CLB_OK;
    clb_setup timed = *solver->setup;
    timed.method = METHOD_AUTO;
    timed.needs_time = true;
    return clb_solver_change(solver, &timed, error);
}

clb_status solver_begin_observing(clb_solver *solver, clb_error *error)
{
    if (solver->type->begin_observing)
        solver->type->begin_observing(solver);
    return team_agree(solver_team(solver), CLB_OK, error);
}

void solver_note_steps(clb_solver *solver, int64_t steps)
{
    space_forget_rows(solver);
    solver->info.steps = steps;
    solver->info.time = solver->type->clock->time_at(solver, steps);
}

void solver_set_steps(clb_solver *solver, int64_t steps)
{
    solver->type->restart_at(solver, steps);
    solver_note_steps(solver, steps);
}

clb_status clb_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    return solver->type->unsteadiness(solver, distance, error);
}

static void note_time(clb_solver *solver, double start, int64_t steps)
{
    solver->timed_seconds += team_max(solver_team(solver), omp_get_wtime() - start);
    solver->timed_steps += (double)steps;
    solver->info.seconds_per_step = solver->timed_seconds / solver->timed_steps;
}

clb_status clb_step(clb_solver *solver, int64_t steps, clb_error *error)
{
    if (steps < 0 || steps > INT64_MAX / 2 - solver->info.steps)
        return FAIL(error, CLB_BAD_INPUT, "clb_step: cannot take %lld steps.", (long long)steps);
    if (steps == 0)
        return CLB_OK;
    TRY(clb_turn_to_marching(solver, error));
    TRY(driver_check_steps(solver, steps, error));
    const double start = omp_get_wtime();
    TRY(solver->type->step(solver, steps, error));
    note_time(solver, start, steps);
    return CLB_OK;
}

/* A low guess at the steps in which a march would settle. */
static double steps_to_march(const clb_solver *solver)
{
    const clb_setup *setup = solver->setup;
    const double dx = solver->info.dx;
    return clb_settling_time(setup) / fmin(setup->mach * dx / (sqrt(3) * setup->speed),
                                           dx * dx / (6 * solver->info.viscosity));
}

/* Hands the flow to a method that follows it through time, if the choice was left open. */
static clb_status give_up(clb_solver *solver, const char *failure, clb_error *error)
{
    const char *name = solver->type->in_prose;
    const int cycles = solver->method.cycles;
    if (solver->setup->turbulence != TURBULENCE_NONE)
        return FAIL(error, CLB_DIVERGED,
                    "%s %s, even when retried more gently, by cycle %d. Even the mean flow may be "
                    "unsteady, as in deep stall or behind a blunt body.",
                    name, failure, cycles);
    if (newton_takes_over(solver, failure))
        return CLB_OK;
    if (solver->setup->method != METHOD_AUTO)
        return FAIL(error, CLB_DIVERGED,
                    "%s %s, even when retried more gently, by cycle %d. The flow may have no "
                    "steady state: march it, or refine or smooth the mesh.",
                    name, failure, cycles);
    /* Hours on a workstation, which nobody should get unasked. */
    const double most_updates = 1e12 * solver->method.ranks, steps = steps_to_march(solver);
    if (steps * (double)solver->domain->cells > most_updates)
        return FAIL(error, CLB_DIVERGED,
                    "%s %s by cycle %d, and a march would take %.0e steps, since the thinnest cell "
                    "is %.2g across. Make the thinnest cells thicker, or ask for method = march.",
                    name, failure, cycles, steps, solver->info.dx);
    clb_error cause;
    if (clb_turn_to_marching(solver, &cause) != CLB_OK)
        return FAIL(error, CLB_DIVERGED, "%s %s by cycle %d, and the flow cannot be marched: %s",
                    name, failure, cycles, cause.message);
    error_explain(&solver->note, "%s %s by cycle %d, so the flow is marched.", name, failure,
                  cycles);
    return CLB_OK;
}

clb_status clb_cycle(clb_solver *solver, double *distance, clb_error *error)
{
    *distance = INFINITY;
    if (!solver->type->cycle)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_cycle: this solver marches. Choose method multigrid.");
    TRY(team_agree(solver_team(solver), CLB_OK, error));
    const double start = omp_get_wtime();
    const int64_t before = solver->info.steps;
    const char *failure = NULL;
    solver->method.cycles++;
    TRY(team_agree(solver_team(solver), solver->type->cycle(solver, &failure, error), error));
    note_time(solver, start, solver->info.steps - before);
    return failure ? give_up(solver, failure, error) : clb_unsteadiness(solver, distance, error);
}
