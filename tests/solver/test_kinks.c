/* The cure for kinks, and the warning where nothing cures them. */
#include "drivers/validate/case.h"
#include "drivers/validate/cases/kinks/kinked_meshes.h"
#include "mesh/mesh.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* A channel of 48 x 24 cells that turns at its middle, over `turning` cells. */
static const char *elbow(double degrees, int turning)
{
    FILE *file = fopen(scratch_path("elbow.xyz"), "w");
    cr_assert_not_null(file);
    fprintf(file, "1\n49 25\n");
    for (int axis = 0; axis < 2; axis++)
        for (int j = 0; j <= 24; j++) {
            double y = j / 24.0;
            for (int i = 0; i <= 48; i++) {
                fprintf(file, "%.17g\n", axis ? y : i / 12.0);
                y += tan(degrees * M_PI / 180 * fmin(fmax((i - 23.0) / turning, 0), 1)) / 12;
            }
        }
    fclose(file);
    return scratch_text(
        "elbow.ini",
        "[mesh]\nfile = elbow.xyz\n[flow]\nspeed = 1\nlength = 1\nreynolds = 10\n[imin]\n"
        "type = inlet\n[imax]\ntype = outlet\n[jmin]\ntype = wall\n[jmax]\ntype = wall\n");
}

static const char *kink_of(const char *folder) { return json_text(summary_of(folder), "kink"); }

#define MARCH(ini, folder, ...)                                                                    \
    RUN(ini, folder, "--set", "run.until=1", "--set", "run.method=march", __VA_ARGS__)

Test(kinks, one_that_a_march_crosses_is_pointed_out)
{
    expect_outcome(MARCH(elbow(15, 1), "sharp", NULL), 0,
                   "kink of 15 degrees in the mesh, at x = ");
    cr_expect_not_null(strstr(kink_of("sharp"), "cell (2"));
    const Outcome gentle = MARCH(elbow(15, 8), "gentle", NULL);
    cr_expect(gentle.status == 0 && !strstr(gentle.err, "kink"), "%s", gentle.err);
    expect_outcome(MARCH(elbow(15, 1), "still", "--set", "imin.speed=0.01"), 0, "");
    cr_expect_str_empty(kink_of("still"));
}

Test(kinks, a_cured_duct_passes_exactly_its_inflow_without_a_warning)
{
    expect_outcome(RUN(elbow(20, 1), "cured", "--set", "run.tolerance=1e-9"), 0, "");
    cr_expect_str_empty(kink_of("cured"));
    const cJSON *flows = cJSON_GetObjectItem(summary_of("cured"), "flows");
    const double in = json_number(cJSON_GetObjectItem(flows, "imin"), "flow_rate");
    const double out = json_number(cJSON_GetObjectItem(flows, "imax"), "flow_rate");
    cr_expect(fabs(in + out) < 1e-8, "%g enters and %g leaves", -in, out);
    cr_expect(fabs(in + 1) < 0.02, "%g enters", -in);
}

static clb_solver *ring_solver(Flaw flaw, const char *method, int threads)
{
    clb_mesh *mesh = NULL;
    clb_setup *setup = NULL;
    clb_solver *solver = NULL;
    cr_assert_eq(kinked_ring(flaw, 16, &mesh, &error), CLB_OK);
    cr_assert_eq(clb_setup_create(&setup, &error), CLB_OK);
    clb_setup_flow(setup, 1, 1, 0.05);
    clb_setup_threads(setup, threads);
    clb_setup_unchecked(setup, 1);
    clb_setup_wall(setup, CLB_IMIN, 1);
    clb_setup_wall(setup, CLB_IMAX, 0);
    clb_setup_periodic(setup, CLB_JMIN);
    cr_assert_eq(clb_setup_choose(setup, "method", method, &error), CLB_OK);
    cr_assert_eq(clb_solver_create(mesh, setup, &solver, &error), CLB_OK, "%s", error.message);
    clb_setup_destroy(setup);
    return solver;
}

