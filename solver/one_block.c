/* TRANSITIONAL: the calls for blocks and parts, on one block with four sides. */
#include "solver/solver.h"

#include <stdlib.h>
#include <string.h>

clb_status clb_solver_create_with_cause(const clb_mesh *mesh, const clb_setup *setup,
                                        clb_solver **solver, clb_cause *cause, clb_error *error)
{
    *cause = (clb_cause){0};
    return clb_solver_create(mesh, setup, solver, error);
}
const clb_mesh *clb_solver_mesh(const clb_solver *solver) { return solver->problem.metric.mesh; }
const clb_setup *clb_solver_setup(const clb_solver *solver) { return solver->setup; }
const clb_method *clb_solver_method(const clb_solver *solver) { return &solver->method; }

typedef struct {
    const clb_cell *cells;
    int columns;
} Given;
static void given(void *context, int i, int j, clb_cell *cell)
{
    const Given *g = context;
    *cell = g->cells[(ptrdiff_t)i * g->columns + j];
}
clb_status clb_set_cells(clb_solver *solver, const clb_cell *cells, int64_t steps, clb_error *error)
{
    TRY(clb_initialise(solver, given, &(Given){cells, solver->info.cells_j}, error));
    solver->engine->steps = steps;
    note_steps(solver);
    return CLB_OK;
}
clb_status clb_solver_change(clb_solver *solver, const clb_setup *setup, clb_error *error)
{
    clb_solver *next = NULL;
    const clb_mesh *mesh = clb_solver_mesh(solver);
    TRY(clb_solver_create(mesh, setup, &next, error));
    clb_cell *cells = malloc((size_t)clb_mesh_cells(mesh) * sizeof *cells);
    clb_get_cells(solver, 0, solver->info.cells_i, cells, error);
    clb_set_cells(next, cells, 0, error);
    free(cells);
    const clb_solver old = *solver;
    *solver = *next;
    *next = old;
    solver->engine->problem = &solver->problem;
    solver->info.warning = solver->warning.message;
    clb_solver_destroy(next);
    return CLB_OK;
}
clb_status clb_cycle(clb_solver *solver, double *distance, clb_error *error)
{
    (void)solver, *distance = INFINITY;
    return FAIL(error, CLB_BAD_INPUT, "clb_cycle: this solver marches.");
}
clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error)
{
    return (void)block, clb_get_cells(solver, first, rows, cells, error);
}
double clb_density_at(const clb_solver *solver, double pressure)
{
    return solver_density_of(solver, &(clb_cell){.p = pressure});
}
int clb_boundary_ranges(const clb_solver *solver, const char *name, const clb_range **ranges)
{
    const int side = setup_boundary_named(solver->setup, name);
    if (side < 0 || solver->problem.sides[side].kind == CLB_PERIODIC)
        return 0;
    *ranges = &solver->side_ranges[side];
    return 1;
}
int clb_boundary_faces(const clb_solver *solver, const char *name)
{
    const clb_range *range = NULL;
    return clb_boundary_ranges(solver, name, &range) ? range->last - range->first : 0;
}
clb_status clb_get_boundary_force(clb_solver *solver, const char *name, clb_point about,
                                  clb_force *force, clb_error *error)
{
    return clb_get_force(solver, (clb_side)setup_boundary_named(solver->setup, name), about.x,
                         about.y, force, error);
}
clb_status clb_get_boundary_faces(clb_solver *solver, const char *name, clb_face *faces,
                                  clb_error *error)
{
    return clb_get_faces(solver, (clb_side)setup_boundary_named(solver->setup, name), faces, error);
}
clb_status clb_get_block_state(clb_solver *solver, int block, int first, int rows, double *state,
                               clb_error *error)
{
    return (void)block, clb_get_state(solver, first, rows, state, error);
}
clb_status clb_set_block_state(clb_solver *solver, int block, int first, int rows,
                               const double *state, int64_t steps, clb_error *error)
{
    return (void)block, clb_set_state(solver, first, rows, state, steps, error);
}
double *clb_steadiness_memory(clb_solver *solver, int64_t *count)
{
    *count = (int64_t)steadiness_memory_count(clb_solver_mesh(solver));
    return solver->steady_memory;
}
static clb_extreme shown(Extreme e) { return (clb_extreme){e.value, 1, e.i, e.j}; }
clb_status clb_mesh_quality(const clb_mesh *mesh, clb_quality *quality, clb_error *error)
{
    (void)error;
    const MeshQuality q = quality_measure(mesh);
    *quality = (clb_quality){shown(q.smallest_area), shown(q.largest_area), shown(q.aspect),
                             shown(q.growth), shown(q.skew_degrees), shown(q.bend_degrees),
                             {(double)q.folded, 1, q.folded_i, q.folded_j}, q.right_handed,
                             .least_tau = limits_least_tau(&q)};
    quality->can_march = quality->can_settle = limits_check_mesh(mesh, &q, &quality->reasons) == CLB_OK;
    return CLB_OK;
}
