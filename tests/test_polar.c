#include "tests/support/runs.h"
#include "util/files.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define POLAR(...) CURVLB("polar", __VA_ARGS__, "--json", "--out", scratch_path("out"))

static double number_on(Outcome outcome, int line, const char *key)
{
    cJSON *row = json_line(outcome.out, line);
    const double number = json_number(row, key);
    cJSON_Delete(row);
    return number;
}

Test(polar, long_naca_0012_agrees_with_openfoam)
{
    static const double cd[] = {0.1719, 0.1802, 0.1192, 0.1269}, cl[] = {0, 0.2657, 0, 0.2449};
    const Outcome outcome = POLAR("naca0012", "--reynolds", "500,1000", "--angles", "0:5:5");
    expect_outcome(outcome, 0, "");
    for (int k = 0; k < 4; k++) {
        const double miss = fabs(number_on(outcome, k, "cd") - cd[k]);
        cr_expect(miss < 0.01 * cd[k] && miss < number_on(outcome, k, "cd_error"), "row %d", k);
        cr_expect_lt(fabs(number_on(outcome, k, "cl") - cl[k]), 0.02 * cl[k] + 1e-4, "row %d", k);
    }
    cr_expect(isnan(number_on(outcome, 0, "separation")) &&
              number_on(outcome, 3, "separation") < 0.9);
    cr_expect_eq(csv_column("out/polar.csv", "cm").count, 4);
    const char *files[] = {"polar-re500.txt", "polar.png", "pressure.png",
                           "streamlines-re1000-a5.png"};
    for (int k = 0; k < 4; k++)
        cr_expect(file_exists(scratch_path("out/%s", files[k])), "%s", files[k]);
}

Test(polar, camber_pitches_the_nose_down_and_a_coarse_mesh_has_no_bars)
{
    const Outcome outcome =
        POLAR("naca6409", "--reynolds", "200", "--angles", "0", "--cells-around", "64");
    cr_expect_lt(number_on(outcome, 0, "cm"), -0.01);
    const Outcome coarse =
        POLAR("naca6409", "--reynolds", "200", "--angles", "0", "--cells-around", "16");
    expect_outcome(coarse, 0, "too coarse");
    cr_expect(isnan(number_on(coarse, 0, "cd_error")));
}

Test(polar, an_angle_that_does_not_converge_is_marked_and_the_others_are_kept)
{
    const Outcome outcome =
        POLAR("naca0012", "--reynolds", "5000", "--angles", "60,0", "--cells-around", "64");
    expect_outcome(outcome, 1, "");
    cr_expect(isnan(number_on(outcome, 0, "cd")) && number_on(outcome, 1, "cd") > 0.04);
}

/* gnuplot 6 does not support data that follows a plot command within a multiplot. */
Test(polar, plots_give_gnuplot_their_data_beforehand)
{
    char mock[1024];
    snprintf(mock, sizeof mock, "#!/bin/sh\n/bin/cat >> '%s'\n", scratch_path("script"));
    cr_assert_eq(chmod(scratch_text("gnuplot", mock), 0755), 0);
    setenv("PATH", scratch_path("."), 1);
    POLAR("naca0012", "--reynolds", "20", "--angles", "0", "--cells-around", "32");
    const char *script = read_whole(scratch_path("script"), NULL);
    cr_expect(strstr(script, "multiplot") && strstr(script, "<<") && !strstr(script, "'-'"));
}

Test(polar, bad_options_are_refused)
{
    expect_outcome(POLAR("naca0012", "--reynolds", "1e6", "--angles", "0"), 2, "1 to 6000");
    expect_outcome(POLAR("naca0012", "--reynolds", "100", "--angles", "0:5:0"), 2, "--angles");
    expect_outcome(POLAR("naca0012", "--angles", "0"), 2, "--reynolds");
    expect_outcome(POLAR("naca001", "--reynolds", "100", "--angles", "0"), 2, "naca001");
}

Test(polar, a_grids_body_is_meshed_afresh)
{
    const char *direct = scratch_text(
        "direct.ini",
        "[mesh]\nairfoil = naca2412\ncells_around = 64\n[flow]\nreynolds = 100\nangle = 3\n");
    expect_outcome(CURVLB("mesh", direct, "--set", "mesh.kind=c-grid", "--set",
                          "mesh.cells_around=200", "--write", scratch_path("c.xyz")),
                   0, "");
    expect_outcome(RUN(direct, "direct", "--set", "run.error_bars=true"), 0, "");
    expect_outcome(RUN(direct, "afresh", "--set", "mesh.airfoil=", "--set", "mesh.file=c.xyz",
                       "--set", "mesh.remesh=true"),
                   0, "");
    const cJSON *a = member(summary_of("direct"), "forces", "airfoil"),
                *b = member(summary_of("afresh"), "forces", "airfoil");
    cr_expect_lt(fabs(json_number(a, "cd") / json_number(b, "cd") - 1), 0.005);
    cr_expect(json_number(a, "cd_error") > 0 && json_number(a, "cd_error") < 0.03);
}
