/* A row's flow and state, whether the solver marches or uses multigrid. */
#include "solver/solver.h"

static RowView finest_row(const clb_solver *solver, int block, int i)
{
    return view_of(finest_of(solver->multigrid), (Row){block, i});
}

const Basis *solver_row_bases(clb_solver *solver, int block, int i)
{
    if (solver->multigrid)
        return finest_row(solver, block, i).bases;
    const Metric metric = metric_on(&solver->problem.metric, block);
    metric_basis_run(&metric, i, 0, cells_of(solver, block)[AXIS_J], solver->row_bases);
    return solver->row_bases;
}

const Point *solver_row_centres(clb_solver *solver, int block, int i)
{
    if (solver->multigrid)
        return finest_of(solver->multigrid)->centres + finest_row(solver, block, i).padded;
    const Metric metric = metric_on(&solver->problem.metric, block);
    metric_centre_run(&metric, i, 0, cells_of(solver, block)[AXIS_J], solver->row_centres);
    return solver->row_centres;
}

clb_status solver_begin_observing(clb_solver *solver, clb_error *error)
{
    if (solver->march)
        march_refresh_halos(solver->march);
    return team_agree(solver_team(solver), CLB_OK, error);
}

Observed solver_observe(clb_solver *solver, int block, int i)
{
    if (solver->march) {
        march_observe_row(solver->march, block, i, solver->row);
        return (Observed){solver->row, solver_row_bases(solver, block, i)};
    }
    const RowView row = finest_row(solver, block, i);
    for (int j = 0; j < row.columns; j++) {
        Strided *z = streamed_at(row.level->state, row.slot + j);
        CellFlow *flow = &solver->row[j];
        *flow = (CellFlow){.excess_mass = z[STREAMED_MASS][0] * row.steps[j],
                           .area = area_of(row.bases[j])};
        for (int m = 0; m < AXES; m++)
            flow->velocity[m] =
                (z[STREAMED_MOMENTUM + m][0] + z[STREAMED_FORCE + m][0] / 2) / flow->area;
    }
    return (Observed){solver->row, row.bases};
}

void solver_write_equilibria(clb_solver *solver, int block, int i, const Start *starts)
{
    if (solver->march) {
        march_write_equilibria(solver->march, block, i, starts);
        return;
    }
    const RowView row = finest_row(solver, block, i);
    for (int j = 0; j < row.columns; j++)
        set_flow(
            &row, j,
            (Conserved){starts[j].excess, combine(row.bases[j], starts[j].U[0], starts[j].U[1])});
}

void solver_write_rest(clb_solver *solver)
{
    if (solver->march)
        march_write_rest(solver->march);
    else
        level_write_rest(finest_of(solver->multigrid));
}

void solver_read_state(const clb_solver *solver, int block, int i, int j, double *state)
{
    if (solver->march) {
        march_read_state(solver->march, block, i, j, state);
        return;
    }
    const Level *level = finest_of(solver->multigrid);
    Strided *z = streamed_at(level->state, slot_number(level, block, i, j));
    for (int value = 0; value < STREAMED_VALUES; value++)
        state[value] = z[value][0];
}

void solver_write_state(clb_solver *solver, int block, int i, int j, const double *state)
{
    if (solver->march) {
        march_write_state(solver->march, block, i, j, state);
        return;
    }
    const Level *level = finest_of(solver->multigrid);
    Strided *z = streamed_at(level->state, slot_number(level, block, i, j));
    for (int value = 0; value < STREAMED_VALUES; value++)
        z[value][0] = state[value];
}

void solver_read_collided(const clb_solver *solver, int block, int i, int j, double *state)
{
    if (solver->march)
        march_read_state(solver->march, block, i, j, state);
    else
        reference_collide_cell(finest_of(solver->multigrid), block, i, j, state);
}

void solver_set_steps(clb_solver *solver, int64_t steps)
{
    if (solver->march) {
        solver->march->steps = steps;
        solver->method.work = (double)steps;
    } else {
        solver->multigrid->steps = steps;
        multigrid_restart(solver->multigrid);
    }
    solver->carried_steps = 0;
    solver->distance = INFINITY;
    solver->info.steps = steps;
    solver->info.time = (double)steps * solver->info.dt;
}

clb_status solver_report_divergence(const clb_solver *solver, int block, int i, int j,
                                    clb_error *error)
{
    const Metric metric = metric_on(&solver->problem.metric, block);
    const Point centre = metric_centre(&metric, i, j);
    return FAIL(
        error, CLB_DIVERGED,
        "the run diverged by step %lld, near %s at x = %g, y = %g, with tau = %.4g and Mach "
        "%.2g.\nRefine or smooth the mesh there, or raise the viscosity.",
        (long long)solver->info.steps,
        cell_text(solver->domain, (Extreme){0, block + 1, i, j}).text, centre.x, centre.y,
        solver->info.tau, solver->info.mach);
}
