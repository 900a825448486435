/* Whether the flow is still physical, and has kept its mass. */
#include "solver/solver.h"

#include <stdlib.h>

clb_status solver_report_divergence(const clb_solver *solver, int block, int i, int j,
                                    clb_error *error)
{
    /* Reading centres changes only the solver's scratch. */
    access_of(solver)->read_centres((clb_solver *)solver, block, i, solver->row_points);
    const Vec3 centre = solver->row_points[j];
    clb_error z = {""};
    if (is_3d(solver))
        error_explain(&z, ", z = %g", centre.z);
    return FAIL(
        error, CLB_DIVERGED,
        "the run diverged by step %lld, near %s at x = %g, y = %g%s, with tau = %.4g and Mach "
        "%.2g.\nRefine or smooth the mesh there, or raise the viscosity.",
        (long long)solver->info.steps,
        solver_cell_text(solver, block, box_cell(row_box(solver, block, i), j)).text, centre.x,
        centre.y, z.message, solver->info.tau, solver->info.mach);
}

static clb_status check_own_cells(clb_solver *solver, clb_error *error)
{
    FOR_OWN_ROWS (b, i, solver) {
        access_of(solver)->read_flow(solver, b, i, solver->row_flows);
        for (int j = 0; j < row_length(solver, b); j++) {
            const double density = 1 + solver->row_flows[j].excess;
            const bool physical =
                solver->type->is_compressible ? density > 0.1 && density < 10 : isfinite(density);
            const Vec3 u = solver->row_flows[j].velocity;
            if (!(physical && vec3_dot(u, u) < 1))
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
    double volume, excess;
} RowMass;

static clb_status weigh_own_rows(clb_solver *solver, RowMass *rows, clb_error *error)
{
    FOR_OWN_ROWS (b, i, solver) {
        RowMass *row = &rows[solver->domain->partition.first_row[b] + i];
        const CartesianFlow *flows = solver->row_flows;
        const double *volumes = solver->row_in_transit;
        access_of(solver)->read_flow(solver, b, i, solver->row_flows);
        access_of(solver)->read_volumes(solver, b, i, solver->row_in_transit);
        for (int j = 0; j < row_length(solver, b); j++) {
            if (!isfinite(flows[j].excess))
                return solver_report_divergence(solver, b, i, j, error);
            row->volume += volumes[j];
            row->excess += solver->type->is_compressible ? flows[j].excess * volumes[j] : 0;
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
            sum = (RowMass){sum.volume + rows[k].volume, sum.excess + rows[k].excess};
        *mass = (sum.volume + sum.excess) * solver->info.dx * face_unit(solver);
    }
    free(rows);
    return status;
}
