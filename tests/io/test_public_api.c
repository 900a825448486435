/* What a program can do with the public headers alone. */
#include "curvlb_io.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

#include <fenv.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

static clb_mesh *mesh;
static clb_setup *setup;
static clb_solver *solver;

static void make_setup(void) { OK(clb_setup_create(&setup, &error)); }

static void free_all(void)
{
    clb_solver_destroy(solver);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
}

TestSuite(public_api, .init = make_setup, .fini = free_all);

static void start_cylinder(int around, double reynolds, const char *method)
{
    OK(clb_mesh_generate(
        &(clb_shape){CLB_SHAPE_CYLINDER, {0, around}, .radius = 0.5, .outer_radius = 25}, &mesh,
        NULL, &error));
    clb_setup_flow(setup, 1, 1, 1 / reynolds);
    clb_setup_wall(setup, CLB_IMIN, 0);
    clb_setup_farfield(setup, CLB_IMAX, 1, 0);
    OK(clb_setup_choose(setup, "method", method, &error));
    OK(clb_solver_create(mesh, setup, &solver, &error));
    OK(clb_start_from_points(solver, &(clb_cell){.u = 1}, 1, &error));
}

static clb_load steady_load(void)
{
    clb_outcome outcome;
    clb_load load;
    OK(clb_run(solver, &(clb_goal){0}, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached && outcome.ending == CLB_ENDED_STEADY);
    OK(clb_get_load(solver, "imin", (clb_point){0, 0}, &load, &error));
    return load;
}

Test(public_api, a_change_of_viscosity_or_angle_takes_effect)
{
    start_cylinder(64, 40, "auto");
    const clb_load first = steady_load();
    cr_expect_lt(fabs(first.cd / 1.52 - 1), 0.02, "%g", first.cd);
    clb_setup_farfield(setup, CLB_IMAX, 0, 1);
    OK(clb_solver_change(solver, setup, &error));
    const clb_load rotated = steady_load();
    cr_expect(fabs(rotated.fy - first.fx) < 1e-4 && fabs(rotated.fx) < 1e-4);
    clb_setup_flow(setup, 1, 1, 1.0 / 20);
    OK(clb_solver_change(solver, setup, &error));
    cr_expect_lt(fabs(steady_load().cd / 2.045 - 1), 0.02);
    clb_setup_flow(setup, 1, 1, -1);
    expect_failure(clb_solver_change(solver, setup, &error), CLB_BAD_INPUT, "viscosity");
    cr_expect_eq(clb_solver_info(solver)->viscosity, 1.0 / 20);
}

Test(public_api, a_null_path_or_an_infinite_tolerance_is_refused)
{
    start_cylinder(48, 20, "multigrid");
    clb_mesh *grid = NULL;
    clb_case *flow_case = NULL;
    clb_outline *outline = NULL;
#define REFUSED(call) expect_failure(call, CLB_BAD_INPUT, "NULL")
    REFUSED(clb_case_read(NULL, NULL, 0, &flow_case, &error));
    REFUSED(clb_case_read("examples/box.ini", NULL, 1, &flow_case, &error));
    REFUSED(clb_read_grid(NULL, NULL, &grid, NULL, &error));
    REFUSED(clb_outline_read(NULL, &outline, &error));
    REFUSED(clb_write_plot3d(NULL, mesh, &error));
    REFUSED(clb_write_mesh_picture(NULL, mesh, &error));
    REFUSED(clb_write_vtk(NULL, solver, "", &error));
    REFUSED(clb_write_cells_csv(NULL, solver, &error));
    REFUSED(clb_write_wall_csv(NULL, solver, "imin", &error));
    REFUSED(clb_write_cgns(NULL, solver, &error));
    REFUSED(clb_write_picture(NULL, solver, &(clb_picture){0}, &error));
    REFUSED(clb_save_checkpoint(NULL, solver, INFINITY, &error));
    REFUSED(clb_resume_checkpoint(NULL, solver, NULL, &error));
    REFUSED(clb_start_from_results(NULL, solver, &error));
    clb_outcome outcome;
    expect_failure(
        clb_run(solver, &(clb_goal){.tolerance = INFINITY}, NULL, NULL, &outcome, &error),
        CLB_BAD_INPUT, "finite");
}

static clb_status stop_at_third(void *calls, clb_solver *running, const clb_outcome *outcome,
                                clb_request *request, clb_error *cause)
{
    (void)running, (void)outcome, (void)cause;
    request->stop = ++*(int *)calls == 3;
    return CLB_OK;
}

Test(public_api, a_monitor_stops_a_run_which_then_goes_on)
{
    start_cylinder(48, 20, "multigrid");
    int calls = 0;
    clb_outcome outcome;
    OK(clb_run(solver, &(clb_goal){0}, stop_at_third, &calls, &outcome, &error));
    cr_expect(outcome.ending == CLB_ENDED_INTERRUPTED && !outcome.reached);
    cr_expect_eq(clb_solver_method(solver)->cycles, 2);
    cr_expect_gt(steady_load().cd, 2);
}

/* Returns the last distance from the steady state, once that is small or the flow is marched. */
static double cycle_past_multigrid(double reynolds)
{
    clb_outline *outline = NULL;
    OK(clb_outline_read("naca0012", &outline, &error));
    OK(clb_outline_mesh(outline, CLB_O_GRID, 5000, 64, &mesh, &error));
    clb_outline_destroy(outline);
    clb_setup_flow(setup, 1, 1, 1 / reynolds);
    OK(clb_setup_boundary(setup, "airfoil", NULL, (clb_boundary){CLB_WALL}, &error));
    OK(clb_setup_boundary(setup, "farfield", NULL,
                          (clb_boundary){CLB_FARFIELD, .velocity = {0.5, 0.87}}, &error));
    OK(clb_setup_choose(setup, "method", "auto", &error));
    clb_setup_unchecked(setup, 1);
    OK(clb_solver_create(mesh, setup, &solver, &error));
    const clb_method *method = clb_solver_method(solver);
    bool retried = false;
    for (double distance = INFINITY; method->multigrid;) {
        cr_assert_gt(distance, 1e-6);
        retried |= strstr(method->note, "more gently") != NULL;
        OK(clb_cycle(solver, &distance, &error));
    }
    cr_expect(retried && strstr(method->note, "so Newton's method takes over"), "%s", method->note);
    double distance = INFINITY;
    while (method->has_residual && !(distance < 1e-6))
        OK(clb_cycle(solver, &distance, &error));
    return distance;
}

Test(public_api, long_where_multigrid_fails_auto_turns_to_newton_and_says_so)
{
    cr_expect_lt(cycle_past_multigrid(5000), 1e-6);
    cr_expect_not_null(strstr(clb_solver_method(solver)->note, "does not last"));
}

Test(public_api, long_where_newton_fails_too_auto_marches_and_says_so)
{
    cycle_past_multigrid(1e6);
    const char *note = clb_solver_method(solver)->note;
    cr_expect(strstr(note, "so the flow is marched"), "%s", note);
}

static clb_stability stability_at(double reynolds)
{
    start_cylinder(64, reynolds, "multigrid");
    steady_load();
    clb_stability_report report;
    OK(clb_check_stability(solver, NULL, NULL, &report, &error));
    return report.verdict;
}

Test(public_api, long_the_cylinder_is_stable_at_re_40)
{
    cr_expect_eq(stability_at(40), CLB_STABLE);
}
Test(public_api, long_the_cylinder_is_unstable_at_re_60)
{
    cr_expect_eq(stability_at(60), CLB_UNSTABLE);
}

Test(public_api, a_flow_that_is_set_is_read_back_by_cells_and_probes)
{
    start_cylinder(48, 20, "multigrid");
    const int64_t count = clb_mesh_cells(mesh);
    clb_cell *cells = keep_until_exit(calloc(count, sizeof *cells)), found;
    OK(clb_get_all_cells(solver, cells, &error));
    for (int64_t k = 0; k < count; k++)
        cells[k] = (clb_cell){.u = 0.01 * cells[k].y, .v = 0.25, .p = 0.02 * cells[k].x};
    OK(clb_set_cells(solver, cells, &error));
    clb_probe *probe = NULL;
    OK(clb_probe_create(solver, (clb_point){2, 3}, &probe, &error));
    OK(clb_probe_read(probe, &found, &error));
    clb_probe_destroy(probe);
    cr_expect_lt(fabs(found.u - 0.03) + fabs(found.v - 0.25) + fabs(found.p - 0.04), 1e-9);
}

Test(public_api, an_even_pressure_pushes_no_closed_body)
{
    clb_outline *outline = NULL;
    OK(clb_outline_read("naca6415", &outline, &error));
    clb_setup_flow(setup, 1, 1, 0.01);
    OK(clb_setup_boundary(setup, "airfoil", NULL, (clb_boundary){CLB_WALL}, &error));
    OK(clb_setup_boundary(setup, "farfield", NULL, (clb_boundary){CLB_WALL}, &error));
    for (int k = 0; k < 4; k++) {
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
        OK(clb_outline_mesh(outline, k % 2 ? CLB_C_GRID : CLB_O_GRID, 100, 96, &mesh, &error));
        OK(clb_setup_choose(setup, "method", k / 2 ? "march" : "multigrid", &error));
        OK(clb_solver_create(mesh, setup, &solver, &error));
        OK(clb_start_from_points(solver, &(clb_cell){.p = 1}, 1, &error));
        clb_load load;
        OK(clb_get_load(solver, "airfoil", (clb_point){0.3, 0.7}, &load, &error));
        cr_expect_lt(fabs(load.fx) + fabs(load.fy) + fabs(load.torque), 1e-12, "%d: %g %g %g", k,
                     load.fx, load.fy, load.torque);
    }
    clb_outline_destroy(outline);
}

static int threads_in_this_process(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    while (fgets(line, sizeof line, status) && strncmp(line, "Threads:", 8) != 0) {
    }
    fclose(status);
    return atoi(line + 8);
}

/* A forked child of a process that has had a team hangs in its own first team. */
Test(public_api, one_thread_means_that_no_team_ever_starts)
{

    omp_set_num_threads(3);
    const int before = threads_in_this_process();
    clb_setup_threads(setup, 1);
    start_cylinder(300, 20, "march");
    OK(clb_step(solver, 3, &error));
    OK(clb_check(solver, &error));
    OK(clb_write_vtk(scratch_path("flow.vts"), solver, "", &error));
    OK(clb_write_cells_csv(scratch_path("flow.csv"), solver, &error));
    OK(clb_write_picture(scratch_path("flow.png"), solver, &(clb_picture){CLB_SPEED}, &error));
    cr_expect_eq(threads_in_this_process(), before);
}

Test(public_api, a_host_may_trap_floating_point_exceptions)
{
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
    clb_setup_flow(setup, 1, 1, 0.1);
    clb_setup_wall(setup, CLB_IMIN, 1);
    clb_setup_wall(setup, CLB_IMAX, 0);
    const int columns[] = {33, 37, 301};
    for (int k = 0; k < 6; k++) {
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
        OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_ECCENTRIC,
                                          {9, columns[k / 2]},
                                          .radius = 1,
                                          .outer_radius = 2,
                                          .offset = 0.1},
                             &mesh, NULL, &error));
        OK(clb_setup_choose(setup, "method", k % 2 ? "march" : "multigrid", &error));
        OK(clb_solver_create(mesh, setup, &solver, &error));
        clb_outcome outcome;
        OK(clb_run(solver, &(clb_goal){.max_steps = 50}, NULL, NULL, &outcome, &error));
        cr_expect_eq(outcome.ending, CLB_ENDED_CAPPED);
    }
    fedisableexcept(FE_ALL_EXCEPT);
}
