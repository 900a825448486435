/* A march that goes on under another setup is disturbed only by what has changed. */
#include "tests/support/flows.h"
#include "tests/support/status.h"

enum { ROWS = 12, COLUMNS = 15 };

static double largest_gap(clb_solver *a, clb_solver *b)
{
    clb_cell first[ROWS * COLUMNS], second[ROWS * COLUMNS];
    OK(clb_get_all_cells(a, first, &error));
    OK(clb_get_all_cells(b, second, &error));
    double gap = 0;
    for (int k = 0; k < ROWS * COLUMNS; k++)
        gap = worse(gap, hypot(first[k].u - second[k].u, first[k].v - second[k].v));
    return gap;
}

/* After ten changes, each of which multiplies the time step by `ratio`, and undoes that. */
static double gap_after_changes(TestFlow flow, Model model, double ratio)
{
    clb_mesh *mesh = test_mesh(flow);
    const clb_setup setup = test_setup(flow, model);
    clb_setup other = setup;
    other.lattice_speed *= ratio;
    clb_solver *left = NULL, *changed = NULL;
    OK(perturbed_solver(mesh, &setup, &left, &error));
    OK(perturbed_solver(mesh, &setup, &changed, &error));
    for (int k = 0; k < 10; k++) {
        OK(clb_step(left, 3 + k, &error));
        OK(clb_step(changed, 3 + k, &error));
        cr_assert_eq(clb_solver_info(changed)->steps, 3 + k);
        OK(clb_solver_change(changed, &other, &error));
        OK(clb_solver_change(changed, &setup, &error));
        cr_assert_eq(clb_solver_info(changed)->steps, 0);
    }
    double gap = largest_gap(left, changed);
    if (ratio == 1 && clb_bears_load(left, "imax")) {
        clb_load loads[2];
        OK(clb_get_load(left, "imax", (clb_point){0, 0}, &loads[0], &error));
        OK(clb_get_load(changed, "imax", (clb_point){0, 0}, &loads[1], &error));
        gap = worse(gap, hypot(loads[0].cd - loads[1].cd, loads[0].cl - loads[1].cl));
    }
    clb_solver_destroy(left);
    clb_solver_destroy(changed);
    clb_mesh_destroy(mesh);
    return gap;
}

static const TestFlow flows[] = {{MESH_WAVY, ROWS, COLUMNS, "mwpp", true},
                                 {MESH_SQUARES, ROWS, COLUMNS, "wwio"},
                                 {MESH_SECTOR, ROWS, COLUMNS, "wmpp", true},
                                 {MESH_LOPSIDED, ROWS, COLUMNS, "fwso", false, true}};

Test(change, the_same_setup_leaves_a_march_as_it_was)
{
    for (Model model = 0; model < MODELS; model++)
        for (const TestFlow *flow = flows; flow < flows + COUNT(flows); flow++)
            if (model == MODEL_CORRECTED || strcmp(flow->sides + 2, "pp") == 0) {
                const double gap = gap_after_changes(*flow, model, 1);
                cr_expect_lt(gap, 1e-11, "%s, model %d: %g", flow->sides, model, gap);
            }
}

Test(change, a_small_change_of_the_time_step_disturbs_a_march_as_little)
{
    for (const TestFlow *flow = flows; flow < flows + COUNT(flows); flow++) {
        const double gap = gap_after_changes(*flow, MODEL_CORRECTED, 1.001);
        cr_expect_lt(gap, 1e-3, "%s: %g", flow->sides, gap);
    }
}
