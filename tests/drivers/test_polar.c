#include "io/run/polars.h"
#include "io/run/results_folder.h"
#include "io/util/files.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define POLAR(...) CURVLB("polar", __VA_ARGS__, "--json", "--out", scratch_path("out"))

static double number_on(Outcome outcome, int line, const char *key)
{
    cJSON *row = json_line(outcome.out, line);
    const double number = json_number(row, key);
    cJSON_Delete(row);
    return number;
}

#define SMALL "--reynolds", "50", "--cells-around", "32"

static const char *text_on(Outcome outcome, int line, const char *key)
{
    cJSON *row = json_line(outcome.out, line);
    const char *text = keep_until_exit(strdup(json_text(row, key)));
    cJSON_Delete(row);
    return text;
}

static const char *contents_of(const char *name)
{
    return read_whole(scratch_path("%s", name), NULL);
}

/* From here on, what gnuplot is told goes into the file "script". */
static void record_gnuplot(void)
{
    char mock[1024];
    snprintf(mock, sizeof mock, "#!/bin/sh\n/bin/cat >> '%s'\n", scratch_path("script"));
    cr_assert_eq(chmod(scratch_text("gnuplot", mock), 0755), 0);
    setenv("PATH", scratch_path("."), 1);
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
    expect_outcome(coarse, 0, "lacks an error bar: the mesh has too few cells");
    cr_expect(isnan(number_on(coarse, 0, "cd_error")));
}

Test(polar, an_angle_that_does_not_converge_is_marked_and_the_others_are_kept)
{
    record_gnuplot();
    const Outcome outcome =
        POLAR("naca0012", "--reynolds", "5000", "--angles", "60,0", "--cells-around", "64");
    expect_outcome(outcome, 1, "");
    cr_expect(isnan(number_on(outcome, 0, "cd")) && number_on(outcome, 1, "cd") > 0.04);
    const char *cause = "no steady flow found: multigrid";
    cr_expect(strstr(text_on(outcome, 0, "cause"), cause) &&
              !strstr(text_on(outcome, 1, "cause"), cause));
    cr_expect(strstr(contents_of("out/polar.csv"), cause));
    cr_expect(strstr(contents_of("script"), "title 'Re 5000, laminar: no steady flow found'"));
    const Outcome table = CURVLB("polar", "naca0012", "--reynolds", "5000", "--angles", "60",
                                 "--cells-around", "64", "--resume", "--out", scratch_path("out"));
    cr_expect(table.status == 1 && strstr(table.out, cause), "%s", table.out);
}

Test(polar, a_failure_among_several_airfoils_is_plotted_under_its_airfoils_name)
{
    record_gnuplot();
    expect_outcome(POLAR("naca0012", "naca0010", "--reynolds", "5000", "--angles", "60",
                         "--cells-around", "64"),
                   1, "");
    cr_expect(
        strstr(contents_of("script"), "title 'NACA 0010, Re 5000, laminar: no steady flow found'"));
}

Test(polar, a_drag_that_is_not_above_zero_is_never_converged)
{
    const double drags[] = {-0.139, 0, NAN, 0.1};
    for (int k = 0; k < COUNT(drags); k++) {
        clb_polar_point point = {.row = {.ending = CLB_ENDED_STEADY, .cd = NAN}};
        take_coefficients(&point, (clb_coefficients){drags[k], 0.3, 0});
        const bool is_real = k == 3;
        cr_expect(point.row.converged == is_real && isnan(point.row.cd) != is_real &&
                  (point.row.ending == CLB_ENDED_STEADY) == is_real &&
                  !strstr(point.cause, "false flow") == is_real);
    }
}

