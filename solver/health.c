/* Whether the flow is still physical, and has kept its mass. */
#include "solver/solver.h"

#include <stdlib.h>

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

static clb_status check_own_cells(clb_solver *solver, clb_error *error)
{
    FOR_OWN_ROWS (b, i, solver) {
        const Observed row = solver->type->observe(solver, b, i);
        for (int j = 0; j < row_length(solver, b); j++) {
            const double density = 1 + row.flows[j].excess_mass / row.flows[j].area;
            const bool physical =
                solver->type->is_compressible ? density > 0.1 && density < 10 : isfinite(density);
            const Point u = velocity_in(row, j);
            if (!(physical && dot(u, u) < 1))
                return solver_report_divergence(solver, b, i, j, error);
        }
    }
    return CLB_OK;
}

clb_status solver_check_flow(clb_solver *solver, clb_error *error)
{
    TRY(solver_begin_observing(solver, error));
    return team_agree(solver_team(solver), check_own_cells(solver, error), error);
}

clb_status clb_check(clb_solver *solver, clb_error *error)
{
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_CHECK});
    return solver_check_flow(solver, error);
}

typedef struct {
    double area, excess;
} RowMass;

static clb_status weigh_own_rows(clb_solver *solver, RowMass *rows, clb_error *error)
{
    FOR_OWN_ROWS (b, i, solver) {
        RowMass *row = &rows[solver->domain->partition.first_row[b] + i];
        const CellFlow *flows = solver->type->observe(solver, b, i).flows;
        for (int j = 0; j < row_length(solver, b); j++) {
            if (!isfinite(flows[j].excess_mass))
                return solver_report_divergence(solver, b, i, j, error);
            row->area += flows[j].area;
            row->excess += solver->type->is_compressible ? flows[j].excess_mass : 0;
        }
    }
    return CLB_OK;
}

clb_status clb_get_mass(clb_solver *solver, double *mass, clb_error *error)
{
    TRY(solver_begin_observing(solver, error));
    const ptrdiff_t count = solver->domain->partition.first_row[solver->domain->count];
    RowMass *rows = calloc((size_t)count, sizeof *rows), sum = {0, 0};
    const clb_status status =
        team_agree(solver_team(solver),
                   rows ? weigh_own_rows(solver, rows, error)
                        : FAIL(error, CLB_NO_MEMORY, "no memory to add up the mass."),
                   error);
    if (status == CLB_OK && rows) {
        clb_team_combine(solver_team(solver), CLB_OR, rows, 2 * count);
        for (ptrdiff_t k = 0; k < count; k++)
            sum = (RowMass){sum.area + rows[k].area, sum.excess + rows[k].excess};
        *mass = (sum.area + sum.excess) * solver->info.dx * solver->info.dx;
    }
    free(rows);
    return status;
}
