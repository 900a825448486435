/* The flow's gradients on a 3D mesh, by the differences of gradients.h. */
#ifndef CURVLB_SOLVER_ANALYSIS_SPACE_GRADIENTS_H
#define CURVLB_SOLVER_ANALYSIS_SPACE_GRADIENTS_H

#include "base/block.h"
#include "curvlb/solver.h"
#include "solver/cell_values.h"

/* Some cells of a block, which counts from 0, and all that their gradients need. */
typedef struct {
    int block;
    IndexBox box;
    CellValues *cells;
} FlowBox;

/* Collective, with rank 0's block and cells. The caller frees `flow->cells`, even if this fails. */
clb_status space_gather(clb_solver *solver, int block, IndexBox cells, FlowBox *flow,
                        clb_error *error);
/* It keeps the rows that it has read, since joins lead to the same ones again and again. Call this
 * when the flow changes. */
void space_forget_rows(clb_solver *solver);

typedef struct {
    Vec3 u, v, w, p;
} SpaceGradients;

/* Exact for a linear flow on any mesh. */
SpaceGradients space_gradients_at(const clb_solver *solver, const FlowBox *flow, Index cell);

/* Collective. The curl of the velocity in some rows. */
clb_status space_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                           clb_error *error);

/* Collective. The same in the rank's own cells, as clb_get_own_field orders them. */
clb_status space_own_vorticity(clb_solver *solver, double *vorticity, clb_error *error);

#endif
