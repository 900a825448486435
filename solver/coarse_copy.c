/* The same flow on a coarser mesh. */
#include "solver/solver.h"

#include <stdlib.h>

enum { LEAST_SPAN = 4, LEAST_CELLS = 100 };

typedef struct {
    const double *cells;
    const clb_solver *solver;
    const Coarsening *coarse;
} Sampling;

static void take_middle_cell(void *context, int block, Index index, CellValues *cell)
{
    const Sampling *from = context;
    const int axes = from->solver->info.dimensions;
    Index middle = {{0}};
    for (int m = 0; m < axes; m++) {
        const double *lines = from->coarse->lines[block * axes + m] + index.at[m];
        middle.at[m] = (int)((lines[0] + lines[1]) / 2);
    }
    const Domain *fine = from->solver->domain;
    const ptrdiff_t number = cell_number(fine, ref_at(block, middle)) - fine->first_own_cell;
    const CellValues near = get_cell(from->cells + number * cell_numbers(axes), axes);
    cell->velocity = near.velocity;
    cell->pressure += near.pressure - resting_pressure(from->solver, near.at);
}

/* A 3D mesh that is only a few cells deep between periodic sides holds a 2D flow. */
static int axes_to_coarsen(const Domain *domain)
{
    for (const Zone *zone = domain->zones; domain->is_3d && zone < domain->zones + domain->count;
         zone++) {
        bool is_flat = false;
        for (int m = 0; m < INDICES; m++)
            is_flat |= zone->wraps[m] && zone->block.cells[m] < LEAST_SPAN;
        if (!is_flat)
            return 3;
    }
    return 2;
}

clb_status solver_coarse_copy(const clb_solver *solver, clb_setup setup, double ratio,
                              const double *cells, clb_solver **copy, clb_error *error)
{
    *copy = NULL;
    Coarsening coarse;
    Domain *domain =
        domain_coarsen(solver->domain, ratio, LEAST_SPAN, &coarse) ? malloc(sizeof *domain) : NULL;
    const double wanted =
        (double)solver->domain->cells / pow(ratio, axes_to_coarsen(solver->domain));
    clb_status status =
        domain ? FAIL(error, CLB_OUT_OF_RANGE, "the mesh has too few cells to be coarsened.")
               : FAIL(error, CLB_NO_MEMORY, "no memory for a coarser mesh.");
    if (domain && coarse.domain.cells >= LEAST_CELLS &&
        (double)coarse.domain.cells < 1.4 * wanted) {
        *domain = coarse.domain;
        coarse.domain = (Domain){0};
        setup.unbounded = solver->is_unbounded;
        setup.cures_kinks = solver->cure != NULL;
        setup.coarseness *= ratio;
        setup.unchecked = true;
        setup.expected_time = 0;
        status = solver_create(NULL, domain, &setup, copy, NULL, error);
    } else {
        free(domain);
    }
    if (status == CLB_OK && cells && (*copy)->type == solver->type && solver->type->carry_to_copy)
        solver->type->carry_to_copy(solver, &coarse, *copy);
    else if (status == CLB_OK && cells)
        status =
            solver_initialise(*copy, take_middle_cell, &(Sampling){cells, solver, &coarse}, error);
    coarsening_free(&coarse);
    return status;
}