Test(polar, the_order_of_the_angles_does_not_matter)
{
    const Outcome sweep = POLAR("naca4412", SMALL, "--angles", "12,8,4,-4"),
                  other = POLAR("naca4412", SMALL, "--angles", "-4,4");
    for (int k = 0; k < 2; k++) {
        cr_expect_eq(number_on(sweep, 3 - k, "cl"), number_on(other, k, "cl"));
        cr_expect_eq(number_on(sweep, 3 - k, "cd"), number_on(other, k, "cd"));
    }
    cr_expect_str_eq(text_on(other, 0, "method"), "multigrid");
    cr_expect(number_on(other, 0, "residual") > 0 && number_on(other, 0, "residual") < 1e-3);
}

Test(polar, several_airfoils_share_a_table_and_keep_their_own_files)
{
    const Outcome all = POLAR("naca0012", "naca4412", "naca0012", SMALL, "--angles", "0,4");
    expect_outcome(all, 0, "");
    cr_expect_str_eq(text_on(all, 3, "airfoil"), "NACA 4412");
    cr_expect_str_eq(text_on(all, 4, "airfoil"), "NACA 0012 (2)");
    cr_expect_eq(number_on(all, 3, "lift_to_drag"),
                 number_on(all, 3, "cl") / number_on(all, 3, "cd"));
    cr_expect_eq(csv_column("out/polar.csv", "lift_to_drag").count, 6);
    cr_expect(strstr(contents_of("out/naca-4412/polar.txt"), "NACA 4412"));
    cr_expect(file_exists(scratch_path("out/naca-0012-2/wall-re50-a4.csv")));
    const Outcome alone = POLAR("naca4412", SMALL, "--angles", "4");
    cr_expect_eq(number_on(alone, 0, "cl"), number_on(all, 3, "cl"));
    cr_expect_not(file_exists(scratch_path("out/naca-4412")));
}

Test(polar, another_airfoils_files_go_and_the_users_stay)
{
    POLAR("naca0012", SMALL, "--angles", "0");
    POLAR("naca0012", SMALL, "--angles", "-2.5");
    cr_expect(file_exists(scratch_path("out/wall-re50-a0.csv")));
    scratch_text("out/wall-re50-a0-mine.csv", "mine");
    expect_outcome(POLAR("naca4412", SMALL, "--angles", "1", "--precision", "f32"), 2,
                   "--precision");
    expect_outcome(POLAR("naca4412", SMALL, "--angles", "1", "--resume"), 2, "another airfoil");
    cr_expect(strstr(contents_of("out/polar.csv"), "NACA 0012"));
    expect_outcome(POLAR("naca4412", SMALL, "--angles", "1"), 0, "in place of another polar's");
    cr_expect(!file_exists(scratch_path("out/wall-re50-a0.csv")) &&
              !file_exists(scratch_path("out/streamlines-re50-a-2.5.png")) &&
              file_exists(scratch_path("out/wall-re50-a0-mine.csv")));
}

Test(polar, a_killed_polar_has_its_own_table_and_resumes_to_the_same_one)
{
    POLAR("naca0012", SMALL, "--angles", "0");
    const Child child = start_curvlb((const char *[]){
        "polar", "naca4412", SMALL, "--angles", "0:20:0.05", "--out", scratch_path("out"), NULL});
    const char *third = scratch_path("out/wall-re50-a0.1.csv");
    for (int wait = 0; wait < 120000 && !file_exists(third); wait++)
        usleep(1000);
    kill(child.pid, SIGKILL);
    cr_assert_eq(finish_curvlb(child).status, 128 + SIGKILL);
    cr_expect(strstr(contents_of("out/polar.txt"), "NACA 4412") &&
              csv_column("out/polar.csv", "angle").count == 401 &&
              !file_exists(scratch_path("out/polar.png")));
    FILE *record = fopen(scratch_path("out/polar.jsonl"), "ae");
    cr_assert(record && fputs("\n{\"reynolds\":50,\"angle\":30,\"cd\":0.", record) >= 0 &&
              fclose(record) == 0);
    for (int taken = 2; taken <= 3; taken++)
        expect_outcome(POLAR("naca4412", SMALL, "--angles", "0.05,0,-1", "--resume"), 0,
                       taken == 2 ? "earlier run: 2." : "earlier run: 3.");
    CURVLB("polar", "naca4412", SMALL, "--angles", "0.05,0,-1", "--out", scratch_path("whole"));
    expect_same_file("out", "whole", "polar.csv");
    expect_same_file("out", "whole", "pressure.png");
}

