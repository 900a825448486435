#include "mesh/space/turning.h"
#include "solver/solver.h"

#include <stdlib.h>

typedef struct {
    double least, most, sum, squares; /* of the density's excess over 1 */
} Densities;

static clb_status add_densities(clb_solver *solver, int block, Densities *densities,
                                clb_error *error)
{
    const Zone *zone = &solver->domain->zones[block - 1];
    const int axes = solver->info.dimensions, length = (int)box_count(given_rows(zone, 0, 1));
    double *row = malloc((size_t)length * (size_t)cell_numbers(axes) * sizeof *row);
    if (!row)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the flow.");
    clb_status status = CLB_OK;
    for (int i = 0; i < given_cells(zone).end.at[AXIS_I] && status == CLB_OK; i++) {
        status = clb_get_field(solver, block, "cell", i, 1, row, error);
        for (ptrdiff_t n = 0; n < length && status == CLB_OK; n++) {
            const CellValues cell = get_cell(row + n * cell_numbers(axes), axes);
            const double weight = hydrostatic_pressure(solver, cell.at);
            const double excess = clb_density_at(solver, cell.pressure - weight) - 1;
            densities->least = fmin(densities->least, excess);
            densities->most = fmax(densities->most, excess);
            densities->sum += excess;
            densities->squares += excess * excess;
        }
    }
    free(row);
    return status;
}

static clb_status add_all_densities(clb_solver *solver, Densities *densities, clb_error *error)
{
    for (int block = 1; block <= clb_mesh_blocks(clb_solver_mesh(solver)); block++)
        TRY(add_densities(solver, block, densities, error));
    return CLB_OK;
}

/* The drop in pressure along a long duct compresses the fluid even at a low Mach number. The
 * standard deviation decides, so that a few cells at a singular corner do not. */
clb_status clb_get_compressibility(clb_solver *solver, clb_compressibility *compressibility,
                                   clb_error *error)
{
    const double most_deviation = 0.025;
    const clb_mesh *mesh = clb_solver_mesh(solver);
    *compressibility = (clb_compressibility){0, 0};
    if (!clb_solver_method(solver)->is_compressible)
        return CLB_OK;
    Densities densities = {.least = INFINITY, .most = -INFINITY};
    TRY(CLB_ON_FIRST_RANK(mesh, solver, error, add_all_densities(solver, &densities, error)));
    clb_team_broadcast(clb_mesh_team(mesh), &densities, sizeof densities);
    const double cells = (double)clb_mesh_cells(mesh), mean = densities.sum / cells;
    const double variance = densities.squares / cells - mean * mean;
    *compressibility = (clb_compressibility){densities.most - densities.least,
                                             !(variance <= most_deviation * most_deviation)};
    return CLB_OK;
}