static void destroy_with_mesh(clb_solver *solver)
{
    clb_mesh *mesh = (clb_mesh *)clb_solver_mesh(solver);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(kinks, a_march_names_jumps_in_spacing_and_irregular_corners)
{
    const char *const words[] = {[FLAW_SPACING] = "jump in spacing by a factor of 2",
                                 [FLAW_CORNERS] = "other than four cells meet"};
    for (Flaw flaw = FLAW_SPACING; flaw <= FLAW_CORNERS; flaw++) {
        clb_solver *solver = ring_solver(flaw, "march", 1);
        clb_kink kink;
        cr_assert_eq(clb_step(solver, 1000, &error), CLB_OK);
        cr_assert_eq(clb_find_kink(solver, &kink, &error), CLB_OK);
        cr_expect(kink.degrees > 8 && strstr(kink.warning.message, words[flaw]), "%s",
                  kink.warning.message);
        destroy_with_mesh(solver);
    }
}

Test(kinks, the_cure_gives_the_same_bits_on_any_threads)
{
    double torques[2];
    for (int k = 0; k < 2; k++) {
        clb_solver *solver = ring_solver(FLAW_CORNERS, "multigrid", 1 + 2 * k);
        clb_outcome outcome;
        clb_load load;
        cr_assert_eq(clb_run(solver, &(clb_goal){0}, NULL, NULL, &outcome, &error), CLB_OK);
        cr_assert_eq(clb_get_load(solver, "imin", (clb_point){0, 0}, &load, &error), CLB_OK);
        torques[k] = load.torque;
        destroy_with_mesh(solver);
    }
    cr_expect(torques[0] == torques[1] && torques[0] < 0, "%g and %g", torques[0], torques[1]);
}

static void expect_second_order(const Case *const *cases, int count, int coarse_n)
{
    for (int k = 0; k < count; k++) {
        Result results[2];
        for (int fine = 0; fine < 2; fine++) {
            Experiment experiment = default_experiment(cases[k]);
            experiment.given.n = coarse_n << fine;
            cr_assert_eq(run_experiment(&experiment, NULL, &results[fine], &error), CLB_OK);
            cr_expect(has_passed(&results[fine]), "%s", cases[k]->name);
        }
        const double order = observed_order(&results[0], &results[1]);
        cr_expect(order >= 1.5, "%s has order %g", cases[k]->name, order);
        free_result(&results[0]);
        free_result(&results[1]);
    }
}

Test(kinks, the_largest_error_falls_at_nearly_second_order)
{
    expect_second_order((const Case *[]){&kinked_lines, &abrupt_spacing, &irregular_corners}, 3,
                        32);
}

Test(kinks, long_so_it_does_in_3d)
{
    expect_second_order((const Case *[]){&kinked_sheets, &irregular_edges}, 2, 16);
}

Test(kinks, a_slip_side_is_left_alone_and_pointed_out)
{
    const char *ini = elbow(15, 1), *const methods[] = {"run.method=multigrid",
                                                        "run.method=newton"};
    double pressures[2];
    for (int k = 0; k < 2; k++) {
        expect_outcome(RUN(ini, "slip", "--overwrite", "--set", "jmax.type=slip", "--set",
                           "imin.profile=parabolic", "--set", methods[k]),
                       0, k ? "" : "Beside a slip side");
        const cJSON *flows = cJSON_GetObjectItem(summary_of("slip"), "flows");
        pressures[k] = json_number(cJSON_GetObjectItem(flows, "imin"), "mean_pressure");
    }
    cr_expect(fabs(pressures[0] / pressures[1] - 1) < 0.05, "%g and %g", pressures[0],
              pressures[1]);
}

/* A lid that slides over kinks must add no mass, or the residual would never fall. */
Test(kinks, a_closed_3d_box_settles_to_round_off)
{
    expect_outcome(RUN(elbow(20, 1), "lid", "--set", "mesh.span=0.25", "--set", "mesh.cells_k=4",
                       "--set", "imin.type=wall", "--set", "imax.type=wall", "--set",
                       "kmax.velocity=1,0.5,0", "--set", "kmin.type=wall", "--set",
                       "kmax.type=wall", "--set", "run.method=multigrid", "--set",
                       "run.tolerance=1e-8"),
                   0, "");
    cr_expect(json_number(summary_of("lid"), "mass_imbalance") < 1e-9);
}

Test(kinks, a_uniform_stream_stays_uniform)
{
    const char *ini = elbow(20, 1);
    const char *far[] = {"imin.type=farfield", "imax.type=farfield", "jmin.type=farfield",
                         "jmax.type=farfield"};
    expect_outcome(RUN(ini, "stream", "--set", far[0], "--set", far[1], "--set", far[2], "--set",
                       far[3], "--set", "run.tolerance=1e-8"),
                   0, "");
    const Numbers u = csv_column("stream/final.csv", "u"), v = csv_column("stream/final.csv", "v");
    cr_assert_eq(u.count, 48 * 24);
    for (int k = 0; k < u.count; k++)
        cr_assert(hypot(u.values[k] - 1, v.values[k]) < 1e-6, "%g, %g", u.values[k], v.values[k]);
}

Test(kinks, only_multigrid_may_try_a_sharp_bend)
{
    const char *path = elbow(36, 1);
    expect_outcome(RUN(path, "steady", NULL), 0, "Multigrid tries it anyway");
    cr_expect_lt(json_number(summary_of("steady"), "residual"), 1e-7);
    expect_outcome(RUN(path, "marched", "--set", "run.until=1", "--set", "run.method=march"), 2,
                   "a bend in degrees of 36");
}
