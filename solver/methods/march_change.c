/* Hands a march on to a solver with other settings. An equilibrium holds no viscous stress, so a
 * march that was restarted from one at every change would be given a kick each time. */
#include "solver/solver.h"

#include <stdlib.h>

static bool have_alike_states(const clb_solver *old, const clb_solver *next)
{
    return old->march->steps > 0 && old->problem.model == next->problem.model &&
           old->info.damped == next->info.damped && old->info.dx == next->info.dx;
}

static void observe_starts(clb_solver *solver, Start *start)
{
    FOR_OWN_ROWS (block, i, solver) {
        const CellFlow *flow = solver->type->observe(solver, block, i).flows;
        for (int j = 0; j < row_length(solver, block); j++, flow++)
            *start++ =
                (Start){flow->excess_mass / flow->area, {flow->velocity[0], flow->velocity[1]}};
    }
}

/* n_next = E_next + r (n_old - E_old),  with E the equilibrium and r the ratio of the time steps,
 * since a rate of strain in lattice units goes with the step. */
static void carry_row(clb_solver *old, clb_solver *next, int block, int i, const Start *starts)
{
    const double r = next->info.dt / old->info.dt;
    const int columns = row_length(old, block);
    double(*marched)[MOST_VALUES] = (double(*)[MOST_VALUES])old->row_in_transit;
    for (int j = 0; j < columns; j++)
        old->type->read_state(old, block, i, j, marched[j]);
    old->type->write_equilibria(old, block, i, starts);
    for (int j = 0; j < columns; j++) {
        double before[MOST_VALUES], after[MOST_VALUES];
        old->type->read_state(old, block, i, j, before);
        next->type->read_state(next, block, i, j, after);
        for (int value = 0; value < old->info.state_values; value++)
            after[value] += r * (marched[j][value] - before[value]);
        next->type->write_state(next, block, i, j, after);
    }
}

clb_status march_carry_state(clb_solver *old, clb_solver *next, clb_error *error)
{
    if (!have_alike_states(old, next))
        return CLB_OK;
    TRY(solver_begin_observing(old, error));
    Start *starts = calloc((size_t)old->domain->own_cells + 1, sizeof *starts);
    const clb_status status = team_agree(
        solver_team(old),
        starts ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow."), error);
    if (status == CLB_OK && starts) {
        observe_starts(old, starts);
        const Start *row = starts;
        FOR_OWN_ROWS (block, i, old) {
            carry_row(old, next, block, i, row);
            row += row_length(old, block);
        }
        next->march->steps = next->carried_steps = old->march->steps;
        if (next->problem.window)
            next->problem.window->first += old->march->steps;
    }
    free(starts);
    return status;
}