Test(polar, a_point_is_shown_and_saved_though_its_picture_fails)
{
    cr_assert_eq(make_folders(scratch_path("out/streamlines-re50-a2.png.part"), NULL), CLB_OK);
    const Outcome outcome = POLAR("naca0012", SMALL, "--angles", "2");
    cr_expect(outcome.status != 0 && strstr(outcome.err, "streamlines-re50-a2.png"));
    cr_expect_eq(csv_column("out/polar.csv", "cd").values[0], number_on(outcome, 0, "cd"));
}

Test(polar, a_folder_in_use_is_refused)
{
    int lock = -1;
    cr_assert_eq(lock_folder(scratch_path("out"), &lock, NULL), CLB_OK);
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "2"), 2, "another run is writing");
    close(lock);
}

/* Twice the chord at twice the Reynolds number is the same flow. */
Test(polar, the_chord_only_scales_the_coefficients)
{
    const Outcome own = POLAR("naca0012", "--reynolds", "50", "--angles", "6", "--cells-around",
                              "64"),
                  twice = POLAR("naca0012", "--reynolds", "100", "--angles", "6", "--cells-around",
                                "64", "--chord", "2");
    cr_expect_lt(fabs(2 * number_on(twice, 0, "cd") / number_on(own, 0, "cd") - 1), 0.01);
    cr_expect_lt(fabs(2 * number_on(twice, 0, "cl") / number_on(own, 0, "cl") - 1), 0.01);
}

Test(polar, a_flap_lifts_and_keeps_the_chord)
{
    Outcome outcomes[2];
    for (int k = 0; k < 2; k++)
        outcomes[k] = POLAR("naca0012", "--reynolds", "200", "--angles", "0", "--cells-around",
                            "64", "--flap", k ? "0.7,-30" : "0.7,30");
    expect_outcome(outcomes[0], 0, "chord 1\n");
    const double lift = number_on(outcomes[0], 0, "cl");
    cr_expect(lift > 0.3 && number_on(outcomes[0], 0, "cm") < -0.05);
    cr_expect_lt(fabs(number_on(outcomes[1], 0, "cl") + lift), 0.002 * lift);
}

/* gnuplot 6 does not support data that follows a plot command within a multiplot. */
Test(polar, plots_give_gnuplot_their_data_beforehand)
{
    record_gnuplot();
    POLAR("naca0012", "--reynolds", "20", "--angles", "0", "--cells-around", "32");
    const char *script = read_whole(scratch_path("script"), NULL);
    cr_expect(strstr(script, "multiplot") && strstr(script, "<<") && !strstr(script, "'-'"));
}

Test(polar, bad_options_are_refused)
{
    expect_outcome(POLAR("naca0012", "--reynolds", "1e8", "--angles", "0"), 2, "1 to 5e+07");
    expect_outcome(POLAR("naca0012", "--reynolds", "100", "--angles", "0:5:0"), 2, "--angles");
    expect_outcome(POLAR("naca0012", "--angles", "0"), 2, "--reynolds");
    expect_outcome(POLAR("naca001", "--reynolds", "100", "--angles", "0"), 2, "naca001");
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "0", "--scheme", "chen"), 2,
                   "out --scheme");
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "0", "--precision", "f32"), 2,
                   "out --precision");
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "0", "--flap", "10"), 2, "as in 0.75,10");
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "0", "--flap", "75,10"), 2, "0.1 to 0.95");
    expect_outcome(POLAR("naca0012", SMALL, "--angles", "0", "--chord", "100"), 2, "other units");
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
