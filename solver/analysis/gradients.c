#include "solver/analysis/gradients.h"

#include "solver/analysis/space_gradients.h"
#include "solver/solver.h"

#include <stdlib.h>

FieldBox gradients_box(const Domain *domain, int block, Range rows, Range columns)
{
    const int *cells = domain->zones[block].block.cells;
    return (FieldBox){
        .block = block,
        .cells = {gradients_reach(rows, cells[AXIS_I]), gradients_reach(columns, cells[AXIS_J])}};
}

static const void *flow_in_row(void *context, int block, int i)
{
    clb_solver *solver = context;
    solver_read_cells(solver, block, i, solver->row_in_transit);
    return solver->row_in_transit;
}

clb_status gradients_gather(clb_solver *solver, const FieldBox *boxes, int box_count,
                            CellField *flow, clb_error *error)
{
    const Components cell = {.count = sizeof(clb_cell) / sizeof(double),
                             .first_vector = offsetof(clb_cell, u) / sizeof(double),
                             .vectors = 1};
    *flow = (CellField){0};
    team_announce(solver_team(solver), (RankRequest){.kind = REQUEST_GRADIENTS});
    TRY(solver_begin_observing(solver, error));
    if (!cell_field_init(flow, solver->domain, cell, boxes, box_count))
        return team_agree(solver_team(solver),
                          FAIL(error, CLB_NO_MEMORY, "no memory for the flow's gradients."), error);
    cell_field_gather(flow, flow_in_row, solver);
    return CLB_OK;
}

void gradients_serve(clb_solver *solver)
{
    if (is_3d(solver)) {
        FlowBox box;
        space_gather(solver, 0, (IndexBox){0}, &box, NULL);
        free(box.cells);
        return;
    }
    CellField flow;
    gradients_gather(solver, &(FieldBox){0}, 0, &flow, NULL);
    cell_field_free(&flow);
}

/* Of the centre and the flow, along one index. False if the mesh is one cell wide that way. */
static inline bool differentiate(const Domain *domain, const CellField *flow, int box,
                                 const int at[AXES], int axis, clb_cell *sum)
{
    const Zone *zone = &domain->zones[flow->boxes[box].block];
    const Face *low = &zone->faces[side_at(axis, true)][at[1 - axis]];
    const Face *high = &zone->faces[side_at(axis, false)][at[1 - axis]];
    const int cells = zone->block.cells[axis];
    const int first = low->boundary == JOINED ? -1 : 0, last = cells - (high->boundary != JOINED);
    const Difference difference = difference_at(at[axis], first, last);
    *sum = (clb_cell){0};
    for (int k = 0; k < STENCIL; k++) {
        const int index = difference.index[k];
        const clb_cell *cell = cell_field_at(flow, box, axis == AXIS_I ? index : at[AXIS_I],
                                             axis == AXIS_J ? index : at[AXIS_J]);
        /* A ghost holds the centre of the real cell, which may lie a period away. */
        Point centre = {cell->x, cell->y};
        if (index < 0 || index == cells)
            centre = moved(domain->motions[(index < 0 ? low : high)->motion], centre);
        const double w = difference.weight[k];
        *sum = (clb_cell){sum->x + w * centre.x, sum->y + w * centre.y, sum->u + w * cell->u,
                          sum->v + w * cell->v, sum->p + w * cell->p};
    }
    return last > first;
}

/* grad f = g^i df/di + g^j df/dj, where g^i and g^j are dual to dx/di and dx/dj. */
Gradients gradients_at(const Domain *domain, const CellField *flow, int box, int i, int j)
{
    const int at[AXES] = {i, j};
    clb_cell by_i, by_j;
    const bool has_i = differentiate(domain, flow, box, at, AXIS_I, &by_i);
    const bool has_j = differentiate(domain, flow, box, at, AXIS_J, &by_j);
    if (!has_i && !has_j)
        return (Gradients){{0, 0}, {0, 0}, {0, 0}};
    /* Without a difference along one index, the flow is taken not to vary that way. */
    const Point along_i = {by_i.x, by_i.y}, along_j = {by_j.x, by_j.y};
    const Basis dual =
        dual_of((Basis){{has_i ? along_i : left_of(along_j), has_j ? along_j : left_of(along_i)}});
    return (Gradients){combine(dual, by_i.u, by_j.u), combine(dual, by_i.v, by_j.v),
                       combine(dual, by_i.p, by_j.p)};
}

/* It gathers a slab of rows at a time, so that it needs little memory on any mesh. */
clb_status gradients_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                               clb_error *error)
{
    if (is_3d(solver))
        return space_vorticity(solver, block, rows, vorticity, error);
    const int columns = cells_of(solver, block)[AXIS_J];
    const int slab_cells = 1 << 14, height = max_int(slab_cells / columns, 16);
    clb_status status = CLB_OK;
    for (int first = rows.begin; first < rows.end && status == CLB_OK; first += height) {
        const Range slab = {first, min_int(first + height, rows.end)};
        const FieldBox box = gradients_box(solver->domain, block, slab, (Range){0, columns});
        CellField flow;
        status = gradients_gather(solver, &box, 1, &flow, error);
        for (int i = slab.begin; i < slab.end && status == CLB_OK; i++)
            for (int j = 0; j < columns; j++) {
                const Gradients gradients = gradients_at(solver->domain, &flow, 0, i, j);
                *vorticity++ = gradients.v.x - gradients.u.y;
            }
        cell_field_free(&flow);
    }
    return status;
}
