#include "kernels/flux/sequence.h"

#include <stdlib.h>

/* A grid much coarser than this stalls at too small an angle. */
enum { LEAST_CELLS = 1500, MOST_COARSE_STEPS = 60 };
static const double coarse_tolerance = 1e-3;

static double distance_at(const FluxGrid *grid, ptrdiff_t site)
{
    return fmin(1 / sqrt(*site_number(grid, site, CELL_NEARNESS)), 1e100);
}

void flux_guess_chi(const FluxGrid *grid, double *field)
{
    const FluxFluid fluid = grid->problem.fluid;
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        const double d = distance_at(grid, site);
        field[FLUX_CHI * grid->sites + site] =
            fluid.is_turbulent ? sa_free_chi + 0.016 * d / fluid.viscosity * exp(-d / 0.01) : 0;
    }
}

/* The stream, turned along the nearest wall and slowed beside it. */
void flux_guess_flow(const FluxGrid *grid, double *field)
{
    const Point stream = grid->problem.stream;
    const double thickness = fmin(200 * grid->problem.fluid.viscosity, 0.5);
    FOR_FLUX_CELLS(b, i, j, grid)
    {
        const ptrdiff_t site = flux_site(grid, b, i, j);
        const double d = distance_at(grid, site);
        const Point n = grid->wall_normals[grid->nearest_wall[site]];
        const Point u =
            scaled(d / (d + thickness), minus(stream, scaled(dot(n, stream) * exp(-d / 0.1), n)));
        field[FLUX_P * grid->sites + site] = 0;
        field[FLUX_U * grid->sites + site] = u.x;
        field[FLUX_V * grid->sites + site] = u.y;
    }
    flux_guess_chi(grid, field);
}

/* The middle of a cell of `to`, where the cells of `from` have theirs at whole numbers. */
static double place_in(const double *lines, int coarse_cells, bool from_is_coarse, int cell)
{
    if (!from_is_coarse)
        return (lines[cell] + lines[cell + 1]) / 2 - 0.5;
    int low = 0;
    for (int high = coarse_cells; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(lines[middle] <= cell + 0.5 ? &low : &high) = middle;
    }
    return low + (cell + 0.5 - lines[low]) / (lines[low + 1] - lines[low]) - 0.5;
}

void flux_interpolate(const Coarsening *coarsening, const FluxGrid *from, const double *source,
                      const FluxGrid *to, double *target)
{
    const bool from_is_coarse = from->domain->cells < to->domain->cells;
    FOR_FLUX_CELLS(b, i, j, to)
    {
        double share[AXES];
        int below[AXES];
        for (int axis = 0; axis < AXES; axis++) {
            const double place =
                place_in(coarsening->lines[b * AXES + axis], from->blocks[b].cells[axis],
                         from_is_coarse, axis == AXIS_I ? i : j);
            below[axis] = (int)(place + 1) - 1;
            share[axis] = place - below[axis];
        }
        const double *q = source + flux_site(from, b, below[AXIS_I], below[AXIS_J]);
        for (int k = 0; k < UNKNOWNS; k++, q += from->sites) {
            const double *next = q + from->blocks[b].stride[AXIS_I];
            const double low = q[0] + share[AXIS_J] * (q[1] - q[0]);
            const double high = next[0] + share[AXIS_J] * (next[1] - next[0]);
            target[k * to->sites + flux_site(to, b, i, j)] = low + share[AXIS_I] * (high - low);
        }
    }
}

/* Each coarse face takes the values of the fine one at its middle. */
static FaceValue *inherited_values(const FluxGrid *fine, const Coarsening *coarsening)
{
    const Domain *domain = &coarsening->domain;
    FaceValue *values = calloc((size_t)domain->face_count, sizeof *values);
    if (!values)
        return NULL;
    FOR_FACES (face, domain->sides) {
        const int tangent = tangent_of(face.side);
        const double *ends = coarsening->lines[face.block * AXES + tangent] + face.cell.at[tangent];
        const FaceRef middle =
            face_numbered(fine->domain, face.block, face.side, (int)((ends[0] + ends[1]) / 2));
        FaceValue *value = values + (face_at(domain, face) - domain->faces);
        *value = *flux_value(fine, middle);
        const Boundary *boundary = flux_boundary(fine, middle);
        if (boundary && is_no_slip(boundary)) {
            const Point along = unit(face_shape(domain, face).edge);
            value->velocity = scaled(dot(value->velocity, along), along);
        }
    }
    return values;
}

/* Returns as newton_start_cold, or -1 if there is no coarser grid. Even a solve that has not
 * converged is a better start than the guess, unless it has blown up. */
static int start_from_coarser(Newton *newton, const Coarsening *coarsening)
{
    const FluxGrid *fine = &newton->grid;
    const double share = (double)coarsening->domain.cells / (double)fine->domain->cells;
    if (coarsening->domain.cells < LEAST_CELLS || share > 0.6)
        return -1;
    Newton coarse;
    int grids = newton_init(&coarse, &coarsening->domain, &fine->problem,
                            inherited_values(fine, coarsening), newton->kernels);
    coarse.caution = newton->caution;
    if (grids)
        grids = flux_grid_is_sound(&coarse.grid) ? newton_start_cold(&coarse) : -1;
    while (grids > 0 && coarse.steps < MOST_COARSE_STEPS && !newton_has_collapsed(&coarse) &&
           !(coarse.was_exact && coarse.change < coarse_tolerance))
        newton_step(&coarse);
    if (grids > 0 && newton_has_collapsed(&coarse))
        grids = -1;
    if (grids > 0) {
        flux_interpolate(coarsening, &coarse.grid, coarse.flow, fine, newton->flow);
        newton_restart(newton, warm_cfl / newton->caution);
        flux_follow_force(fine, newton->flow);
        grids++;
    }
    newton->work += share * coarse.work;
    newton_free(&coarse);
    return grids;
}

int newton_start_cold(Newton *newton)
{
    enum { LEAST_SPAN = 4 };
    int grids = -1;
    if (newton->grid.domain->cells >= (ptrdiff_t)3 * LEAST_CELLS) {
        Coarsening coarsening;
        grids = domain_coarsen(newton->grid.domain, 2, LEAST_SPAN, &coarsening)
                    ? start_from_coarser(newton, &coarsening)
                    : 0;
        coarsening_free(&coarsening);
    }
    if (grids >= 0)
        return grids;
    flux_guess_flow(&newton->grid, newton->flow);
    newton_restart(newton, cold_cfl / newton->caution);
    return 1;
}
