#include "io/util/files.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <math.h>

static const char cavity[] = "tests/data/checkpoint-implicit.ini";

static double lid_force(const char *folder)
{
    return json_number(member(summary_of(folder), "forces", "jmax"), "fx");
}

Test(implicit_runs, steps_land_on_the_frames_and_resume_bit_for_bit)
{
    expect_outcome(RUN(cavity, "whole", NULL), 0, "");
    cr_expect_eq(json_number(summary_of("whole"), "time"), 2);
    const char *series = read_whole(scratch_path("whole/flow.pvd"), NULL);
    cr_expect(strstr(series, "timestep=\"0.5\"") && strstr(series, "timestep=\"1.5\""), "%s",
              series);
    expect_outcome(RUN(cavity, "parts", "--set", "run.until=1"), 0, "");
    expect_outcome(RUN(cavity, "parts", "--resume"), 0, "");
    expect_same_file("whole", "parts", "final.csv");
    expect_same_file("whole", "parts", "forces.csv");
    expect_same_file("whole", "parts", "flow.pvd");

    size_t size = 0;
    const char *bytes = read_whole("tests/data/checkpoint-implicit.h5", &size);
    OK(make_folders(scratch_path("frozen"), &error));
    scratch_bytes("frozen/checkpoint.h5", bytes, size);
    expect_outcome(RUN(cavity, "frozen", "--resume"), 0, "");
    cr_expect_gt(json_number(summary_of("frozen"), "first_step"), 5);
    cr_expect_float_eq(lid_force("frozen"), lid_force("whole"), 1e-4);
}

Test(implicit_runs, a_fixed_step_is_kept_whatever_is_written)
{
    expect_outcome(RUN(cavity, "out", "--set", "run.time_step=0.08", "--set", "run.method="), 0,
                   "");
    cr_expect_str_eq(json_text(summary_of("out"), "method"), "implicit");
    cr_expect_eq(json_number(summary_of("out"), "steps"), 25);
    cr_expect_eq(json_number(summary_of("out"), "dt"), 0.08);
    expect_outcome(RUN(cavity, "both", "--set", "run.time_step=0.1", "--set", "run.method=march"),
                   2, "time_step is for implicit steps");
    expect_outcome(RUN(cavity, "loose", "--set", "run.time_tolerance=2"), 2, "between 0 and 1");
}

Test(implicit_runs, they_settle_where_multigrid_does)
{
    expect_outcome(RUN(cavity, "timed", "--set", "run.until=steady"), 0, "");
    expect_outcome(
        RUN(cavity, "steady", "--set", "run.until=steady", "--set", "run.method=multigrid"), 0, "");
    cr_expect_str_eq(json_text(summary_of("timed"), "status"), "steady");
    cr_expect_float_eq(lid_force("timed"), lid_force("steady"), 1e-5);
}

Test(implicit_runs, auto_takes_them_on_thin_cells_unless_the_case_speaks_of_marching)
{
    const char *thin = scratch_text("thin.ini", "[mesh]\nairfoil = naca0012\ncells_around = 48\n"
                                                "[flow]\nreynolds = 20\n[run]\nuntil = 3\n");
    const Outcome chosen = RUN(thin, "auto", NULL);
    expect_outcome(chosen, 0, "implicit time steps were chosen");
    expect_outcome(RUN(thin, "capped", "--set", "run.max_steps=10"), 1, "");
    cr_expect_str_eq(json_text(summary_of("capped"), "method"), "march");
    expect_outcome(RUN(thin, "capped", "--resume", "--set", "run.until=0.02"), 0, "");
    cr_expect_str_eq(json_text(summary_of("capped"), "method"), "march");
}

Test(implicit_runs, auto_marches_if_they_fail)
{
    expect_outcome(RUN(cavity, "out", "--set", "run.method=auto", "--set", "flow.reynolds=1e-3",
                       "--set", "run.until=0.005", "--set", "output.vtk_interval=1", "--set",
                       "mesh.stretch_i=4", "--set", "mesh.cells_i=16", "--set",
                       "run.time_tolerance=1e-30"),
                   0, "so the flow is marched from its start");
    cr_expect_str_eq(json_text(summary_of("out"), "method"), "march");
}

Test(implicit_runs, the_pressure_in_a_long_duct_is_smooth)
{
    expect_outcome(RUN("examples/channel.ini", "out", "--set", "run.time_step=0.02", "--set",
                       "run.until=0.6", "--set", "mesh.length=12", "--set", "mesh.cells_j=96",
                       "--set", "mesh.cells_i=8"),
                   0, "");
    const Numbers pressure = csv_column("out/flows.csv", "mean_pressure_jmin");
    cr_assert_eq(pressure.count, 31);
    for (const double *p = pressure.values + 15; p + 1 < pressure.values + pressure.count; p++)
        cr_expect_lt(fabs(p[1] - 3 * p[0] + 3 * p[-1] - p[-2]), 1e-3 * p[0]);
}

Test(implicit_runs, long_an_unsteady_polar_gives_means_and_histories)
{
    const Outcome outcome =
        CURVLB("polar", "naca0012", "--reynolds=300", "--angles=2,30", "--unsteady",
               "--cells-around=64", "--json", "--out", scratch_path("polar"));
    expect_outcome(outcome, 0, "");
    cJSON *calm = json_line(outcome.out, 0), *shedding = json_line(outcome.out, 1);
    cr_expect_str_eq(json_text(calm, "status"), "steady");
    cr_expect_str_eq(json_text(shedding, "method"), "implicit");
    cr_expect_gt(json_number(shedding, "cl_amplitude"), 0.02);
    cr_expect_lt(json_number(shedding, "cd_uncertainty"), 0.02 * json_number(shedding, "cd"));
    cr_expect_gt(csv_column("polar/forces-re300-a30.csv", "cl").count, 100);
    cr_expect(file_exists(scratch_path("polar/histories.png")));
    cJSON_Delete(calm);
    cJSON_Delete(shedding);
}

Test(implicit_runs, long_their_order_in_time_is_two)
{
    expect_outcome(CURVLB("validate", "order-in-time", "--n=32"), 0, "");
}
