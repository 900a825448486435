/* A flow, handed to a solver of another setup. */
#include "solver/solver.h"

#include <stdlib.h>

/* The flow follows a new free stream where it had the old one's speed, and not at a wall. */
static Vec3 velocity_under(Vec3 before, Vec3 after, Vec3 velocity)
{
    if (!(vec3_norm(before) > 0))
        return velocity;
    const double share = fmin(1, vec3_norm(velocity) / vec3_norm(before));
    return vec3_plus(velocity, vec3_scaled(share, vec3_minus(after, before)));
}

/* A flow's differences in pressure go with the density, and its hydrostatic part with gravity. */
static double pressure_in(const clb_solver *next, const clb_solver *old, CellValues cell)
{
    const double ratio = next->setup->density / old->setup->density;
    const double flowing = cell.pressure - hydrostatic_pressure(old, cell.at);
    return hydrostatic_pressure(next, cell.at) +
           (ratio == 1 ? flowing : next->pressure_level + ratio * (flowing - old->pressure_level));
}

clb_status solver_carry_flow(clb_solver *old, clb_solver *next, clb_error *error)
{
    const int axes = old->info.dimensions;
    const Vec3 before = setup_free_stream(old->setup), after = setup_free_stream(next->setup);
    double *cells = NULL;
    TRY(solver_copy_own_cells(old, &cells, error));
    for (double *numbers = cells; numbers < cells + old->domain->own_cells * cell_numbers(axes);) {
        const CellValues cell = get_cell(numbers, axes);
        const Vec3 velocity = velocity_under(before, after, cell.velocity);
        numbers =
            put_cell(numbers, (CellValues){cell.at, velocity, pressure_in(next, old, cell)}, axes);
    }
    const clb_status status = solver_set_rows(next, NULL, cells, error);
    free(cells);
    return status;
}
