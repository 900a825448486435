/* Steps, cycles, and going on under another setup or method. */
#include "solver/solver.h"

#include <omp.h>
#include <stdlib.h>

/* The flow follows a new free stream where it had the old one's speed, and not at a wall. */
static void follow_stream(clb_cell *cells, ptrdiff_t count, Point before, Point after)
{
    for (clb_cell *cell = cells; norm(before) > 0 && cell < cells + count; cell++) {
        const double share = fmin(1, norm((Point){cell->u, cell->v}) / norm(before));
        cell->u += share * (after.x - before.x);
        cell->v += share * (after.y - before.y);
    }
}

/* A flow's differences in pressure go with the density, and its hydrostatic part with gravity. */
static double pressure_in(const clb_solver *next, const clb_solver *old, const clb_cell *cell)
{
    const Point at = {cell->x, cell->y};
    const double ratio = next->setup->density / old->setup->density;
    const double flowing = cell->p - clb_hydrostatic_pressure(old, at);
    return clb_hydrostatic_pressure(next, at) +
           (ratio == 1 ? flowing : next->pressure_level + ratio * (flowing - old->pressure_level));
}

clb_status clb_solver_change(clb_solver *solver, const clb_setup *setup, clb_error *error)
{
    clb_solver *next = NULL;
    TRY(clb_solver_create(solver->mesh, setup, &next, error));
    clb_cell *cells = malloc(((size_t)solver->domain->own_cells + 1) * sizeof *cells);
    clb_status status =
        cells ? clb_get_own_cells(solver, cells, error)
              : team_agree(solver_team(solver),
                           FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow."), error);
    if (status == CLB_OK && cells) {
        follow_stream(cells, solver->domain->own_cells, clb_free_stream(solver->setup),
                      clb_free_stream(setup));
        for (clb_cell *cell = cells; cell < cells + solver->domain->own_cells; cell++)
            cell->p = pressure_in(next, solver, cell);
        status = clb_set_own_cells(next, cells, error);
    }
    free(cells);
    if (status == CLB_OK)
        status = solver_carry_march(solver, next, error);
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
    if (solver->march)
        return CLB_OK;
    clb_setup marching = *solver->setup;
    marching.method = METHOD_MARCH;
    return clb_solver_change(solver, &marching, error);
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
    const double start = omp_get_wtime();
    const BadCell bad = sponge_advance(&solver->sponge, solver->march, steps);
    const int64_t carried = solver->carried_steps;
    solver_set_steps(solver, solver->march->steps - carried);
    solver->march->steps += solver->carried_steps = carried;
    TRY(team_agree(solver_team(solver),
                   bad.found ? solver_report_divergence(solver, bad.block, bad.i, bad.j, error)
                             : CLB_OK,
                   error));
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

static clb_status give_up_multigrid(clb_solver *solver, const char *failure, clb_error *error)
{
    const int cycles = solver->method.cycles;
    if (solver->setup->method != METHOD_AUTO)
        return FAIL(
            error, CLB_DIVERGED,
            "multigrid %s, even when retried more gently, by cycle %d. The flow may have no "
            "steady state: march it, or refine or smooth the mesh.",
            failure, cycles);
    /* Hours on a workstation, which nobody should get unasked. */
    const double most_updates = 1e12 * solver->method.ranks, steps = steps_to_march(solver);
    if (steps * (double)solver->domain->cells > most_updates)
        return FAIL(
            error, CLB_DIVERGED,
            "multigrid %s by cycle %d, and a march would take %.0e steps, since the thinnest cell "
            "is %.2g across. Make the thinnest cells thicker, or ask for method = march.",
            failure, cycles, steps, solver->info.dx);
    clb_error cause;
    if (clb_turn_to_marching(solver, &cause) != CLB_OK)
        return FAIL(error, CLB_DIVERGED,
                    "multigrid %s by cycle %d, and the flow cannot be marched: %s", failure, cycles,
                    cause.message);
    error_explain(&solver->note, "multigrid %s by cycle %d, so the flow is marched.", failure,
                  cycles);
    return CLB_OK;
}

clb_status clb_cycle(clb_solver *solver, double *distance, clb_error *error)
{
    *distance = INFINITY;
    Multigrid *multigrid = solver->multigrid;
    if (!multigrid)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_cycle: this solver marches. Choose method multigrid.");
    TRY(team_agree(solver_team(solver), CLB_OK, error));
    const double start = omp_get_wtime();
    /* A state that was restored has its stresses, and so its force; a new start has neither. */
    if (multigrid->cycles + multigrid->attempt == 0 && multigrid->steps > 0)
        TRY(far_field_follow(solver, error));
    multigrid_cycle(multigrid);
    solver->info.time = (double)multigrid->steps * solver->info.dt;
    const int64_t steps = multigrid->steps - solver->info.steps;
    solver->info.steps = multigrid->steps;
    TRY(far_field_follow(solver, error));
    const CycleOutcome outcome = multigrid_judge(multigrid, distance);
    if (outcome != CYCLE_DONE)
        unbounded_follow(&multigrid->unbounded, finest_of(multigrid), (Point){0, 0});
    TRY(team_agree(solver_team(solver), CLB_OK, error));
    note_time(solver, start, steps);
    solver->distance = *distance;
    solver->method.cycles++;
    solver->method.work = multigrid->work;
    solver->method.residual = multigrid->residual;
    solver->method.mass_imbalance = fabs(multigrid->mass_gain) * solver->info.dx *
                                    speed_unit(solver) /
                                    (solver->setup->speed * solver->setup->length);
    if (outcome == CYCLE_RETRIES)
        error_explain(&solver->note,
                      "multigrid stalled or diverged by cycle %d, and was retried more gently.",
                      solver->method.cycles);
    if (outcome == CYCLE_STALLED || outcome == CYCLE_DIVERGED)
        return give_up_multigrid(solver, outcome == CYCLE_STALLED ? "stalled" : "diverged", error);
    return CLB_OK;
}
