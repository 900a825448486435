/* The flow and the state, some rows at a time. */
#include "solver/solver.h"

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

static Point velocity_in(Observed row, int j)
{
    return combine(row.bases[j], row.flows[j].velocity[0], row.flows[j].velocity[1]);
}

clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error)
{
    TRY(check_rows(solver, block--, first, rows, cells, error));
    const double speed = speed_unit(solver), pressure = pressure_unit(solver);
    for (int i = first; i < first + rows; i++) {
        const Observed row = solver_observe(solver, block, i);
        const Point *centres = solver_row_centres(solver, block, i);
        for (int j = 0; j < cells_of(solver, block)[AXIS_J]; j++) {
            const Point u = scaled(speed, velocity_in(row, j));
            const double excess = row.flows[j].excess_mass / row.flows[j].area;
            *cells++ = (clb_cell){centres[j].x, centres[j].y, u.x, u.y,
                                  solver->pressure_level + pressure * excess};
        }
    }
    return CLB_OK;
}

clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells, clb_error *error)
{
    return clb_get_block_cells(solver, 1, first, rows, cells, error);
}

clb_status clb_get_all_cells(clb_solver *solver, clb_cell *cells, clb_error *error)
{
    for (int b = 0; b < solver->domain->count; b++)
        TRY(clb_get_block_cells(solver, b + 1, 0, cells_of(solver, b)[AXIS_I],
                                cells ? cells + solver->domain->sheets[b].first_cell : NULL,
                                error));
    return CLB_OK;
}

double clb_density_at(const clb_solver *solver, double pressure)
{
    return solver->multigrid ? 1 : 1 + (pressure - solver->pressure_level) / pressure_unit(solver);
}

clb_status clb_check(clb_solver *solver, clb_error *error)
{
    for (int b = 0; b < solver->domain->count; b++)
        for (int i = 0; i < cells_of(solver, b)[AXIS_I]; i++) {
            const Observed row = solver_observe(solver, b, i);
            for (int j = 0; j < cells_of(solver, b)[AXIS_J]; j++) {
                const double density = 1 + row.flows[j].excess_mass / row.flows[j].area;
                const bool physical =
                    solver->march ? density > 0.1 && density < 10 : isfinite(density);
                const Point u = velocity_in(row, j);
                if (!(physical && dot(u, u) < 1))
                    return solver_report_divergence(solver, b, i, j, error);
            }
        }
    return CLB_OK;
}

clb_status clb_get_mass(clb_solver *solver, double *mass, clb_error *error)
{
    double area = 0, excess = 0;
    for (int b = 0; b < solver->domain->count; b++)
        for (int i = 0; i < cells_of(solver, b)[AXIS_I]; i++) {
            double row_area = 0, row_excess = 0;
            const CellFlow *flows = solver_observe(solver, b, i).flows;
            for (int j = 0; j < cells_of(solver, b)[AXIS_J]; j++) {
                if (!isfinite(flows[j].excess_mass))
                    return solver_report_divergence(solver, b, i, j, error);
                row_area += flows[j].area;
                row_excess += flows[j].excess_mass;
            }
            area += row_area;
            excess += solver->march ? row_excess : 0;
        }
    *mass = (area + excess) * solver->info.dx * solver->info.dx;
    return CLB_OK;
}

clb_status clb_get_block_state(clb_solver *solver, int block, int first, int rows, double *state,
                               clb_error *error)
{
    TRY(check_rows(solver, block--, first, rows, state, error));
    for (int i = first; i < first + rows; i++)
        for (int j = 0; j < cells_of(solver, block)[AXIS_J];
             j++, state += solver->info.state_values)
            solver_read_state(solver, block, i, j, state);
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
    for (int i = first; i < first + rows; i++)
        for (int j = 0; j < columns; j++, state += values)
            solver_write_state(solver, block, i, j, state);
    solver_set_steps(solver, steps);
    return CLB_OK;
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

double solver_state_difference(clb_solver *a, clb_solver *b)
{
    if (a->problem.model != b->problem.model || a->info.state_values != b->info.state_values ||
        a->domain->count != b->domain->count)
        return NAN;
    double largest = 0;
    for (int block = 0; block < a->domain->count; block++) {
        const int *cells = cells_of(a, block), *others = cells_of(b, block);
        if (cells[AXIS_I] != others[AXIS_I] || cells[AXIS_J] != others[AXIS_J])
            return NAN;
        for (int i = 0; i < cells[AXIS_I]; i++) {
            const Basis *bases = solver_row_bases(a, block, i);
            for (int j = 0; j < cells[AXIS_J]; j++) {
                double first[MOST_VALUES], second[MOST_VALUES];
                solver_read_state(a, block, i, j, first);
                solver_read_state(b, block, i, j, second);
                for (int value = 0; value < a->info.state_values; value++)
                    largest =
                        worse(largest, fabs(first[value] - second[value]) / area_of(bases[j]));
            }
        }
    }
    return largest;
}
