/* Runs on the edge of the stable range, and refusals just beyond it. */
#include "mesh/generators/generators.h"
#include "tests/support/flows.h"
#include "tests/support/status.h"

#include <stdlib.h>

static clb_setup checked_setup(const char *sides, double tau, double mach)
{
    TestFlow flow = {.cells_i = 1};
    memcpy(flow.sides, sides, SIDES);
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    setup.tau = tau;
    setup.lattice_speed = mach / sqrt(3);
    setup.damping = AUTOMATIC;
    setup.unchecked = false;
    return setup;
}

static clb_mesh *generated(clb_shape shape)
{
    clb_mesh *mesh = NULL;
    OK(clb_mesh_generate(&shape, &mesh, NULL, &error));
    return mesh;
}

static Point sheared(const void *degrees, double xi, double eta)
{
    const double angle = *(const double *)degrees * M_PI / 180;
    return (Point){xi * cos(angle), eta + xi * sin(angle)};
}

static clb_mesh *sheared_box(double degrees, int cells_i, int cells_j)
{
    clb_mesh *mesh = NULL;
    OK(mesh_from_map(NULL, cells_i, cells_j, sheared, &degrees, &mesh, &error));
    return mesh;
}

/* The greatest, in any cell's velocity. */
static double change_in_a_step(clb_solver *solver)
{
    const int64_t count = clb_mesh_cells(clb_solver_mesh(solver));
    clb_cell *before = calloc(2 * count, sizeof *before), *after = before + count;
    OK(clb_get_all_cells(solver, before, &error));
    /* On square cells nothing damps the checkerboard of momentum that flips at every step. */
    OK(clb_step(solver, strcmp(clb_solver_info(solver)->geometry, "uniform") == 0 ? 2 : 1, &error));
    OK(clb_get_all_cells(solver, after, &error));
    double change = 0;
    for (int64_t k = 0; k < count; k++)
        change = worse(change, hypot(after[k].u - before[k].u, after[k].v - before[k].v));
    free(before);
    return change;
}

/* Each takes over the mesh. */

