#include "solver/analysis/space_gradients.h"

#include "mesh/far_cells.h"
#include "mesh/space/metric3.h"
#include "mesh/space/turning.h"
#include "solver/analysis/gradients.h"
#include "solver/solver.h"

#include <stdlib.h>
#include <string.h>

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

/* The real cell that an index stands for, and the join on the way to it, if any. False past a
 * boundary or an edge. */
static bool locate(const Domain *domain, int block, Index cell, CellRef *ref, const Face **join)
{
    *ref = ref_at(block, cell);
    int across = -1;
    for (int m = 0; m < INDICES; m++) {
        ref->at[m] = clamp_int(cell.at[m], 0, domain->zones[block].block.cells[m] - 1);
        if (ref->at[m] != cell.at[m] && across >= 0)
            return false;
        across = ref->at[m] != cell.at[m] ? m : across;
    }
    *join = across < 0 ? NULL : end_of_line(domain, block, ref->index, across, cell.at[across] < 0);
    return !*join || !domain_step(domain, ref, across, cell.at[across] < 0 ? -1 : 1);
}

/* Leaves the values alone if there is no such cell, or if it is another rank's and `far` is NULL. A
 * ghost is moved to this side of a periodic join. False without memory. */
static bool fetch(clb_solver *solver, const FarCells *far, int block, Index cell,
                  CellValues *values)
{
    const Domain *domain = solver->domain;
    CellRef ref;
    const Face *join = NULL;
    if (!locate(domain, block, cell, &ref, &join) || (!far && is_far(domain, ref.block, ref.index)))
        return true;
    if (far && is_far(domain, ref.block, ref.index)) {
        *values = get_cell(far_cell(far, cell_number(domain, ref)), 3);
    } else {
        const double *row = kept_row(solver, ref.block, ref.at[AXIS_I]);
        if (!row)
            return false;
        const ptrdiff_t n = box_number(row_box(solver, ref.block, ref.at[AXIS_I]), ref.index);
        *values = get_cell(row + n * cell_numbers(3), 3);
    }
    if (join) {
        values->at = moved3(domain->motions3[join->motion], values->at);
        values->velocity = seen_vector(ref, values->velocity);
    }
    return true;
}

static IndexBox reach_of(const clb_solver *solver, int block, IndexBox cells)
{
    for (int m = 0; m < INDICES; m++) {
        const Range wide = gradients_reach((Range){cells.begin.at[m], cells.end.at[m]},
                                           cells_of(solver, block)[m]);
        cells.begin.at[m] = wide.begin, cells.end.at[m] = wide.end;
    }
    return cells;
}

static clb_status fill_box(clb_solver *solver, const FarCells *far, FlowBox *flow, clb_error *error)
{
    CellValues *values = flow->cells = calloc((size_t)box_count(flow->box), sizeof *values);
    bool has_memory = values;
    FOR_BOX (cell, flow->box)
        has_memory = has_memory && fetch(solver, far, flow->block, cell, values++);
    return has_memory ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the flow's gradients.");
}

clb_status space_gather(clb_solver *solver, int block, IndexBox cells, FlowBox *flow,
                        clb_error *error)
{
    Team *team = solver_team(solver);
    *flow = (FlowBox){block, reach_of(solver, block, cells), NULL};
    team_announce(team, (RankRequest){.kind = REQUEST_GRADIENTS});
    /* A broadcast would do nothing while rank 0 leads. */
    if (clb_team_rank(team) > 0)
        memset(flow, 0, sizeof *flow);
    clb_team_combine(team, CLB_OR, flow, sizeof *flow / sizeof(int64_t));
    TRY(solver_begin_observing(solver, error));
    TRY(team_compare(team, fill_box(solver, NULL, flow, error), error));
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

/* Fills an array over `given`, a slab of the domain's rows at a time. It is collective unless `far`
 * holds all that the rank lacks. */
static clb_status vorticity_in(clb_solver *solver, const FarCells *far, int block, IndexBox given,
                               double *vorticity, clb_error *error)
{
    enum { SLAB_ROWS = 8 };
    const Zone *zone = &solver->domain->zones[block];
    const IndexBox all = box_turned(zone, given);
    clb_status status = CLB_OK;
    for (IndexBox slab = all;
         box_count(all) > 0 && slab.begin.at[AXIS_I] < all.end.at[AXIS_I] && status == CLB_OK;
         slab.begin.at[AXIS_I] += SLAB_ROWS) {
        slab.end.at[AXIS_I] = min_int(slab.begin.at[AXIS_I] + SLAB_ROWS, all.end.at[AXIS_I]);
        FlowBox flow = {block, reach_of(solver, block, slab), NULL};
        status = far ? fill_box(solver, far, &flow, error)
                     : space_gather(solver, block, slab, &flow, error);
        if (status == CLB_OK)
            FOR_BOX (cell, slab) {
                const SpaceGradients d = space_gradients_at(solver, &flow, cell);
                put_vector(vorticity + 3 * box_number(given, index_as_given(zone, cell)),
                           (Vec3){d.w.y - d.v.z, d.u.z - d.w.x, d.v.x - d.u.y}, 3);
            }
        free(flow.cells);
    }
    return status;
}

clb_status space_vorticity(clb_solver *solver, int block, Range rows, double *vorticity,
                           clb_error *error)
{
    const IndexBox given = given_rows(&solver->domain->zones[block], rows.begin, length_of(rows));
    return vorticity_in(solver, NULL, block, given, vorticity, error);
}

/* Collective. Fetches the cells round the rank's own. False without memory. */
static bool fetch_surroundings(clb_solver *solver, FarCells *far)
{
    const Domain *domain = solver->domain;
    for (int b = 0; b < domain->count; b++) {
        const IndexBox own = own_box(&domain->zones[b]), reach = reach_of(solver, b, own);
        CellRef ref;
        const Face *join = NULL;
        if (box_count(own) > 0)
            FOR_BOX (cell, reach)
                if (!box_holds(own, cell) && locate(domain, b, cell, &ref, &join))
                    far_cells_want(far, ref.block, ref.index);
    }
    if (!far_cells_arrange(far))
        return false;
    for (int k = 0; k < far->scatter.owed_count; k++) {
        const Segment *run = &far->scatter.owed[k];
        const double *row = kept_row(solver, run->block, run->i);
        if (!row)
            return false;
        memcpy(scatter_to_pack(&far->scatter, k), row + (ptrdiff_t)run->first * cell_numbers(3),
               (size_t)(run->count * far->cell_bytes));
    }
    if (!team_roll_call(team_of(domain)))
        return false;
    far_cells_swap(far);
    return true;
}

clb_status space_own_vorticity(clb_solver *solver, double *vorticity, clb_error *error)
{
    TRY(solver_begin_observing(solver, error));
    FarCells far = {.domain = solver->domain, .cell_bytes = sizeof(CellValues)};
    clb_status status = fetch_surroundings(solver, &far)
                            ? CLB_OK
                            : FAIL(error, CLB_NO_MEMORY, "no memory for the flow's gradients.");
    for (int b = 0; b < solver->domain->count && status == CLB_OK; b++) {
        const Zone *zone = &solver->domain->zones[b];
        status = vorticity_in(solver, &far, b, box_as_given(zone, own_box(zone)), vorticity, error);
        vorticity += 3 * box_count(own_box(zone));
    }
    scatter_free(&far.scatter);
    return team_agree(solver_team(solver), status, error);
}
