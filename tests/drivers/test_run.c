#include "base/numbers.h"
#include "io/util/files.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <png.h>
#include <stdlib.h>

/* Awkward units, so that a missing conversion shows. */
static const double height = 0.02, length = 0.06, mean_speed = 0.3, viscosity = 1e-3;

static const char *channel_case(void)
{
    return scratch_text("channel.ini",
                        "[mesh]\nkind = channel\nheight = 0.02\nlength = 0.06\ncells_i = 16\n"
                        "cells_j = 24\n[flow]\nspeed = 0.3\nlength = 0.02\nviscosity = 1e-3\n"
                        "mach = 0.05\n[imin]\ntype = wall\n[imax]\ntype = wall\n"
                        "[jmin]\ntype = inlet\nprofile = parabolic\n[jmax]\ntype = outlet\n"
                        "[run]\nuntil = steady\ntolerance = 1e-4\n"
                        "[probes]\na = 0.02, 0.0043\nb = 0.04, 0.01\n");
}

static double exact_speed(double y) { return 6 * mean_speed * y / height * (1 - y / height); }

static void expect_near(double value, double exact, double share, const char *what)
{
    cr_expect(fabs(value - exact) <= share * fabs(exact), "%s is %g, not %g", what, value, exact);
}

static void check_channel_cells(void)
{
    const Numbers y = csv_column("out/final.csv", "y"), u = csv_column("out/final.csv", "u");
    cr_assert_eq(u.count, 16 * 24);
    double largest_error = 0;
    for (int k = 0; k < u.count; k++)
        largest_error = worse(largest_error, fabs(u.values[k] - exact_speed(y.values[k])));
    cr_expect_lt(largest_error, 0.04 * mean_speed, "%g", largest_error);
}

static void check_channel_wall(const cJSON *wall)
{
    const double friction = 6 * viscosity * mean_speed / height, q = mean_speed * mean_speed / 2;
    expect_near(json_number(wall, "fx"), friction * length, 0.05, "fx");
    expect_near(json_number(wall, "cd"), json_number(wall, "fx") / (q * height), 1e-12, "cd");
    expect_near(json_number(wall, "cl"), json_number(wall, "fy") / (q * height), 1e-12, "cl");
    const Numbers cf = csv_column("out/wall-imax.csv", "cf");
    const Numbers p = csv_column("out/wall-imax.csv", "p"),
                  s = csv_column("out/wall-imax.csv", "s");
    cr_assert_eq(cf.count, 24);
    expect_near(cf.values[12], friction / q, 0.005, "cf");
    expect_near((p.values[6] - p.values[18]) / (s.values[18] - s.values[6]), 2 * friction / height,
                0.02, "the pressure gradient on the wall");
    const Numbers history = csv_column("out/forces.csv", "fx_imax");
    expect_near(history.values[history.count - 1], json_number(wall, "fx"), 1e-14, "the last fx");
}

Test(run, gives_poiseuille_flow_in_the_users_units)
{
    const Outcome outcome = RUN(channel_case(), "out", "--set", "run.method=march");
    expect_outcome(outcome, 0, "");
    const char *printed[] = {"dx ", "dt ", "tau ", "Mach ", "estimate", "steady", "imax"};
    for (int k = 0; k < COUNT(printed); k++)
        cr_expect_not_null(strstr(outcome.out, printed[k]), "no '%s'", printed[k]);

    const cJSON *summary = summary_of("out");
    cr_assert_str_eq(json_text(summary, "status"), "steady");
    cr_expect(cJSON_IsFalse(cJSON_GetObjectItem(summary, "compressed")));
    check_channel_cells();
    check_channel_wall(member(summary, "forces", "imax"));
    const cJSON *a = member(summary, "probes", "a"), *b = member(summary, "probes", "b");
    cr_expect_lt(fabs(json_number(b, "v")), 1e-12, "v on the line of symmetry");
    expect_near(json_number(a, "u"), exact_speed(0.0043), 0.02, "the probe's speed");
    expect_near(json_number(a, "p") - json_number(b, "p"),
                0.02 * 12 * viscosity * mean_speed / (height * height), 0.02, "the pressure drop");
}

