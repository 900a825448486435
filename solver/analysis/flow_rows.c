#include "solver/analysis/flow_rows.h"

#include "base/error.h"
#include "mesh/views.h"

#include <stdlib.h>

static Difference difference_at(int k, int count, bool seam)
{
    if (seam)
        return (Difference){{wrap_index(k - 1, count), k, wrap_index(k + 1, count)},
                            {-0.5, 0, 0.5}};
    if (count < STENCIL)
        return (Difference){{0, count - 1, count - 1}, {-1, 1, 0}};
    if (k == 0)
        return (Difference){{0, 1, 2}, {-1.5, 2, -0.5}};
    if (k == count - 1)
        return (Difference){{k - 2, k - 1, k}, {0.5, -2, 1.5}};
    return (Difference){{k - 1, k, k + 1}, {-0.5, 0, 0.5}};
}

void flow_rows_forget(FlowRows *rows)
{
    for (int k = 0; k < STENCIL; k++)
        rows->held[k] = -1;
}

clb_status flow_rows_init(FlowRows *rows, clb_solver *solver, int number, clb_error *error)
{
    const Block block = block_of(clb_solver_mesh(solver), number);
    *rows = (FlowRows){.solver = solver,
                       .number = number,
                       .block = block,
                       .seam = {block_has_seam(&block, AXIS_I), block_has_seam(&block, AXIS_J)}};
    flow_rows_forget(rows);
    for (int k = 0; k < STENCIL; k++)
        if (!(rows->slots[k] = calloc((size_t)block.cells[AXIS_J], sizeof(clb_cell))))
            return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the flow.");
    rows->line = calloc((size_t)block.cells[AXIS_J] + 1, sizeof(Point));
    return rows->line ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a line of vertices.");
}

void flow_rows_free(FlowRows *rows)
{
    for (int k = 0; k < STENCIL; k++)
        free(rows->slots[k]);
    free(rows->line);
    *rows = (FlowRows){0};
}

static clb_status fill_slot(FlowRows *rows, int slot, int i, clb_error *error)
{
    for (int later = slot; later < STENCIL; later++) {
        if (rows->held[later] != i)
            continue;
        clb_cell *cells = rows->slots[later];
        rows->slots[later] = rows->slots[slot];
        rows->held[later] = rows->held[slot];
        rows->slots[slot] = cells;
        rows->held[slot] = i;
        return CLB_OK;
    }
    rows->held[slot] = i;
    return clb_get_block_cells(rows->solver, rows->number, i, 1, rows->slots[slot], error);
}

clb_status flow_rows_select(FlowRows *rows, int i, clb_error *error)
{
    rows->across = difference_at(i, rows->block.cells[AXIS_I], rows->seam[AXIS_I]);
    for (int k = 0; k < STENCIL; k++) {
        TRY(fill_slot(rows, k, rows->across.index[k], error));
        if (rows->across.index[k] == i)
            rows->row = rows->slots[k];
    }
    return CLB_OK;
}

clb_status flow_rows_fetch_line(FlowRows *rows, int i, clb_error *error)
{
    return clb_mesh_get_vertices(clb_solver_mesh(rows->solver), rows->number, i, 1, rows->line,
                                 error);
}

static clb_cell added(clb_cell sum, double weight, clb_cell cell)
{
    return (clb_cell){sum.x + weight * cell.x, sum.y + weight * cell.y, sum.u + weight * cell.u,
                      sum.v + weight * cell.v, sum.p + weight * cell.p};
}

Gradients gradients_at(const FlowRows *rows, int j)
{
    const Difference along = difference_at(j, rows->block.cells[AXIS_J], rows->seam[AXIS_J]);
    clb_cell by_i = {0}, by_j = {0};
    for (int k = 0; k < STENCIL; k++) {
        by_i = added(by_i, rows->across.weight[k], rows->slots[k][j]);
        by_j = added(by_j, along.weight[k], rows->row[along.index[k]]);
    }
    Point g[AXES] = {{by_i.x, by_i.y}, {by_j.x, by_j.y}};
    /* A block one cell wide has no difference that way, and is taken not to vary that way. */
    if (cells_in(&rows->block) == 1)
        return (Gradients){{0, 0}, {0, 0}, {0, 0}};
    for (int axis = 0; axis < AXES; axis++)
        if (rows->block.cells[axis] == 1)
            g[axis] = left_of(g[1 - axis]);
    const double inverse = 1 / cross(g[0], g[1]);
    const Point first = scaled(-inverse, left_of(g[1])), second = scaled(inverse, left_of(g[0]));
    return (Gradients){plus(scaled(by_i.u, first), scaled(by_j.u, second)),
                       plus(scaled(by_i.v, first), scaled(by_j.v, second)),
                       plus(scaled(by_i.p, first), scaled(by_j.p, second))};
}

double vorticity_at(const FlowRows *rows, int j)
{
    const Gradients gradients = gradients_at(rows, j);
    return gradients.v.x - gradients.u.y;
}
