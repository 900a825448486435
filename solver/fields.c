/* The flow and the state, some rows at a time. */
#include "solver/solver.h"

#include <limits.h>
#include <stdlib.h>

static clb_status check_rows(const clb_solver *solver, int block, int first, int rows,
                             const void *array, clb_error *error)
{
    if (!array)
        return FAIL(error, CLB_BAD_INPUT, "the array for the rows is NULL.");
    if (block < 1 || block > solver->domain->count)
        return FAIL(error, CLB_BAD_INPUT, "there is no block %d: the mesh has blocks 1 to %d.",
                    block, solver->domain->count);
    const int all = cells_of(solver, block - 1)[AXIS_I];
    if (first < 0 || rows < 0 || rows > all - first)
        return FAIL(error, CLB_BAD_INPUT, "%d rows from row %d do not lie within the mesh's %d.",
                    rows, first, all);
    return CLB_OK;
}

static void read_cells(clb_solver *solver, int block, int i, clb_cell *cells)
{
    const double speed = speed_unit(solver), pressure = pressure_unit(solver);
    const Observed row = solver->type->observe(solver, block, i);
    const Point *centres = solver->type->centres(solver, block, i);
    for (int j = 0; j < cells_of(solver, block)[AXIS_J]; j++) {
        const Point u = scaled(speed, velocity_in(row, j));
        const double excess = row.flows[j].excess_mass / row.flows[j].area;
        cells[j] = (clb_cell){centres[j].x, centres[j].y, u.x, u.y,
                              resting_pressure(solver, centres[j]) + pressure * excess};
    }
}

static void read_states(const clb_solver *solver, int block, int i, double *state)
{
    for (int j = 0; j < cells_of(solver, block)[AXIS_J]; j++, state += solver->info.state_values)
        solver->type->read_state(solver, block, i, j, state);
}

clb_status solver_hand_out_rows(clb_solver *solver, RankRequest request, void *rows,
                                clb_error *error)
{
    Team *team = solver_team(solver);
    const bool takes_cells = request.kind == REQUEST_CELLS, led = !rows || (team && team->leads);
    const size_t bytes =
        (size_t)cells_of(solver, request.block)[AXIS_J] *
        (takes_cells ? sizeof(clb_cell) : (size_t)solver->info.state_values * sizeof(double));
    TRY(takes_cells ? solver_begin_observing(solver, error) : team_agree(team, CLB_OK, error));
    for (int k = 0, i = request.first; k < request.rows; k++, i++) {
        void *row = rows ? (char *)rows + (size_t)k * bytes : (void *)solver->row_in_transit;
        if (owns_row(solver->domain, request.block, i) && takes_cells)
            read_cells(solver, request.block, i, row);
        else if (owns_row(solver->domain, request.block, i))
            read_states(solver, request.block, i, row);
        team_hand_out(team, rank_of_row(solver->domain, request.block, i), led, row, bytes);
    }
    return CLB_OK;
}

static clb_status get_rows(clb_solver *solver, RankRequest request, void *rows, clb_error *error)
{
    TRY(check_rows(solver, request.block + 1, request.first, request.rows, rows, error));
    team_announce(solver_team(solver), request);
    return solver_hand_out_rows(solver, request, rows, error);
}

clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error)
{
    return get_rows(solver,
                    (RankRequest){REQUEST_CELLS, max_int(block, -INT_MAX) - 1, first, rows, 0},
                    cells, error);
}

clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells, clb_error *error)
{
    return clb_get_block_cells(solver, 1, first, rows, cells, error);
}

clb_status clb_get_all_cells(clb_solver *solver, clb_cell *cells, clb_error *error)
{
    for (int b = 0; b < solver->domain->count; b++)
        TRY(clb_get_block_cells(solver, b + 1, 0, cells_of(solver, b)[AXIS_I],
                                cells ? cells + solver->domain->zones[b].first_cell : NULL, error));
    return CLB_OK;
}

clb_status clb_get_own_cells(clb_solver *solver, clb_cell *cells, clb_error *error)
{
    TRY(check_rows(solver, 1, 0, 0, cells, error));
    TRY(solver_begin_observing(solver, error));
    FOR_OWN_ROWS (block, i, solver) {
        read_cells(solver, block, i, cells);
        cells += cells_of(solver, block)[AXIS_J];
    }
    return CLB_OK;
}

double clb_density_at(const clb_solver *solver, double pressure)
{
    return !solver->type->is_compressible
               ? 1
               : 1 + (pressure - solver->pressure_level) / pressure_unit(solver);
}

clb_status clb_get_block_state(clb_solver *solver, int block, int first, int rows, double *state,
                               clb_error *error)
{
    return get_rows(solver,
                    (RankRequest){REQUEST_GET_STATE, max_int(block, -INT_MAX) - 1, first, rows, 0},
                    state, error);
}

clb_status solver_take_in_rows(clb_solver *solver, RankRequest request, const double *state,
                               clb_error *error)
{
    Team *team = solver_team(solver);
    const int columns = cells_of(solver, request.block)[AXIS_J];
    const ptrdiff_t values = solver->info.state_values;
    TRY(team_agree(team, CLB_OK, error));
    for (int k = 0, i = request.first; k < request.rows; k++, i++) {
        double *row = state ? (double *)state + k * values * columns : solver->row_in_transit;
        if (!state || (team && team->leads))
            team_hand_over(team, rank_of_row(solver->domain, request.block, i), row,
                           (size_t)(values * columns) * sizeof *row);
        for (int j = 0; j < columns && owns_row(solver->domain, request.block, i); j++)
            solver->type->write_state(solver, request.block, i, j, row + j * values);
    }
    solver_set_steps(solver, request.steps);
    return CLB_OK;
}

clb_status clb_set_block_state(clb_solver *solver, int block, int first, int rows,
                               const double *state, int64_t steps, clb_error *error)
{
    TRY(check_rows(solver, block--, first, rows, state, error));
    const int columns = cells_of(solver, block)[AXIS_J], values = solver->info.state_values;
    if (steps < 0 || steps > INT64_MAX / 2)
        return FAIL(error, CLB_BAD_INPUT, "a state cannot be at step %lld.", (long long)steps);
    for (ptrdiff_t k = 0; k < (ptrdiff_t)rows * columns * values; k++)
        if (!isfinite(state[k]))
            return FAIL(error, CLB_BAD_INPUT, "the state of cell (%td, %td) holds %g.",
                        first + k / values / columns, k / values % columns, state[k]);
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
