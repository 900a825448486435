/* The same flow on a coarser mesh. */
#include "solver/solver.h"

#include <stdlib.h>

typedef struct {
    const clb_cell *cells;
    const clb_solver *solver;
    const Coarsening *coarse;
} Sampling;

static void take_middle_cell(void *context, int block, int i, int j, clb_cell *cell)
{
    const Sampling *from = context;
    const double *across = from->coarse->lines[block * AXES + AXIS_I] + i;
    const double *along = from->coarse->lines[block * AXES + AXIS_J] + j;
    const CellRef middle =
        cell_ref(block, (int)((across[0] + across[1]) / 2), (int)((along[0] + along[1]) / 2));
    const Domain *fine = from->solver->domain;
    const clb_cell near = from->cells[cell_number(fine, middle) - fine->first_own_cell];
    cell->u = near.u, cell->v = near.v;
    cell->p += near.p - resting_pressure(from->solver, (Point){near.x, near.y});
}

clb_status solver_coarse_copy(const clb_solver *solver, clb_setup setup, double ratio,
                              const clb_cell *cells, clb_solver **copy, clb_error *error)
{
    enum { LEAST_SPAN = 4, LEAST_CELLS = 100 };
    *copy = NULL;
    Coarsening coarse;
    Domain *domain =
        domain_coarsen(solver->domain, ratio, LEAST_SPAN, &coarse) ? malloc(sizeof *domain) : NULL;
    const double wanted = (double)solver->domain->cells / (ratio * ratio);
    clb_status status =
        domain ? FAIL(error, CLB_OUT_OF_RANGE, "the mesh has too few cells to be coarsened.")
               : FAIL(error, CLB_NO_MEMORY, "no memory for a coarser mesh.");
    if (domain && coarse.domain.cells >= LEAST_CELLS &&
        (double)coarse.domain.cells < 1.4 * wanted) {
        *domain = coarse.domain;
        coarse.domain = (Domain){0};
        setup.unbounded = solver->is_unbounded;
        setup.coarseness *= ratio;
        setup.unchecked = true;
        setup.expected_time = 0;
        status = solver_create(NULL, domain, &setup, copy, NULL, error);
    } else {
        free(domain);
    }
    if (status == CLB_OK && cells)
        status =
            solver_initialise(*copy, take_middle_cell, &(Sampling){cells, solver, &coarse}, error);
    coarsening_free(&coarse);
    return status;
}
