/* The flow's gradients, by second-order differences between cell centres: central ones inside a
 * block and across its joins, and one-sided ones beside a boundary. */
#ifndef CURVLB_SOLVER_ANALYSIS_GRADIENTS_H
#define CURVLB_SOLVER_ANALYSIS_GRADIENTS_H

#include "layouts/cell_field.h"

enum { STENCIL = 3 };

/* One more cell at each end, and at a block's side enough for a one-sided difference. */
static inline Range gradients_reach(Range range, int cells)
{
    return (Range){max_int(min_int(range.begin - 1, cells - STENCIL), -1),
                   min_int(max_int(range.end + 1, STENCIL), cells + 1)};
}

/* The cells that a derivative along one index reads, and their weights. */
typedef struct {
    int index[STENCIL];
    double weight[STENCIL];
} Difference;

/* At cell k of a line whose cells, with any ghosts past joins, run from `first` to `last`. */
static inline Difference difference_at(int k, int first, int last)
{
    if (last - first + 1 < STENCIL)
        return (Difference){{first, last, last}, {-1, 1, 0}};
    if (k == first)
        return (Difference){{k, k + 1, k + 2}, {-1.5, 2, -0.5}};
    if (k == last)
        return (Difference){{k - 2, k - 1, k}, {0.5, -2, 1.5}};
    return (Difference){{k - 1, k, k + 1}, {-0.5, 0, 0.5}};
}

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

/* Collective. dv/dx - du/dy, or the whole curl in 3D, in some rows of a block, which counts from 0.
 */
clb_status gradients_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                               clb_error *error);

#endif
