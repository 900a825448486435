#include "analysis/compression.h"

#include "analysis/flow_rows.h"
#include "base/error.h"
#include "solver/inspect.h"

typedef struct {
    double least, most, sum, squares; /* of the density's excess over 1 */
} Densities;

static clb_status add_densities(FlowRows *rows, Densities *densities, clb_error *error)
{
    for (int i = 0; i < rows->mesh->cells[AXIS_I]; i++) {
        TRY(flow_rows_select(rows, i, error));
        for (int j = 0; j < rows->mesh->cells[AXIS_J]; j++) {
            const double excess = solver_density_of(rows->solver, &rows->row[j]) - 1;
            densities->least = fmin(densities->least, excess);
            densities->most = fmax(densities->most, excess);
            densities->sum += excess;
            densities->squares += excess * excess;
        }
    }
    return CLB_OK;
}

/* The drop in pressure along a long duct compresses the fluid even at a low Mach number. The
 * standard deviation decides, so that a few cells at a singular corner do not. */
clb_status measure_compression(clb_solver *solver, Compression *compression, clb_error *error)
{
    const double most_deviation = 0.025;
    Densities densities = {.least = INFINITY, .most = -INFINITY};
    FlowRows rows;
    clb_status status = flow_rows_init(&rows, solver, error);
    if (status == CLB_OK)
        status = add_densities(&rows, &densities, error);
    flow_rows_free(&rows);
    TRY(status);

    const clb_info *info = clb_solver_info(solver);
    const double cells = (double)info->cells_i * info->cells_j, mean = densities.sum / cells;
    const double variance = densities.squares / cells - mean * mean;
    *compression = (Compression){densities.most - densities.least,
                                 !(variance <= most_deviation * most_deviation)};
    return CLB_OK;
}