Test(run, a_steady_case_takes_multigrid_unless_it_asks_for_time)
{
    const Outcome outcome = RUN(channel_case(), "out", NULL);
    expect_outcome(outcome, 0, "not checked");
    cr_assert_str_eq(json_text(summary_of("out"), "method"), "multigrid");
    cr_assert_str_eq(json_text(summary_of("out"), "stability"), "unchecked");
    check_channel_cells();
    cr_expect_gt(csv_column("out/residuals.csv", "residual").count, 3);
    const char *marches[] = {"run.max_time=99", "run.max_steps=99999", "output.vtk_interval=9",
                             "solver.variant=fused-soa"};
    for (int k = 0; k < COUNT(marches); k++) {
        expect_outcome(RUN(channel_case(), "out", "--overwrite", "--set", marches[k]), 0, "");
        cr_expect_str_eq(json_text(summary_of("out"), "method"), "march", "%s", marches[k]);
    }
}

Test(run, runs_every_example)
{
    glob_t found;
    cr_assert_eq(glob("examples/*.ini", 0, NULL, &found), 0);
    cr_expect_geq(found.gl_pathc, 6);
    for (size_t k = 0; k < found.gl_pathc; k++) {
        /* `make test-examples` runs them to the end. */
        const Outcome outcome =
            RUN(found.gl_pathv[k], "out", "--overwrite", "--json", "--set", "run.max_steps=100");
        expect_outcome(outcome, 1, "max_steps was reached");
        cJSON *summary = json_line(outcome.out, 0);
        cr_expect_eq(json_number(summary, "steps"), 100);
        cr_expect_str_eq(json_text(summary, "status"), "capped");
        cr_expect_str_empty(json_text(summary, "warning"));
        cJSON_Delete(summary);
    }
    globfree(&found);
}

Test(run, overwrites_only_when_asked_and_only_its_own_files)
{
    const char *path = small_case();
    expect_outcome(RUN(path, "out", NULL), 0, "");
    const char *first = read_whole(scratch_path("out/final.csv"), NULL);
    const char *notes = scratch_text("out/flow-notes.vts", "mine");
    const char *frame = scratch_text("out/flow-000099999.vts", "stale");

    expect_outcome(RUN(path, "out", "--set", "run.until=0.1"), 2, "--overwrite");
    expect_outcome(RUN(path, "out", "--overwrite", "--resume"), 2, "only one");
    expect_outcome(RUN(path, "out", "--overwrite", "--set", "flow.viscosity=1e-9"), 2, "tau");
    expect_outcome(RUN(path, "out", "--overwrite", "--set", "probes.far=9,9"), 2, "outside");
    cr_assert_str_eq(read_whole(scratch_path("out/final.csv"), NULL), first);

    expect_outcome(RUN(path, "out", "--overwrite", "--set", "run.until=0.1"), 0, "");
    cr_assert_str_neq(read_whole(scratch_path("out/final.csv"), NULL), first);
    cr_assert(file_exists(notes));
    cr_assert_not(file_exists(frame));
}

Test(run, bad_input_makes_no_folder)
{
    expect_outcome(RUN(small_case(), "out", "--set", "probes.gap=0,0"), 2, "outside the mesh");
    expect_outcome(RUN(small_case(), "out", "--resume"), 2, "cannot read the checkpoint");
    cr_assert_not(file_exists(scratch_path("out")));
    expect_outcome(RUN(small_case(), "small.ini", NULL), 2, "not a folder");
}

Test(run, chen_goes_on_without_forces)
{
    const char *path =
        scratch_text("chen.ini", "[mesh]\nkind = channel\nheight = 1\nlength = 1\ncells_i = 8\n"
                                 "cells_j = 8\n[flow]\nspeed = 1\nlength = 1\nviscosity = 1\n"
                                 "[imin]\ntype = wall\nspeed = 1\n[imax]\ntype = wall\n"
                                 "[jmin]\ntype = periodic\n[run]\nuntil = 0.2\n");
    expect_outcome(RUN(path, "whole", "--scheme", "chen"), 0, "no forces");
    cr_assert_not(file_exists(scratch_path("whole/forces.csv")));
    cr_assert_gt(csv_column("whole/final.csv", "u").values[0], 0.5);
    expect_outcome(RUN(path, "parts", "--scheme", "chen", "--set", "run.max_steps=7"), 1, "");
    expect_outcome(RUN(path, "parts", "--resume"), 2, "scheme = chen");
    expect_outcome(RUN(path, "parts", "--scheme", "chen", "--resume"), 0, "");
    expect_same_file("whole", "parts", "final.csv");
}

