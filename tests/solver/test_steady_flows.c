/* A flow that is called steady must be the true one, whatever the section, the start or `length`.
 */
#include "curvlb_io.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    const char *name;
    double reynolds, angle;
    int around;
} Section;

typedef struct {
    clb_mesh *mesh;
    clb_solver *solver;
} Stream;

static Stream start_section(Section section, const char *unbounded)
{
    const double angle = section.angle * M_PI / 180;
    const clb_point velocity = {cos(angle), sin(angle)};
    clb_outline *outline = NULL;
    clb_setup *setup = NULL;
    Stream stream = {0};
    OK(clb_outline_read(section.name, &outline, &error));
    OK(clb_outline_mesh(outline, CLB_O_GRID, section.reynolds, section.around, &stream.mesh,
                        &error));
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 1 / section.reynolds);
    OK(clb_setup_choose(setup, "method", "multigrid", &error));
    OK(clb_setup_choose(setup, "unbounded", unbounded, &error));
    OK(clb_setup_boundary(setup, "airfoil", NULL, (clb_boundary){CLB_WALL}, &error));
    OK(clb_setup_boundary(setup, "farfield", NULL,
                          (clb_boundary){CLB_FARFIELD, .velocity = velocity}, &error));
    OK(clb_solver_create(stream.mesh, setup, &stream.solver, &error));
    OK(clb_start_uniform(stream.solver, velocity, &error));
    clb_setup_destroy(setup);
    clb_outline_destroy(outline);
    return stream;
}

static void finish(Stream stream)
{
    clb_solver_destroy(stream.solver);
    clb_mesh_destroy(stream.mesh);
}

static clb_load settle(Stream stream, double tolerance)
{
    clb_outcome outcome;
    clb_load load;
    OK(clb_run(stream.solver, &(clb_goal){.tolerance = tolerance}, NULL, NULL, &outcome, &error));
    cr_assert_eq(outcome.ending, CLB_ENDED_STEADY);
    OK(clb_get_load(stream.solver, "airfoil", (clb_point){0, 0}, &load, &error));
    return load;
}

/* The drags are from meshes twice as fine. */
Test(steady_flows, long_thin_and_cambered_sections_converge_without_a_retry)
{
    static const struct {
        Section section;
        double cd;
    } hard[] = {{{"naca0002", 1000, 2, 0}, 0.10112}, {{"naca2202", 1000, 0, 0}, 0.10089},
                {{"naca4402", 1000, 2, 0}, 0.10607}, {{"naca6602", 1000, 2, 0}, 0.11176},
                {{"naca6403", 1000, 2, 0}, 0.11313}, {{"naca9404", 1000, 2, 0}, 0.12626},
                {{"naca9306", 1000, 2, 0}, 0.13085}, {{"naca4608", 2000, 4, 0}, 0.08651},
                {{"naca3506", 2500, 4, 0}, 0.07339}, {{"naca3608", 2500, 4, 0}, 0.07572},
                {{"naca1406", 2500, 4, 0}, 0.07034}, {{"naca2606", 2500, 4, 0}, 0.07139}};
    for (size_t k = 0; k < sizeof hard / sizeof *hard; k++) {
        const Stream stream = start_section(hard[k].section, "auto");
        const clb_load load = settle(stream, 1e-3);
        const clb_method *method = clb_solver_method(stream.solver);
        const char *name = hard[k].section.name;
        cr_expect_lt(fabs(load.cd / hard[k].cd - 1), 0.02, "%s: cd %g", name, load.cd);
        cr_expect_str_empty(method->note, "%s: %s", name, method->note);
        cr_expect_lt(method->work, hard[k].section.reynolds > 1000 ? 900 : 650, "%s: work %g", name,
                     method->work);
        cr_expect_lt(method->residual, 1e-4, "%s", name);
        cr_expect_lt(method->mass_imbalance, 3e-3, "%s: %g", name, method->mass_imbalance);
        finish(stream);
    }
}

Test(steady_flows, no_tolerance_passes_a_flow_that_misses_its_equations)
{
    const Stream stream = start_section((Section){"naca2202", 1000, 0, 64}, "auto");
    const clb_method *method = clb_solver_method(stream.solver);
    double distance = 0;
    OK(clb_cycle(stream.solver, &distance, &error));
    cr_assert(method->residual > 1e-3 && method->mass_imbalance > 1e-4 && isinf(distance));
    settle(stream, 100);
    cr_expect_leq(method->residual, 2e-4);
    settle(stream, 1e-7);
    cr_expect(method->residual <= 1e-8 && method->mass_imbalance < 1e-6, "%g, %g", method->residual,
              method->mass_imbalance);
    finish(stream);
}