static void expect_stable(clb_mesh *mesh, clb_setup setup, bool damped)
{
    clb_solver *solver = NULL;
    OK(perturbed_solver(mesh, &setup, &solver, &error));
    cr_assert_eq(clb_solver_info(solver)->damped, damped);
    const double at_first = change_in_a_step(solver);
    OK(clb_step(solver, 8000, &error));
    OK(clb_check(solver, &error));
    const double at_last = change_in_a_step(solver);
    cr_assert_lt(at_last, 0.05 * at_first, "the noise fell only from %g to %g", at_first, at_last);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

static void expect_refusal(clb_mesh *mesh, clb_setup setup, const char *phrase)
{
    clb_solver *solver = NULL;
    expect_failure(clb_solver_create(mesh, &setup, &solver, &error), CLB_OUT_OF_RANGE, phrase);
    setup.unchecked = true;
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    cr_assert_not_null(strstr(clb_solver_info(solver)->warning, phrase));
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

static clb_mesh *eccentric_at_45_degrees(void)
{
    return generated((clb_shape){
        CLB_SHAPE_ECCENTRIC, {12, 64}, .radius = 1, .outer_radius = 2, .offset = 0.707});
}

Test(limits, skew_of_45_degrees_runs_at_tau_055)
{
    expect_stable(eccentric_at_45_degrees(), checked_setup("mwpp", 0.55, 0.17), true);
    expect_stable(sheared_box(45, 24, 24), checked_setup("mwww", 0.55, 0.17), true);
}

Test(limits, orthogonal_meshes_run_at_tau_051)
{
    const clb_shape cylinder = {CLB_SHAPE_CYLINDER, {0, 48}, .radius = 1, .outer_radius = 20};
    clb_setup stream = checked_setup("wfpp", 0.51, 0.2);
    stream.sides[CLB_IMAX].velocity = (Point){1, 0};
    expect_stable(generated(cylinder), stream, true);
    const clb_shape box = {CLB_SHAPE_BOX, {32, 32}, {{3}, {3}}, .width = 1, .height = 1};
    expect_stable(generated(box), checked_setup("mwww", 0.51, 0.2), true);
    expect_stable(sheared_box(0, 32, 32), checked_setup("mwww", 0.51, 0.2), true);
    expect_stable(sheared_box(0, 32, 32), checked_setup("mwww", 0.56, 0.2), false);
}

Test(limits, cells_may_grow_by_half)
{
    const clb_stretch by_half = {pow(1.499, 7), CLB_CLUSTER_MIN, CLB_SPACING_GEOMETRIC};
    const clb_shape box = {CLB_SHAPE_BOX, {8, 8}, {by_half, by_half}, .width = 1, .height = 1};
    expect_stable(generated(box), checked_setup("mwww", 1, 0.1), false);
    expect_stable(generated(box), checked_setup("mwww", 0.54, 0.1), false);
    expect_stable(generated(box), checked_setup("mwww", 0.51, 0.1), true);
}

Test(limits, every_pairing_at_a_corner_is_stable)
{
    static const char kinds[] = "wmsiof";
    for (int k = 0; k < 6 * 6; k++) {
        const char sides[] = {kinds[k % 6], 'o', kinds[k / 6], 'w', 0};
        clb_setup setup = checked_setup(sides, 0.8, 0.05);
        setup.sides[CLB_IMAX].pressure = setup.sides[CLB_JMIN].pressure = 0;
        expect_stable(test_mesh((TestFlow){MESH_LOPSIDED, 7, 8}), setup, false);
    }
}

Test(limits, what_lies_outside_is_refused_with_its_cause)
{
    expect_refusal(sheared_box(0, 8, 8), checked_setup("mwww", 0.505, 0.1),
                   "lower the Reynolds number");
    expect_refusal(sheared_box(0, 8, 8), checked_setup("mwww", 2, 0.1), "tau = 2 is above");
    expect_refusal(sheared_box(0, 8, 8), checked_setup("mwww", 0.9, 0.4), "mach = 0.4");
    expect_refusal(sheared_box(70, 8, 8), checked_setup("mwww", 0.9, 0.1), "skew");
    expect_refusal(sheared_box(55, 8, 64), checked_setup("mwww", 0.9, 0.1),
                   "too long for its skew");
    expect_refusal(sheared_box(30, 8, 32), checked_setup("smww", 0.7, 0.1), "imin: the cell");
    expect_refusal(sheared_box(0, 8, 8), checked_setup("wwiw", 0.9, 0.1), "cannot leave");
}

Test(limits, a_blow_up_names_its_step_and_cell)
{
    clb_mesh *mesh = eccentric_at_45_degrees();
    clb_setup setup = checked_setup("mwpp", 0.55, 0.17);
    setup.damping = 0;
    setup.unchecked = true;
    clb_solver *solver = NULL;
    OK(perturbed_solver(mesh, &setup, &solver, &error));
    expect_failure(clb_step(solver, 100000, &error), CLB_DIVERGED, "near cell (");
    cr_assert_lt(clb_solver_info(solver)->steps, 10000);
    expect_failure(clb_check(solver, &error), CLB_DIVERGED, "by step");
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(limits, chen_d2q21_runs_outside_its_window_only_if_nothing_varies_along_j)
{
    const clb_shape ring = {CLB_SHAPE_ANNULUS, {16, 24}, .radius = 1, .outer_radius = 4};
    clb_mesh *mesh = generated(ring);
    clb_setup setup = checked_setup("mwpp", 1, 0.1);
    setup.scheme = SCHEME_CHEN;
    setup.lattice = LATTICE_D2Q21;
    clb_solver *solver = NULL;
    expect_failure(perturbed_solver(mesh, &setup, &solver, &error), CLB_OUT_OF_RANGE, "corrected");
    OK(clb_step(solver, 2000, &error));
    clb_solver_destroy(solver);
    setup.geometry = GEOMETRY_GENERAL;
    expect_refusal(mesh, setup, "Use scheme corrected");
}