/* Shedding takes too long for a test, so this resumes a run whose history has been replaced. */
Test(run, reports_the_strouhal_number_of_an_oscillating_lift)
{
    const char *path = channel_case();
    expect_outcome(RUN(path, "out", "--set", "run.max_steps=400"), 1, "");
    cr_assert(isnan(json_number(member(summary_of("out"), "forces", "imax"), "strouhal")));
    const double dt = json_number(summary_of("out"), "dt"), period = 40 * dt;
    const double lift = json_number(member(summary_of("out"), "forces", "imax"), "cl");
    const char *history = scratch_path("out/forces.csv");
    char *old = read_whole(history, NULL);
    FILE *file = fopen(history, "w");
    fprintf(file, "%s\n", strsep(&old, "\n"));
    for (int step = 0; step < 400; step++)
        fprintf(file, "%d,%.17g,0,0,0,0,0,0,0,0,0,1.3,%.17g,0\n", step, step * dt,
                lift + 0.3 * sin(2 * M_PI * step * dt / period));
    fclose(file);

    expect_outcome(RUN(path, "out", "--resume", "--set", "run.max_steps=400"), 1, "");
    const cJSON *wall = member(summary_of("out"), "forces", "imax");
    expect_near(json_number(wall, "strouhal"), height / (mean_speed * period), 1e-3, "strouhal");
    expect_near(json_number(wall, "cl_amplitude"), 0.3, 1e-2, "the amplitude");
    expect_near(json_number(wall, "cd_mean"), 1.3, 1e-2, "the mean drag");
}

Test(run, pictures_the_speed_with_y_upward_and_the_body_grey)
{
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, scratch_path("out/flow.png")));
    image.format = PNG_FORMAT_RGB;
    uint8_t(*pixels)[3] = keep_until_exit(calloc((size_t)image.width * image.height, 3));
    cr_assert(png_image_finish_read(&image, NULL, pixels, 0, NULL));

    /* Down the line x = 0: paper, the wide gap, the body, the narrow gap, paper. */
    enum { PAPER, FLUID, SOLID };
    int lengths[5] = {0}, band = 0, kind_before = PAPER, brightest = 0, brightest_row = 0;
    for (size_t y = 0; y < image.height && band < 4; y++) {
        const uint8_t *pixel = pixels[y * image.width + image.width / 2];
        const int kind = pixel[0] != pixel[1] || pixel[1] != pixel[2] ? FLUID
                         : pixel[0] == 255                            ? PAPER
                                                                      : SOLID;
        band += kind != kind_before;
        kind_before = kind;
        if (band == 1 && pixel[1] >= brightest) {
            brightest = pixel[1];
            brightest_row = lengths[band];
        }
        lengths[band]++;
    }
    expect_near(lengths[1], lengths[2] * 1.25 / 2, 0.02, "the wide gap");
    expect_near(lengths[3], lengths[2] * 0.75 / 2, 0.02, "the narrow gap");
    expect_near(brightest_row, lengths[1], 0.02, "the fastest place");
}

Test(run, warns_when_a_long_duct_compresses_the_fluid)
{
    const Outcome outcome =
        CURVLB("run", "examples/channel.ini", "--out", scratch_path("out"), "--set=mesh.length=20",
               "--set=mesh.cells_i=10", "--set=mesh.cells_j=80", "--set=mesh.stretch_i=1",
               "--set=flow.reynolds=10", "--set=run.until=20");
    expect_outcome(outcome, 0, "the density varies by");
    const cJSON *summary = summary_of("out");
    cr_expect(cJSON_IsTrue(cJSON_GetObjectItem(summary, "compressed")));
    cr_expect_gt(json_number(summary, "density_range"), 2 * 0.025);
}