Test(steady_flows, a_mesh_round_an_airfoil_is_unbounded_unless_told_otherwise)
{
    const Section slow = {"naca0012", 20, 5, 32};
    const Stream usual = start_section(slow, "auto"), plain = start_section(slow, "off");
    cr_assert(clb_solver_method(usual.solver)->unbounded &&
              !clb_solver_method(plain.solver)->unbounded);
    const double ratio = settle(plain, 1e-5).cd / settle(usual, 1e-5).cd;
    cr_expect(ratio > 1.001 && ratio < 1.02, "%g", ratio);
    OK(clb_step(usual.solver, 1, &error));
    cr_expect(clb_solver_method(usual.solver)->unbounded);
    finish(usual);
    finish(plain);
}

#define CYLINDER                                                                                   \
    scratch_text(                                                                                  \
        "cylinder.ini",                                                                            \
        "[mesh]\nkind = cylinder\nradius = 0.5\nouter_radius = 50\ncells_j = 64\n[flow]\n"         \
        "speed = 1\nlength = 1\nviscosity = 0.05\n[imin]\ntype = wall\n[imax]\ntype = farfield\n")
#define UNBOUNDED "--set", "imax.unbounded=true"

static double on_cylinder(const char *folder, const char *key)
{
    return json_number(member(summary_of(folder), "forces", "imin"), key);
}

Test(steady_flows, length_only_scales_the_coefficients)
{
    expect_outcome(RUN(CYLINDER, "one", NULL), 0, "");
    expect_outcome(RUN(CYLINDER, "short", "--set", "flow.length=0.01"), 0, "");
    expect_outcome(RUN(CYLINDER, "long", "--set", "flow.length=100"), 0, "");
    cr_expect_lt(fabs(on_cylinder("short", "fx") - on_cylinder("one", "fx")), 1e-9);
    cr_expect_lt(fabs(on_cylinder("long", "fx") - on_cylinder("one", "fx")), 1e-9);
    cr_expect_lt(fabs(100 * on_cylinder("long", "cd") - on_cylinder("one", "cd")), 1e-8);
}

/* Fornberg, J. Fluid Mech. 98 (1980), gives 2.000. */
Test(steady_flows, an_unbounded_cylinder_has_the_published_drag)
{
    expect_outcome(RUN(CYLINDER, "far", UNBOUNDED), 0, "");
    cr_expect_lt(fabs(on_cylinder("far", "cd") / 2 - 1), 0.003);
    expect_outcome(RUN(CYLINDER, "heavy", UNBOUNDED, "--set", "flow.acceleration=0,-10", "--set",
                       "flow.density=3"),
                   0, "");
    cr_expect_lt(fabs(on_cylinder("heavy", "cd") - on_cylinder("far", "cd")), 1e-9);
}

Test(steady_flows, long_a_march_is_unbounded_too)
{
#define NEAR                                                                                       \
    "--set", "mesh.outer_radius=10", "--set", "mesh.cells_j=48", "--set", "run.tolerance=1e-4"
    expect_outcome(RUN(CYLINDER, "steady", NEAR, UNBOUNDED), 0, "");
    expect_outcome(RUN(CYLINDER, "plain", NEAR, "--set", "run.method=march"), 0, "");
    expect_outcome(RUN(CYLINDER, "marched", NEAR, UNBOUNDED, "--set", "run.method=march"), 0, "");
    cr_expect_gt(on_cylinder("plain", "cd") / on_cylinder("steady", "cd"), 1.05);
    cr_expect_lt(fabs(on_cylinder("marched", "cd") / on_cylinder("steady", "cd") - 1), 0.02);
}

Test(steady_flows, unbounded_is_refused_where_it_does_not_hold)
{
    expect_outcome(RUN(CYLINDER, "creeping", UNBOUNDED, "--set", "flow.viscosity=100"), 2,
                   "unbounded needs a far field at least");
    expect_outcome(RUN("examples/channel.ini", "duct", "--set", "jmax.type=farfield", "--set",
                       "jmax.unbounded=true"),
                   2, "unbounded needs");
}

Test(steady_flows, long_the_cylinders_drag_converges_at_second_order)
{
    double cd[4];
    for (int k = 0; k < 4; k++) {
        char cells[32];
        snprintf(cells, sizeof cells, "mesh.cells_j=%d", 64 << k);
        expect_outcome(RUN(CYLINDER, "out", UNBOUNDED, "--overwrite", "--set", cells, "--set",
                           "run.tolerance=1e-5"),
                       0, "");
        cd[k] = on_cylinder("out", "cd");
    }
    for (int k = 0; k < 2; k++)
        cr_expect_geq(log2((cd[k + 1] - cd[k]) / (cd[k + 2] - cd[k + 1])), 1.7);
}

