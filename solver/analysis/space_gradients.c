#include "solver/analysis/space_gradients.h"

#include "mesh/space/metric3.h"
#include "solver/analysis/gradients.h"
#include "solver/solver.h"

#include <stdlib.h>

static ptrdiff_t rows_in(const Domain *domain)
{
    return domain->partition.first_row[domain->count];
}

void space_forget_rows(clb_solver *solver)
{
    for (ptrdiff_t row = 0; solver->kept_rows && row < rows_in(solver->domain); row++)
        free(solver->kept_rows[row]);
    free((void *)solver->kept_rows);
    solver->kept_rows = NULL;
}

/* One of the rank's own. NULL without memory. */
static const double *kept_row(clb_solver *solver, int block, int i)
{
    if (!solver->kept_rows &&
        !(solver->kept_rows = (double **)calloc((size_t)rows_in(solver->domain), sizeof(double *))))
        return NULL;
    double **row = &solver->kept_rows[solver->domain->partition.first_row[block] + i];
    if (!*row && (*row = malloc((size_t)row_length(solver, block) * (size_t)cell_numbers(3) *
                                sizeof(double))))
        solver_read_cells(solver, block, i, *row);
    return *row;
}

/* The face at one end of a cell's line along an axis. */
static const Face *end_of_line(const Domain *domain, int block, Index cell, int axis, bool low)
{
    cell.at[axis] = low ? 0 : domain->zones[block].block.cells[axis] - 1;
    return face_at(domain, (FaceRef){block, side_at(axis, low), cell});
}

/* Leaves the values alone if the cell is another rank's, or lies past a boundary or an edge. A
 * ghost is moved to this side of a periodic join. False without memory. */
static bool fetch(clb_solver *solver, int block, Index cell, CellValues *values)
{
    const Domain *domain = solver->domain;
    CellRef ref = ref_at(block, cell);
    int across = -1;
    for (int m = 0; m < INDICES; m++) {
        ref.at[m] = clamp_int(cell.at[m], 0, cells_of(solver, block)[m] - 1);
        if (ref.at[m] != cell.at[m] && across >= 0)
            return true;
        across = ref.at[m] != cell.at[m] ? m : across;
    }
    const Face *join =
        across < 0 ? NULL : end_of_line(domain, block, ref.index, across, cell.at[across] < 0);
    if ((join && domain_step(domain, &ref, across, cell.at[across] < 0 ? -1 : 1)) ||
        !owns_row(domain, ref.block, ref.at[AXIS_I]))
        return true;
    const double *row = kept_row(solver, ref.block, ref.at[AXIS_I]);
    if (!row)
        return false;
    const ptrdiff_t n = box_number(row_box(solver, ref.block, ref.at[AXIS_I]), ref.index);
    *values = get_cell(row + n * cell_numbers(3), 3);
    if (join) {
        values->at = moved3(domain->motions3[join->motion], values->at);
        values->velocity = seen_vector(ref, values->velocity);
    }
    return true;
}

clb_status space_gather(clb_solver *solver, int block, IndexBox cells, FlowBox *flow,
                        clb_error *error)
{
    Team *team = solver_team(solver);
    *flow = (FlowBox){.block = block};
    for (int m = 0; m < INDICES; m++) {
        const Range wide = gradients_reach((Range){cells.begin.at[m], cells.end.at[m]},
                                           cells_of(solver, block)[m]);
        flow->box.begin.at[m] = wide.begin, flow->box.end.at[m] = wide.end;
    }
    team_announce(team, (RankRequest){.kind = REQUEST_GRADIENTS});
    clb_team_broadcast(team, flow, sizeof *flow);
    TRY(solver_begin_observing(solver, error));
    CellValues *values = flow->cells = calloc((size_t)box_count(flow->box), sizeof *values);
    bool has_memory = values;
    FOR_BOX (cell, flow->box)
        has_memory = has_memory && fetch(solver, flow->block, cell, values++);
    TRY(team_compare(team,
                     has_memory ? CLB_OK
                                : FAIL(error, CLB_NO_MEMORY, "no memory for the flow's gradients."),
                     error));
    clb_team_combine(team, CLB_OR, flow->cells, box_count(flow->box) * cell_numbers(3));
    return CLB_OK;
}

/* Of the centre and the flow, along one index. Where the mesh is one cell wide, the flow is taken
 * not to vary that way. */
static CellValues differentiate(const Domain *domain, const FlowBox *flow, Index cell, int axis)
{
    const bool joins_low = end_of_line(domain, flow->block, cell, axis, true)->boundary == JOINED;
    const bool joins_high = end_of_line(domain, flow->block, cell, axis, false)->boundary == JOINED;
    const int first = joins_low ? -1 : 0;
    const int last = domain->zones[flow->block].block.cells[axis] - !joins_high;
    CellValues sum = {0};
    if (last == first) {
        sum.at = face_shape3(domain, (FaceRef){flow->block, side_at(axis, true), cell}).normal;
        return sum;
    }
    const Difference difference = difference_at(cell.at[axis], first, last);
    for (int k = 0; k < STENCIL; k++) {
        cell.at[axis] = difference.index[k];
        const CellValues *near = &flow->cells[box_number(flow->box, cell)];
        const double weight = difference.weight[k];
        sum = (CellValues){vec3_plus(sum.at, vec3_scaled(weight, near->at)),
                           vec3_plus(sum.velocity, vec3_scaled(weight, near->velocity)),
                           sum.pressure + weight * near->pressure};
    }
    return sum;
}

/* grad f = g^m df/dm,  where the g^m are dual to the dx/dm. */
SpaceGradients space_gradients_at(const clb_solver *solver, const FlowBox *flow, Index cell)
{
    Basis3 basis;
    double u[INDICES], v[INDICES], w[INDICES], p[INDICES];
    for (int m = 0; m < INDICES; m++) {
        const CellValues by = differentiate(solver->domain, flow, cell, m);
        basis.g[m] = by.at;
        u[m] = by.velocity.x, v[m] = by.velocity.y, w[m] = by.velocity.z, p[m] = by.pressure;
    }
    const Basis3 dual = dual3(basis);
    return (SpaceGradients){combine3(dual, u), combine3(dual, v), combine3(dual, w),
                            combine3(dual, p)};
}

clb_status space_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                           clb_error *error)
{
    enum { SLAB_ROWS = 8 };
    clb_status status = CLB_OK;
    for (int first = rows.begin; first < rows.end && status == CLB_OK; first += SLAB_ROWS) {
        const IndexBox slab = rows_box(&solver->domain->zones[block].block,
                                       (Range){first, min_int(first + SLAB_ROWS, rows.end)});
        FlowBox flow;
        if ((status = space_gather(solver, block, slab, &flow, error)) == CLB_OK)
            FOR_BOX (cell, slab) {
                const SpaceGradients d = space_gradients_at(solver, &flow, cell);
                vorticity =
                    put_vector(vorticity, (Vec3){d.w.y - d.v.z, d.u.z - d.w.x, d.v.x - d.u.y}, 3);
            }
        free(flow.cells);
    }
    return status;
}
