/* Rows as the mesh gives them, of a block that the domain has turned. Each such row crosses the
 * domain's own, so every rank that shares the block has a part of it. */
#ifndef CURVLB_SOLVER_API_TURNED_ROWS_H
#define CURVLB_SOLVER_API_TURNED_ROWS_H

#include "mesh/space/turning.h"
#include "solver/solver.h"

/* Leaves one of the rank's own rows in the solver's row in transit. */
typedef void RowReader(clb_solver *solver, const void *context, int block, int i);

/* As solver_hand_out_field and solver_take_in_rows, with `width` numbers a cell. */
clb_status turned_rows_hand_out(clb_solver *solver, RankRequest request, RowReader *read,
                                const void *context, int width, double *values, clb_error *error);
clb_status turned_rows_take_in(clb_solver *solver, RankRequest request, const double *state,
                               clb_error *error);

/* An array over some cells of a block, whose indices are the domain's or else as given. */
typedef struct {
    double *numbers;
    IndexBox box;
    bool is_as_given;
} CellArray;

/* `cells` are in the domain's indices, and both arrays hold them. */
void copy_cells_between(const Zone *zone, IndexBox cells, int width, CellArray from, CellArray to);

#endif