/* Its wake takes hundreds of cycles to grow, while each cycle changes little. The forces are from a
 * tolerance of 1e-6. */
Test(steady_flows, long_a_slowly_drifting_flow_is_not_steady_yet)
{
    clb_outline *outline = NULL;
    clb_polar_row row;
    OK(clb_outline_read("naca0012", &outline, &error));
    OK(clb_polar(outline,
                 &(clb_polar_options){(double[]){1000}, (double[]){-20}, 1, 1, .cells_around = 128},
                 &row, &error));
    cr_expect(fabs(row.cd - 0.2261) < 1e-3 && fabs(row.cl + 0.3770) < 1e-3, "%g, %g", row.cd,
              row.cl);
    clb_outline_destroy(outline);
    const Stream stream = start_section((Section){"naca0012", 1000, 20, 0}, "auto");
    cr_expect_lt(fabs(settle(stream, 1e-3).cl - 0.3770), 3e-3);
    finish(stream);
}

Test(steady_flows, long_a_drag_without_an_error_bar_gets_a_finer_mesh)
{
    clb_outline *outline = NULL;
    clb_polar_row rows[2];
    OK(clb_outline_read("naca0012", &outline, &error));
    for (int k = 0; k < 2; k++)
        OK(clb_polar(outline,
                     &(clb_polar_options){(double[]){1000}, (double[]){16}, 1, 1,
                                          .cells_around = k ? 0 : 128},
                     &rows[k], &error));
    cr_expect(rows[0].converged && isnan(rows[0].cd_error));
    cr_expect(rows[1].cells > 2 * rows[0].cells && rows[1].cd_error < 0.1 * rows[1].cd, "%g",
              rows[1].cd_error);
    clb_outline_destroy(outline);
}

/* A cylinder whose wall cells are 4,000 times as long as high, at a Reynolds number that multigrid
 * cannot reach. */
Test(steady_flows, thin_wall_cells_go_to_newton_and_get_no_march_of_days)
{
    FILE *file = fopen(scratch_path("thin.xyz"), "w");
    cr_assert_not_null(file);
    fprintf(file, "1\n61 65\n");
    for (int axis = 0; axis < 2; axis++)
        for (int j = 0; j <= 64; j++)
            for (int i = 0; i <= 60; i++)
                fprintf(file, "%.17g\n",
                        (0.5 + 4.8e-5 * (pow(1.25, i) - 1)) *
                            (axis ? sin : cos)(M_PI * (j % 64) / 32));
    fclose(file);
    const char *path =
        scratch_text("thin.ini", "[mesh]\nfile = thin.xyz\n[flow]\nspeed = 1\nlength = 1\nreynolds "
                                 "= 1000\n[imin]\ntype = wall\n[imax]\ntype = farfield\n");
    expect_outcome(RUN(path, "out", NULL), 0, "so Newton's method takes over");
}

Test(steady_flows, small_blocks_get_a_coarse_level)
{
    enum { BLOCKS = 8, CELLS = 4 };
    clb_size sizes[BLOCKS * BLOCKS];
    for (int b = 0; b < BLOCKS * BLOCKS; b++)
        sizes[b] = (clb_size){CELLS, CELLS, 1};
    Stream cavity = {0};
    OK(clb_mesh_begin(BLOCKS * BLOCKS, sizes, &cavity.mesh, &error));
    for (int b = 0; b < BLOCKS * BLOCKS; b++) {
        clb_point *vertex = clb_mesh_vertices_to_fill(cavity.mesh, b + 1);
        const int first_i = b / BLOCKS * CELLS, first_j = b % BLOCKS * CELLS;
        for (int i = 0; i <= CELLS; i++)
            for (int j = 0; j <= CELLS; j++)
                *vertex++ = (clb_point){first_i + i, first_j + j};
    }
    OK(clb_mesh_finish(cavity.mesh, &error));
    clb_setup *setup = NULL;
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, BLOCKS * CELLS, 1);
    OK(clb_setup_choose(setup, "method", "multigrid", &error));
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_wall(setup, side, side == CLB_JMAX);
    OK(clb_solver_create(cavity.mesh, setup, &cavity.solver, &error));
    clb_outcome outcome;
    OK(clb_run(cavity.solver, &(clb_goal){0}, NULL, NULL, &outcome, &error));
    const clb_method *method = clb_solver_method(cavity.solver);
    cr_expect(outcome.reached && method->levels == 2 && method->work < 500, "%g", method->work);
    clb_setup_destroy(setup);
    finish(cavity);
}
