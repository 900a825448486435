/* A method's own unknowns, some rows at a time, as a checkpoint holds them. */
#include "solver/api/turned_rows.h"
#include "solver/solver.h"

void solver_read_states(clb_solver *solver, int block, int i, double *states)
{
    if (solver->type->read_row_state)
        solver->type->read_row_state(solver, block, i, states);
    else
        for (int j = 0; j < row_length(solver, block); j++, states += solver->info.state_values)
            solver->type->read_state(solver, block, i, j, states);
}

void solver_write_states(clb_solver *solver, int block, int i, const double *states)
{
    if (solver->type->write_row_state)
        solver->type->write_row_state(solver, block, i, states);
    else
        for (int j = 0; j < row_length(solver, block); j++, states += solver->info.state_values)
            solver->type->write_state(solver, block, i, j, states);
}

clb_status clb_get_block_state(clb_solver *solver, int block, int first, int rows, double *state,
                               clb_error *error)
{
    return clb_get_field(solver, block, "state", first, rows, state, error);
}

clb_status solver_take_in_rows(clb_solver *solver, RankRequest request, const double *state,
                               clb_error *error)
{
    Team *team = solver_team(solver);
    const int columns = row_length(solver, request.block);
    const ptrdiff_t values = solver->info.state_values;
    if (solver->domain->zones[request.block].turn)
        return turned_rows_take_in(solver, request, state, error);
    TRY(team_agree(team, CLB_OK, error));
    for (int k = 0, i = request.first; k < request.rows; k++, i++) {
        double *row = state ? (double *)state + k * values * columns : solver->row_in_transit;
        if (!state || (team && team->leads))
            team_hand_over(team, rank_of_row(solver->domain, request.block, i), row,
                           (size_t)(values * columns) * sizeof *row);
        if (owns_row(solver->domain, request.block, i))
            solver_write_states(solver, request.block, i, row);
    }
    solver_set_steps(solver, request.steps);
    return CLB_OK;
}

clb_status clb_set_block_state(clb_solver *solver, int block, int first, int rows,
                               const double *state, int64_t steps, clb_error *error)
{
    TRY(solver_check_rows(solver, block--, first, rows, state, error));
    const Zone *zone = &solver->domain->zones[block];
    const IndexBox cells = given_rows(zone, first, rows);
    const int values = solver->info.state_values;
    if (steps < 0 || steps > INT64_MAX / 2)
        return FAIL(error, CLB_BAD_INPUT, "a state cannot be at step %lld.", (long long)steps);
    for (ptrdiff_t k = 0; k < box_count(cells) * values; k++)
        if (!isfinite(state[k]))
            return FAIL(
                error, CLB_BAD_INPUT, "the state of %s holds %g.",
                solver_cell_text(solver, block, index_turned(zone, box_cell(cells, k / values)))
                    .text,
                state[k]);
    const RankRequest request = {REQUEST_SET_STATE, block, first, rows, steps};
    team_announce(solver_team(solver), request);
    return solver_take_in_rows(solver, request, state, error);
}

clb_status clb_get_state(clb_solver *solver, int first, int rows, double *state, clb_error *error)
{
    return clb_get_block_state(solver, 1, first, rows, state, error);
}

clb_status clb_set_state(clb_solver *solver, int first, int rows, const double *state,
                         int64_t steps, clb_error *error)
{
    return clb_set_block_state(solver, 1, first, rows, state, steps, error);
}
