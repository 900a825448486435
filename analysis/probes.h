/* The flow at points that need not be cell centres. */
#ifndef CURVLB_IO_PROBES_H
#define CURVLB_IO_PROBES_H

#include "analysis/flow_rows.h"

enum { MOST_SHARING_CELLS = 4 };

/* A point on an edge belongs to the cells on both sides, so a symmetric flow reads as symmetric. */
typedef struct {
    Point at;
    int count;
    int cells[MOST_SHARING_CELLS][AXES];
} ProbeSite;

/* False if the point is outside the mesh. One on a curved side, just past a cell's edge, is inside.
 */
bool locate_probe(const clb_mesh *mesh, Point at, ProbeSite *site);

/* Second order: the cell's values, continued along their gradients. */
clb_status read_probe(FlowRows *rows, ProbeSite site, clb_cell *flow, clb_error *error);

#endif
