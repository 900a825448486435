/* What tests and benchmarks ask of a solver. */
#include "solver/solver.h"

const Metric *solver_metric(const clb_solver *solver) { return &solver->problem.metric; }

bool solver_stores_coefficients(const clb_solver *solver)
{
    return solver->march->plan.stores_coefficients;
}

KernelCost solver_cost(const clb_solver *solver)
{
    const Plan plan = solver->march->plan;
    return variant_cost(plan.variant, solver->problem.model, solver->problem.geometry,
                        plan.precision, plan.depth, plan.stores_coefficients);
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
        for (int i = a->domain->zones[block].own.begin; i < a->domain->zones[block].own.end; i++) {
            const Basis *bases = a->type->bases(a, block, i);
            for (int j = 0; j < cells[AXIS_J]; j++) {
                double first[MOST_VALUES], second[MOST_VALUES];
                a->type->read_state(a, block, i, j, first);
                b->type->read_state(b, block, i, j, second);
                for (int value = 0; value < a->info.state_values; value++)
                    largest =
                        worse(largest, fabs(first[value] - second[value]) / area_of(bases[j]));
            }
        }
    }
    return team_all(solver_team(a), !isnan(largest)) ? team_max(solver_team(a), largest) : NAN;
}

void solver_roughen(clb_solver *solver, double size)
{
    const int values = solver->info.state_values;
    FOR_OWN_ROWS (block, i, solver)
        for (int j = 0; j < row_length(solver, block); j++) {
            const ptrdiff_t first = values * cell_number(solver->domain, cell_ref(block, i, j));
            double state[MOST_VALUES];
            solver->type->read_state(solver, block, i, j, state);
            for (int value = 0; value < values; value++)
                state[value] += size * noise((uint64_t)(first + value));
            solver->type->write_state(solver, block, i, j, state);
        }
}
