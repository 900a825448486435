/* The flow that a solver starts from. */
#include "base/point_tree.h"
#include "solver/solver.h"

#include <stdlib.h>

static clb_status refuse_flow(const clb_solver *solver, int block, Index index, CellValues cell,
                              clb_error *error)
{
    clb_error w = {""};
    if (is_3d(solver))
        error_explain(&w, ", w = %g", cell.velocity.z);
    return FAIL(error, CLB_BAD_INPUT,
                "the initial flow in %s, u = %g, v = %g%s and p = %g, is far beyond the "
                "reference speed's. Raise that speed.",
                solver_cell_text(solver, block, index).text, cell.velocity.x, cell.velocity.y,
                w.message, cell.pressure);
}

static clb_status initialise_row(clb_solver *solver, InitialFlow *flow, void *context, int block,
                                 int i, clb_error *error)
{
    const IndexBox row = row_box(solver, block, i);
    access_of(solver)->read_centres(solver, block, i, solver->row_points);
    FOR_BOX (index, row) {
        const ptrdiff_t n = box_number(row, index);
        const double resting = resting_pressure(solver, solver->row_points[n]);
        CellValues cell = {.at = solver->row_points[n], .pressure = resting};
        flow(context, block, index, &cell);
        if (!is_3d(solver) && cell.velocity.z != 0)
            return FAIL(error, CLB_BAD_INPUT, "the initial flow has w = %g, but the mesh is 2D.",
                        cell.velocity.z);
        const CartesianFlow start = {(cell.pressure - resting) / pressure_unit(solver),
                                     vec3_scaled(1 / speed_unit(solver), cell.velocity)};
        if (!(vec3_norm(start.velocity) < 1 &&
              fabs(start.excess) < (solver->type->is_compressible ? 1 : INFINITY)))
            return refuse_flow(solver, block, index, cell, error);
        solver->row_flows[n] = start;
    }
    if (solver->needs_alike_cells && !solver->setup->unchecked &&
        !plane_row_is_alike(solver, block, i, solver->row_flows))
        return FAIL(error, CLB_OUT_OF_RANGE,
                    "the initial flow varies along j in row %d, where chen with d2q21 is "
                    "unstable on this mesh. Use scheme corrected.",
                    i);
    access_of(solver)->write_flow(solver, block, i, solver->row_flows);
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
    clb_initial_flow *of_cell;
    clb_flow_function *of_point;
    void *context;
} UsersFlow;

static void ask_for_cell(void *context, int block, Index index, CellValues *cell)
{
    (void)block;
    const UsersFlow *user = context;
    clb_cell plane = {.x = cell->at.x, .y = cell->at.y, .p = cell->pressure};
    user->of_cell(user->context, index.at[AXIS_I], index.at[AXIS_J], &plane);
    *cell = (CellValues){cell->at, {plane.u, plane.v, 0}, plane.p};
}

clb_status clb_initialise(clb_solver *solver, clb_initial_flow *flow, void *context,
                          clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_cell", "clb_start_from_function", error));
    return solver_initialise(solver, flow ? ask_for_cell : NULL, &(UsersFlow){flow, NULL, context},
                             error);
}

static void ask_for_point(void *context, int block, Index index, CellValues *cell)
{
    (void)block, (void)index;
    const UsersFlow *user = context;
    double at[3], velocity[3] = {0};
    put_vector(at, cell->at, 3);
    user->of_point(user->context, at, velocity, &cell->pressure);
    cell->velocity = get_vector(velocity, 3);
}

clb_status clb_start_from_function(clb_solver *solver, clb_flow_function *flow, void *context,
                                   clb_error *error)
{
    return solver_initialise(solver, flow ? ask_for_point : NULL, &(UsersFlow){NULL, flow, context},
                             error);
}

static void set_velocity(void *context, int block, Index index, CellValues *cell)
{
    (void)block, (void)index;
    cell->velocity = *(const Vec3 *)context;
}

clb_status clb_start_stream(clb_solver *solver, const double velocity[3], clb_error *error)
{
    if (!velocity)
        return FAIL(error, CLB_BAD_INPUT, "clb_start_stream: the velocity is NULL.");
    Vec3 stream = get_vector(velocity, 3);
    return solver_initialise(solver, set_velocity, &stream, error);
}

clb_status clb_start_uniform(clb_solver *solver, clb_point velocity, clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_point", "clb_start_stream", error));
    return clb_start_stream(solver, (double[]){velocity.x, velocity.y, 0}, error);
}

typedef struct {
    const double *numbers;
    int axes;
    const TreeNode *tree; /* of the samples, if they are scattered */
    ptrdiff_t count;
} Samples;

static void next_sample(void *context, int block, Index index, CellValues *cell)
{
    (void)block, (void)index;
    Samples *samples = context;
    *cell = get_cell(samples->numbers, samples->axes);
    samples->numbers += cell_numbers(samples->axes);
}

clb_status solver_set_rows(clb_solver *solver, const BlockRows *some, const double *cells,
                           clb_error *error)
{
    Samples samples = {.numbers = cells, .axes = solver->info.dimensions};
    return initialise_rows(solver, some, next_sample, &samples, error);
}

clb_status clb_set_own_cells(clb_solver *solver, const clb_cell *cells, clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_cell", "clb_set_field", error));
    if (!cells)
        return FAIL(error, CLB_BAD_INPUT, "the array of cells is NULL.");
    return solver_set_rows(solver, NULL, (const double *)cells, error);
}

clb_status clb_set_cells(clb_solver *solver, const clb_cell *cells, clb_error *error)
{
    return clb_set_own_cells(solver, cells ? cells + solver->domain->first_own_cell : NULL, error);
}

static CellValues sample_at(const Samples *samples, ptrdiff_t n)
{
    return get_cell(samples->numbers + n * cell_numbers(samples->axes), samples->axes);
}

static void nearest_sample(void *context, int block, Index index, CellValues *cell)
{
    (void)block, (void)index;
    const Samples *samples = context;
    *cell = sample_at(samples, tree_nearest3(samples->tree, samples->count, cell->at)->label);
}

clb_status clb_start_from_samples(clb_solver *solver, const double *samples, int64_t count,
                                  clb_error *error)
{
    if (!samples || count < 1)
        return FAIL(error, CLB_BAD_INPUT, "there are no points to start from.");
    Samples scattered = {samples, solver->info.dimensions, NULL, count};
    for (int64_t k = 0; k < count; k++) {
        const Vec3 at = sample_at(&scattered, k).at;
        if (!isfinite(at.x + at.y + at.z))
            return FAIL(error, CLB_BAD_INPUT, "point %lld is at %s: not a finite point.",
                        (long long)k, solver_point_text(solver, at).text);
    }
    TreeNode *tree = malloc((size_t)count * sizeof *tree);
    if (!tree)
        return FAIL(error, CLB_NO_MEMORY, "no memory to search %lld points.", (long long)count);
    for (ptrdiff_t k = 0; k < count; k++)
        tree[k] = tree_node3(sample_at(&scattered, k).at, k);
    tree_build(tree, count);
    scattered.tree = tree;
    const clb_status status = solver_initialise(solver, nearest_sample, &scattered, error);
    free(tree);
    return status;
}

clb_status clb_start_from_points(clb_solver *solver, const clb_cell *points, int64_t count,
                                 clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_cell", "clb_start_from_samples", error));
    return clb_start_from_samples(solver, (const double *)points, count, error);
}
