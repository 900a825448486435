/* Brings a stored state into the form that this solver gives it. */
#include "solver/solver.h"

static void rescale_row(clb_solver *solver, int block, int i, double ratio)
{
    double *states = solver->row_in_transit;
    solver_read_states(solver, block, i, states);
    for (ptrdiff_t j = 0; j < row_length(solver, block); j++)
        solver->type->rescale_state(states + j * solver->info.state_values, ratio);
    solver_write_states(solver, block, i, states);
}

/* n - E(hydrostatic density, g dt/2) + E(1, 0), with E the equilibrium. A fluid at rest under a
 * force stores half a step of it as momentum. */
static void decompress_row(clb_solver *solver, int block, int i)
{
    const int columns = row_length(solver, block);
    const Point lag = scaled(0.5 * solver->info.dt / speed_unit(solver), solver->info.gravity);
    double(*states)[MOST_VALUES] = (double(*)[MOST_VALUES])solver->row_in_transit;
    for (int j = 0; j < columns; j++)
        solver->type->read_state(solver, block, i, j, states[j]);
    for (int with_weight = 1; with_weight >= 0; with_weight--) {
        const Point *centres = solver->type->centres(solver, block, i);
        const Basis *bases = solver->type->bases(solver, block, i);
        for (int j = 0; j < columns; j++) {
            const Basis dual = dual_of(bases[j]);
            const Start heavy = {clb_hydrostatic_pressure(solver, centres[j]) /
                                     pressure_unit(solver),
                                 {dot(dual.g[0], lag), dot(dual.g[1], lag)}};
            solver->row_starts[j] = with_weight ? heavy : (Start){0};
        }
        solver->type->write_equilibria(solver, block, i, solver->row_starts);
        for (int j = 0; j < columns; j++) {
            double resting[MOST_VALUES];
            solver->type->read_state(solver, block, i, j, resting);
            for (int value = 0; value < solver->info.state_values; value++)
                states[j][value] += with_weight ? -resting[value] : resting[value];
        }
    }
    for (int j = 0; j < columns; j++)
        solver->type->write_state(solver, block, i, j, states[j]);
}

void clb_convert_state(clb_solver *solver, double dt, int holds_hydrostatic)
{
    FOR_OWN_ROWS (block, i, solver) {
        if (solver->type->rescale_state && dt > 0 && dt != solver->info.dt)
            rescale_row(solver, block, i, solver->info.dt / dt);
        if (holds_hydrostatic && !solver->type->access && norm(solver->info.gravity) > 0)
            decompress_row(solver, block, i);
    }
    solver_set_steps(solver, solver->info.steps);
}
