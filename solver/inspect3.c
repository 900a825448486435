#include "solver/inspect3.h"

#include "solver/solver.h"

const Engine3 *solver_engine3(const clb_solver *solver) { return solver->engine3; }

static double line_difference(clb_solver *a, clb_solver *b, Line3 line)
{
    double *first = a->row_in_transit, *second = b->row_in_transit, largest = 0;
    Site3 *sites = a->line_scratch;
    engine3_read(a->engine3, FIELD_STATE, line, first);
    engine3_read(b->engine3, FIELD_STATE, line, second);
    engine3_read_sites(a->engine3, line, sites);
    for (int n = 0; n < MOMENTS * cells_of(a, line.block)[AXIS_K]; n++)
        largest = worse(largest, fabs(first[n] - second[n]) / sites[n / MOMENTS].J);
    return largest;
}

double solver_state_difference3(clb_solver *a, clb_solver *b)
{
    double largest = 0;
    FOR_OWN_ROWS (block, i, a)
        for (int j = 0; j < cells_of(a, block)[AXIS_J]; j++)
            largest = worse(largest, line_difference(a, b, (Line3){block, i, j}));
    return team_all(solver_team(a), !isnan(largest)) ? team_max(solver_team(a), largest) : NAN;
}

void solver_roughen3(clb_solver *solver, double size)
{
    double *state = solver->line_scratch;
    uint64_t key = 0;
    FOR_OWN_ROWS (block, i, solver)
        for (Line3 line = {block, i, 0}; line.j < cells_of(solver, block)[AXIS_J]; line.j++) {
            engine3_read(solver->engine3, FIELD_STATE, line, state);
            for (int n = 0; n < MOMENTS * cells_of(solver, block)[AXIS_K]; n++)
                state[n] += size * noise(key++);
            engine3_write(solver->engine3, FIELD_STATE, line, state);
        }
}
