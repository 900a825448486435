/* A block's flow and its gradients, a row at a time, so that no output needs a whole-mesh array. It
 * needs only the public API, so both libraries use it. */
#ifndef CURVLB_SOLVER_ANALYSIS_FLOW_ROWS_H
#define CURVLB_SOLVER_ANALYSIS_FLOW_ROWS_H

#include "base/block.h"
#include "curvlb.h"

enum { STENCIL = 3 };

/* The neighbours and weights of a second-order derivative along one index. */
typedef struct {
    int index[STENCIL];
    double weight[STENCIL];
} Difference;

typedef struct {
    clb_solver *solver;
    int number; /* of the block, from 1 */
    Block block;
    bool seam[AXES];
    const clb_cell *row; /* the one selected */
    Point *line;         /* of vertices, as last fetched */

    Difference across;
    clb_cell *slots[STENCIL]; /* slot k holds row held[k] */
    int held[STENCIL];
} FlowRows;

typedef struct {
    Point u, v, p;
} Gradients;

/* Free it even if this fails. */
clb_status flow_rows_init(FlowRows *rows, clb_solver *solver, int block, clb_error *error);
void flow_rows_free(FlowRows *rows);

/* Call it when the flow has changed. */
void flow_rows_forget(FlowRows *rows);
/* Cheapest in rising order. */
clb_status flow_rows_select(FlowRows *rows, int i, clb_error *error);
clb_status flow_rows_fetch_line(FlowRows *rows, int i, clb_error *error);

/* In cell j of the selected row. Exact for a linear field on any mesh. */
Gradients gradients_at(const FlowRows *rows, int j);
double vorticity_at(const FlowRows *rows, int j);

#endif
