#include "mesh/cuts.h"

#include "base/error.h"

/* How many cells at one end of the side lie against those at its other end. */
static int cells_in_cut(const clb_mesh *mesh, clb_side side)
{
    const double share_of_a_cell = 1e-4;
    const int axis = axis_of(side), across = is_low(side) ? 0 : mesh->cells[axis];
    const int last = mesh->cells[1 - axis];
    int matched = 0;
    for (; 2 * matched < last; matched++) {
        const Point here = vertex_on(mesh, axis, across, matched);
        const double gap = norm(minus(vertex_on(mesh, axis, across, last - matched), here));
        const double cell = norm(minus(vertex_on(mesh, axis, across, matched + 1), here));
        if (!(gap < share_of_a_cell * cell))
            break;
    }
    return max_int(matched - 1, 0);
}

clb_status mesh_check_cuts(const clb_mesh *mesh, clb_error *error)
{
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const int cells = cells_in_cut(mesh, side);
        /* With a seam it is an O-grid round a thin plate or a cusp, and the side is all wall. */
        if (cells > 0 && !mesh_has_seam(mesh, 1 - axis_of(side)))
            return FAIL(error, CLB_BAD_INPUT,
                        "mesh: the first and last %d cells of side %s lie against each other. "
                        "That is a C-grid's wake cut, which is not supported. Use an O-grid.",
                        cells, side_names[side]);
    }
    return CLB_OK;
}
