/* The flow at points that need not be cell centres. */
#include "solver/analysis/gradients.h"
#include "solver/solver.h"

#include <stdlib.h>

enum { MOST_SHARING_CELLS = 6 };

/* A point on an edge belongs to the cells on both sides, so a symmetric flow reads as symmetric. */
struct clb_probe {
    clb_solver *solver;
    Point at;
    int count;
    struct Holder {
        int block, i, j; /* the block counts from 1 */
        double outside;
    } cells[MOST_SHARING_CELLS];
};

/* How far the point lies past the cell's edges, in lengths of the edge; not positive inside. */
static double distance_outside(const Block *block, int i, int j, Point at)
{
    const Point corners[] = {*vertex_at(block, i, j), *vertex_at(block, i + 1, j),
                             *vertex_at(block, i + 1, j + 1), *vertex_at(block, i, j + 1)};
    const double turn = cross(minus(corners[2], corners[0]), minus(corners[3], corners[1]));
    double distance = -INFINITY;
    for (int k = 0; k < COUNT(corners); k++) {
        const Point edge = minus(corners[(k + 1) % COUNT(corners)], corners[k]);
        const double past = cross(minus(at, corners[k]), edge) / dot(edge, edge);
        distance = worse(distance, turn > 0 ? past : -past);
    }
    return distance;
}

/* Keeps the cells that hold the point, or else those that it lies least outside of. */
static void consider(clb_probe *probe, struct Holder cell)
{
    const double rounding = 1e-6;
    if (probe->count > 0 && cell.outside < probe->cells->outside - rounding)
        probe->count = 0;
    if (probe->count == 0 ||
        (probe->count < MOST_SHARING_CELLS && cell.outside <= probe->cells->outside + rounding))
        probe->cells[probe->count++] = cell;
}

static void search_own_cells(clb_probe *probe)
{
    const double bulge = 0.05; /* of a circle with 16 cells round */
    FOR_OWN_ROWS (b, i, probe->solver) {
        const Block *block = &probe->solver->domain->zones[b].block;
        for (int j = 0; j < block->cells[AXIS_J]; j++) {
            const double outside = distance_outside(block, i, j, probe->at);
            if (outside < bulge)
                consider(probe, (struct Holder){b + 1, i, j, fmax(outside, 0)});
        }
    }
}

/* Considers every rank's cells in turn. False if memory runs out. */
static bool pool_cells(clb_probe *probe, clb_team *team)
{
    const ptrdiff_t count = (ptrdiff_t)clb_team_ranks(team) * MOST_SHARING_CELLS;
    struct Holder *all = calloc((size_t)count, sizeof *all);
    if (!all)
        return false;
    for (int k = 0; k < probe->count; k++)
        all[clb_team_rank(team) * MOST_SHARING_CELLS + k] = probe->cells[k];
    clb_team_combine(team, CLB_OR, all, count * (ptrdiff_t)sizeof *all / 8);
    probe->count = 0;
    for (ptrdiff_t k = 0; k < count; k++)
        if (all[k].block > 0)
            consider(probe, all[k]);
    free(all);
    return true;
}

clb_status clb_probe_create(clb_solver *solver, clb_point at, clb_probe **probe, clb_error *error)
{
    Team *team = solver_team(solver);
    clb_probe *made = calloc(1, sizeof *made);
    *probe = NULL;
    if (made) {
        *made = (clb_probe){.solver = solver, .at = at};
        search_own_cells(made);
    }
    if (!made || !pool_cells(made, team)) {
        free(made);
        return clb_team_agree(team, FAIL(error, CLB_NO_MEMORY, "no memory for a probe."), error);
    }
    if (made->count == 0) {
        free(made);
        return FAIL(error, CLB_BAD_INPUT, "(%g, %g) is outside the mesh. Move it into the fluid.",
                    at.x, at.y);
    }
    *probe = made;
    return CLB_OK;
}

/* The cell's values, continued along their gradients. The field is planned afresh each time, since
 * clb_solver_change may have changed the joins. */
clb_status clb_probe_read(clb_probe *probe, clb_cell *flow, clb_error *error)
{
    const Domain *domain = probe->solver->domain;
    const struct Holder *cells = probe->cells;
    FieldBox boxes[MOST_SHARING_CELLS];
    for (int k = 0; k < probe->count; k++)
        boxes[k] = gradients_box(domain, cells[k].block - 1, (Range){cells[k].i, cells[k].i + 1},
                                 (Range){cells[k].j, cells[k].j + 1});
    CellField near;
    const clb_status status = gradients_gather(probe->solver, boxes, probe->count, &near, error);
    *flow = (clb_cell){.x = probe->at.x, .y = probe->at.y};
    for (int k = 0; k < probe->count && status == CLB_OK; k++) {
        const clb_cell *cell = cell_field_at(&near, k, cells[k].i, cells[k].j);
        const Gradients slope = gradients_at(domain, &near, k, cells[k].i, cells[k].j);
        const Point offset = minus(probe->at, (Point){cell->x, cell->y});
        flow->u += (cell->u + dot(slope.u, offset)) / probe->count;
        flow->v += (cell->v + dot(slope.v, offset)) / probe->count;
        flow->p += (cell->p + dot(slope.p, offset)) / probe->count;
    }
    cell_field_free(&near);
    return status;
}

void clb_probe_destroy(clb_probe *probe) { free(probe); }
