#include "mesh/generators/generators.h"
#include "solver/analysis/flow_rows.h"
#include "solver/setup.h"

#include <criterion/criterion.h>

/* So slow that the inertial force, which shifts the velocity that is read back, does not count. */
static const double slow = 1e-6;

static void linear_flow(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    cell->u = slow * (cell->x - 3 * cell->y);
    cell->v = slow * (2 * cell->x - cell->y);
}

static void check_probe(clb_solver *solver, Point at)
{
    clb_probe *probe;
    clb_cell flow, exact = {at.x, at.y, 0, 0, 0};
    linear_flow(NULL, 0, 0, &exact);
    cr_assert_eq(clb_probe_create(solver, at, &probe, NULL), CLB_OK);
    cr_assert_eq(clb_probe_read(probe, &flow, NULL), CLB_OK);
    clb_probe_destroy(probe);
    cr_assert_lt(fabs(flow.u - exact.u) + fabs(flow.v - exact.v), 1e-5 * slow);
}

static void check_linear_flow(const clb_mesh *mesh, int wall_axis)
{
    clb_setup setup = setup_default();
    clb_setup_flow(&setup, 1, 1, 0.2);
    clb_setup_wall(&setup, side_at(wall_axis, true), 0);
    clb_setup_wall(&setup, side_at(wall_axis, false), 0);
    clb_solver *solver;
    clb_error error;
    cr_assert_eq(clb_solver_create(mesh, &setup, &solver, &error), CLB_OK, "%s", error.message);
    cr_assert_eq(clb_initialise(solver, linear_flow, NULL, &error), CLB_OK);
    FlowRows rows;
    cr_assert_eq(flow_rows_init(&rows, solver, 1, &error), CLB_OK);
    for (int i = 0; i < mesh->blocks->cells[AXIS_I]; i++) {
        cr_assert_eq(flow_rows_select(&rows, i, &error), CLB_OK);
        for (int j = 0; j < mesh->blocks->cells[AXIS_J]; j++)
            cr_assert_lt(fabs(vorticity_at(&rows, j) / slow - 5), 1e-4, "cell (%d, %d)", i, j);
    }
    for (uint64_t k = 0; k < 40; k++) {
        const double angle = M_PI * noise(k), radius = 1.35 + 0.35 * noise(k + 100);
        check_probe(solver, (Point){radius * cos(angle), radius * sin(angle)});
        check_probe(solver, (Point){2 * cos(angle), 0.25 + 2 * sin(angle)}); /* on the outer wall */
    }
    check_probe(solver, *vertex_at(mesh->blocks, 4, 0));
    clb_probe *probe;
    cr_assert_eq(clb_probe_create(solver, (Point){0.9, 0}, &probe, NULL), CLB_BAD_INPUT);
    cr_assert_eq(clb_probe_create(solver, (Point){0, -1.8}, &probe, NULL), CLB_BAD_INPUT);
    flow_rows_free(&rows);
    clb_solver_destroy(solver);
}

Test(flow_rows, vorticity_and_probes_are_exact_for_a_linear_flow_with_either_seam)
{
    const clb_shape shape = {.kind = CLB_SHAPE_ECCENTRIC,
                             .cells = {8, 40},
                             .radius = 1,
                             .outer_radius = 2,
                             .offset = 0.25};
    clb_mesh *mesh, *transposed;
    cr_assert_eq(clb_mesh_generate(&shape, &mesh, NULL, NULL), CLB_OK);
    cr_assert_eq(mesh_allocate(40, 8, &transposed, NULL), CLB_OK);
    for (int i = 0; i <= 8; i++)
        for (int j = 0; j <= 40; j++)
            *vertex_at(transposed->blocks, j, i) = *vertex_at(mesh->blocks, i, j);
    cr_assert_eq(clb_mesh_finish(transposed, NULL), CLB_OK);
    check_linear_flow(mesh, AXIS_I);
    check_linear_flow(transposed, AXIS_J);
    clb_mesh_destroy(mesh);
    clb_mesh_destroy(transposed);
}
