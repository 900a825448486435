/* The flow that a solver starts from. */
#include "base/point_tree.h"
#include "solver/solver.h"

#include <stdlib.h>

static bool is_alike(Start a, Start b)
{
    const double tolerance = 1e-10;
    return fabs(a.excess - b.excess) + fabs(a.U[0] - b.U[0]) + fabs(a.U[1] - b.U[1]) <= tolerance;
}

static clb_status initialise_row(clb_solver *solver, InitialFlow *flow, void *context, int block,
                                 int i, clb_error *error)
{
    const Basis *bases = solver->type->bases(solver, block, i);
    const Point *centres = solver->type->centres(solver, block, i);
    Start *starts = solver->row_starts;
    for (int j = 0; j < row_length(solver, block); j++) {
        const double resting = resting_pressure(solver, centres[j]);
        clb_cell cell = {.x = centres[j].x, .y = centres[j].y, .p = resting};
        flow(context, block, i, j, &cell);
        const Basis dual = dual_of(bases[j]);
        const Point u = scaled(1 / speed_unit(solver), (Point){cell.u, cell.v});
        const Start start = {(cell.p - resting) / pressure_unit(solver),
                             {dot(dual.g[0], u), dot(dual.g[1], u)}};
        if (!(norm(u) < 1 && fabs(start.excess) < (solver->type->is_compressible ? 1 : INFINITY)))
            return FAIL(error, CLB_BAD_INPUT,
                        "the initial flow in %s, u = %g, v = %g and p = %g, is far beyond the "
                        "reference speed's. Raise that speed.",
                        cell_text(solver->domain, (Extreme){0, block + 1, i, j}).text, cell.u,
                        cell.v, cell.p);
        starts[j] = start;
        if (solver->needs_alike_cells && is_alike(start, starts[0]))
            starts[j] = starts[0];
        else if (solver->needs_alike_cells && !solver->setup->unchecked)
            return FAIL(error, CLB_OUT_OF_RANGE,
                        "the initial flow varies along j in row %d, where chen with d2q21 is "
                        "unstable on this mesh. Use scheme corrected.",
                        i);
    }
    solver->type->write_equilibria(solver, block, i, starts);
    return CLB_OK;
}

static clb_status initialise_rows(clb_solver *solver, const BlockRows *some, InitialFlow *flow,
                                  void *context, clb_error *error)
{
    clb_status status = CLB_OK;
    FOR_OWN_ROWS (block, i, solver)
        if (flow && status == CLB_OK && is_among(some, block, i))
            status = initialise_row(solver, flow, context, block, i, error);
    status = team_agree(solver_team(solver), status, error);
    if (!flow || status != CLB_OK)
        solver->type->write_rest(solver);
    solver_set_steps(solver, 0);
    steadiness_forget(solver);
    return status;
}

clb_status solver_initialise(clb_solver *solver, InitialFlow *flow, void *context, clb_error *error)
{
    return initialise_rows(solver, NULL, flow, context, error);
}

typedef struct {
    clb_initial_flow *flow;
    void *context;
} UsersFlow;

static void ask_user(void *context, int block, int i, int j, clb_cell *cell)
{
    (void)block;
    const UsersFlow *user = context;
    user->flow(user->context, i, j, cell);
}

clb_status clb_initialise(clb_solver *solver, clb_initial_flow *flow, void *context,
                          clb_error *error)
{
    return solver_initialise(solver, flow ? ask_user : NULL, &(UsersFlow){flow, context}, error);
}

static void set_velocity(void *context, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const Point *velocity = context;
    cell->u = velocity->x;
    cell->v = velocity->y;
}

clb_status clb_start_uniform(clb_solver *solver, clb_point velocity, clb_error *error)
{
    return clb_initialise(solver, set_velocity, &velocity, error);
}

static void next_in_array(void *context, int block, int i, int j, clb_cell *cell)
{
    (void)block, (void)i, (void)j;
    *cell = *(*(const clb_cell **)context)++;
}

clb_status solver_set_rows(clb_solver *solver, const BlockRows *some, const clb_cell *cells,
                           clb_error *error)
{
    return initialise_rows(solver, some, next_in_array, &cells, error);
}

clb_status clb_set_own_cells(clb_solver *solver, const clb_cell *cells, clb_error *error)
{
    if (!cells)
        return FAIL(error, CLB_BAD_INPUT, "the array of cells is NULL.");
    return solver_set_rows(solver, NULL, cells, error);
}

clb_status clb_set_cells(clb_solver *solver, const clb_cell *cells, clb_error *error)
{
    return clb_set_own_cells(solver, cells ? cells + solver->domain->first_own_cell : NULL, error);
}

typedef struct {
    const clb_cell *points;
    const TreeNode *tree;
    ptrdiff_t count;
} ScatteredFlow;

static void nearest_point(void *context, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const ScatteredFlow *scattered = context;
    *cell =
        scattered->points[tree_nearest(scattered->tree, scattered->count, (Point){cell->x, cell->y})
                              ->label];
}

clb_status clb_start_from_points(clb_solver *solver, const clb_cell *points, int64_t count,
                                 clb_error *error)
{
    if (!points || count < 1)
        return FAIL(error, CLB_BAD_INPUT, "there are no points to start from.");
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(points[k].x + points[k].y))
            return FAIL(error, CLB_BAD_INPUT, "point %lld is at (%g, %g): not a finite point.",
                        (long long)k, points[k].x, points[k].y);
    TreeNode *tree = malloc((size_t)count * sizeof *tree);
    if (!tree)
        return FAIL(error, CLB_NO_MEMORY, "no memory to search %lld points.", (long long)count);
    for (ptrdiff_t k = 0; k < count; k++)
        tree[k] = (TreeNode){.at = {points[k].x, points[k].y}, .label = k};
    tree_build(tree, count);
    const clb_status status =
        clb_initialise(solver, nearest_point, &(ScatteredFlow){points, tree, count}, error);
    free(tree);
    return status;
}
