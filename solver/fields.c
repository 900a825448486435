/* The flow and the state, a block of rows at a time. */
#include "solver/solver.h"

static clb_status check_rows(const clb_solver *solver, int first, int rows, const void *array,
                             clb_error *error)
{
    if (!array)
        return FAIL(error, CLB_BAD_INPUT, "the array for the rows is NULL.");
    if (first < 0 || rows < 0 || rows > solver->info.cells_i - first)
        return FAIL(error, CLB_BAD_INPUT, "%d rows from row %d do not lie within the mesh's %d.",
                    rows, first, solver->info.cells_i);
    return CLB_OK;
}

static void observe(clb_solver *solver, int i)
{
    engine_observe_row(solver->engine, i, solver->row);
    metric_basis_run(&solver->problem.metric, i, 0, solver->info.cells_j, solver->row_bases);
}

static Point velocity_in_row(const clb_solver *solver, int j)
{
    return combine(solver->row_bases[j], solver->row[j].velocity[0], solver->row[j].velocity[1]);
}

clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells, clb_error *error)
{
    TRY(check_rows(solver, first, rows, cells, error));
    const double speed = speed_unit(solver), pressure = pressure_unit(solver);
    for (int i = first; i < first + rows; i++) {
        observe(solver, i);
        metric_centre_run(&solver->problem.metric, i, 0, solver->info.cells_j, solver->row_centres);
        for (int j = 0; j < solver->info.cells_j; j++) {
            const Point centre = solver->row_centres[j];
            const Point u = scaled(speed, velocity_in_row(solver, j));
            const double excess = solver->row[j].excess_mass / solver->row[j].area;
            *cells++ = (clb_cell){centre.x, centre.y, u.x, u.y,
                                  solver->pressure_level + pressure * excess};
        }
    }
    return CLB_OK;
}

double solver_density_of(const clb_solver *solver, const clb_cell *cell)
{
    return 1 + (cell->p - solver->pressure_level) / pressure_unit(solver);
}

clb_status clb_check(clb_solver *solver, clb_error *error)
{
    for (int i = 0; i < solver->info.cells_i; i++) {
        observe(solver, i);
        for (int j = 0; j < solver->info.cells_j; j++) {
            const double density = 1 + solver->row[j].excess_mass / solver->row[j].area;
            const Point u = velocity_in_row(solver, j);
            if (!(density > 0.1 && density < 10 && dot(u, u) < 1))
                return solver_report_divergence(solver, i, j, error);
        }
    }
    return CLB_OK;
}

clb_status clb_get_mass(clb_solver *solver, double *mass, clb_error *error)
{
    double area = 0, excess = 0;
    for (int i = 0; i < solver->info.cells_i; i++) {
        double row_area = 0, row_excess = 0;
        engine_observe_row(solver->engine, i, solver->row);
        for (int j = 0; j < solver->info.cells_j; j++) {
            if (!isfinite(solver->row[j].excess_mass))
                return solver_report_divergence(solver, i, j, error);
            row_area += solver->row[j].area;
            row_excess += solver->row[j].excess_mass;
        }
        area += row_area;
        excess += row_excess;
    }
    *mass = (area + excess) * solver->info.dx * solver->info.dx;
    return CLB_OK;
}

clb_status clb_get_state(clb_solver *solver, int first, int rows, double *state, clb_error *error)
{
    TRY(check_rows(solver, first, rows, state, error));
    for (int i = first; i < first + rows; i++)
        for (int j = 0; j < solver->info.cells_j; j++, state += solver->info.state_values)
            engine_read_state(solver->engine, i, j, state);
    return CLB_OK;
}

clb_status clb_set_state(clb_solver *solver, int first, int rows, const double *state,
                         int64_t steps, clb_error *error)
{
    const int columns = solver->info.cells_j, values = solver->info.state_values;
    TRY(check_rows(solver, first, rows, state, error));
    if (steps < 0 || steps > INT64_MAX / 2)
        return FAIL(error, CLB_BAD_INPUT, "a state cannot be at step %lld.", (long long)steps);
    for (ptrdiff_t k = 0; k < (ptrdiff_t)rows * columns * values; k++)
        if (!isfinite(state[k]))
            return FAIL(error, CLB_BAD_INPUT, "the state of cell (%td, %td) holds %g.",
                        first + k / values / columns, k / values % columns, state[k]);
    for (int i = first; i < first + rows; i++)
        for (int j = 0; j < columns; j++, state += values)
            engine_write_state(solver->engine, i, j, state);
    solver->engine->steps = steps;
    note_steps(solver);
    return CLB_OK;
}

double solver_state_difference(clb_solver *a, clb_solver *b)
{
    if (a->problem.model != b->problem.model || a->info.cells_i != b->info.cells_i ||
        a->info.cells_j != b->info.cells_j)
        return NAN;
    double largest = 0;
    for (int i = 0; i < a->info.cells_i; i++) {
        metric_basis_run(&a->problem.metric, i, 0, a->info.cells_j, a->row_bases);
        for (int j = 0; j < a->info.cells_j; j++) {
            double first[MOST_VALUES], second[MOST_VALUES];
            engine_read_state(a->engine, i, j, first);
            engine_read_state(b->engine, i, j, second);
            for (int value = 0; value < a->info.state_values; value++)
                largest =
                    worse(largest, fabs(first[value] - second[value]) / area_of(a->row_bases[j]));
        }
    }
    return largest;
}
