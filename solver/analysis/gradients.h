/* The flow's gradients, by second-order differences between cell centres: central ones inside a
 * block and across its joins, and one-sided ones beside a boundary. */
#ifndef CURVLB_SOLVER_ANALYSIS_GRADIENTS_H
#define CURVLB_SOLVER_ANALYSIS_GRADIENTS_H

#include "layouts/cell_field.h"

typedef struct {
    Point u, v, p;
} Gradients;

/* The box that the gradients in these cells need. The block counts from 0. */
FieldBox gradients_box(const Domain *domain, int block, Range rows, Range columns);

/* Collective. Makes a field of clb_cell with the present flow; free it even if this fails. */
clb_status gradients_gather(clb_solver *solver, const FieldBox *boxes, int box_count,
                            CellField *flow, clb_error *error);
/* Takes part in that on a rank that follows. */
void gradients_serve(clb_solver *solver);

/* Exact for a linear flow on any mesh. */
Gradients gradients_at(const Domain *domain, const CellField *flow, int box, int i, int j);

/* Collective. dv/dx - du/dy in some rows of a block, which counts from 0. */
clb_status gradients_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                               clb_error *error);

#endif
