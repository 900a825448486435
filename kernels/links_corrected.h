/* What the boundary rules of scheme `corrected` share. */
#ifndef CURVLB_KERNELS_LINKS_CORRECTED_H
#define CURVLB_KERNELS_LINKS_CORRECTED_H

#include "kernels/problem.h"

enum { Q = 9, NO_SIDE = -1 };

typedef struct {
    int at[AXES];
} Cell;

static inline Cell upstream_of(Cell cell, int alpha)
{
    return (Cell){{cell.at[AXIS_I] - step_i[alpha], cell.at[AXIS_J] - step_j[alpha]}};
}

static inline Slot slot_of(Cell served, Cell cell, int value)
{
    return (Slot){cell.at[AXIS_I] - served.at[AXIS_I], cell.at[AXIS_J] - served.at[AXIS_J], value};
}

static inline Site site_of(const Problem *problem, Cell cell)
{
    return site_of_basis(metric_basis(&problem->metric, cell.at[AXIS_I], cell.at[AXIS_J]));
}

static inline int side_beyond(const Problem *problem, Cell cell, int axis)
{
    const int index = cell.at[axis];
    if (problem->metric.periodic[axis] || (index >= 0 && index < problem->metric.mesh->cells[axis]))
        return NO_SIDE;
    return (int)side_at(axis, index < 0);
}

/* The real cell nearest to a ghost, or the ghost itself if it is a periodic image. */
static inline Cell nearest_real(const Problem *problem, Cell cell)
{
    for (int axis = 0; axis < AXES; axis++)
        if (side_beyond(problem, cell, axis) != NO_SIDE)
            cell.at[axis] = clamp_int(cell.at[axis], 0, problem->metric.mesh->cells[axis] - 1);
    return cell;
}

/* Each adds terms to the newest link, which serves `cell`. */

/* What an outlet's ghost holds. */
void links_add_outlet_terms(const Problem *problem, clb_side side, Cell cell, Cell ghost, int alpha,
                            Links *links);
void links_add_slip_terms(const Problem *problem, clb_side side, Cell cell, int alpha,
                          Links *links);
/* `weight` times the normal K that a flow along a slanted slip wall has at the wall. */
void links_add_slip_kept(const Problem *problem, clb_side side, Cell cell, double weight,
                         Links *links);

#endif
