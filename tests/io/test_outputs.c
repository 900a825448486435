/* What `curvlb run` reports on a duct, and that it never loses or misstates earlier results. */
#include "base/numbers.h"
#include "curvlb_io.h"
#include "io/images/chart.h"
#include "io/util/files.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <png.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Water in SI units. The exit is split in the middle, so each half takes half of the flow. */
static const char *duct_case(void)
{
    return scratch_text("duct.ini",
                        "[mesh]\nkind = channel\nheight = 0.001\nlength = 0.03\ncells_i = 16\n"
                        "cells_j = 120\n[flow]\nspeed = 0.01\nlength = 0.001\nviscosity = 1e-6\n"
                        "density = 998\n[imin]\ntype = wall\n[imax]\ntype = wall\n"
                        "[jmin]\ntype = inlet\nprofile = parabolic\n"
                        "[boundary.Low]\nwhere = 1 jmax 1:9\ntype = outlet\npressure = 101325\n"
                        "[jmax]\ntype = outlet\npressure = 101325\n[run]\ninitial = uniform\n");
}

static void expect_near(double value, double exact, double share)
{
    cr_expect(fabs(value - exact) <= share * fabs(exact), "%.10g, not %.10g", value, exact);
}

static double last_in(const char *file, const char *heading)
{
    const Numbers column = csv_column(file, heading);
    cr_assert_gt(column.count, 0);
    return column.values[column.count - 1];
}

Test(outputs, a_duct_reports_its_flow_rates_and_pressures_in_pascals)
{
    const double rate = 1e-5, shear = 6 * 998e-6 * 0.01 / 0.001, drop = 2 * shear * 30;
    const Outcome outcome = RUN(duct_case(), "out", NULL);
    expect_outcome(outcome, 0, "");
    cr_expect_not_null(strstr(outcome.out, "flow_rate"));
    const cJSON *summary = summary_of("out"), *in = member(summary, "flows", "jmin");
    cr_expect_eq(json_number(summary, "density"), 998);
    expect_near(json_number(in, "flow_rate"), -rate, 0.005);
    expect_near(json_number(in, "mean_pressure") - 101325, drop, 0.02);
    expect_near(json_number(member(summary, "flows", "Low"), "flow_rate"), rate / 2, 0.005);
    expect_near(json_number(member(summary, "flows", "jmax"), "flow_rate"), rate / 2, 0.005);
    cr_expect_eq(last_in("out/flows.csv", "flow_rate_jmin"), json_number(in, "flow_rate"));
    cr_expect_eq(last_in("out/flows.csv", "mean_pressure_jmin"), json_number(in, "mean_pressure"));
    expect_near(csv_column("out/wall-imin.csv", "friction").values[60], shear, 0.01);
    expect_near(csv_column("out/wall-imin.csv", "cf").values[60], 12 / 10.0, 0.01);
    expect_outcome(RUN(duct_case(), "out", "--resume", "--set", "flow.density=1"), 2, "density");
    expect_outcome(RUN(duct_case(), "no", "--set", "flow.density=0"), 2, "above 0");
}

Test(outputs, multigrid_reports_its_residual_and_the_imbalance_of_its_flow_rates)
{
    const Outcome outcome = RUN(duct_case(), "out", "--set", "run.tolerance=1e-3");
    expect_outcome(outcome, 0, "");
    cr_expect_not_null(strstr(outcome.out, "mass imbalance"));
    const cJSON *summary = summary_of("out");
    double outflow = 0;
    for (const cJSON *port = cJSON_GetObjectItem(summary, "flows")->child; port; port = port->next)
        outflow += json_number(port, "flow_rate");
    expect_near(json_number(summary, "mass_imbalance"), fabs(outflow) / 1e-5, 1e-3);
    cr_expect_eq(json_number(summary, "residual"), last_in("out/residuals.csv", "residual"));
    expect_outcome(RUN(small_case(), "marched", NULL), 0, "");
    cr_expect(cJSON_IsNull(cJSON_GetObjectItem(summary_of("marched"), "residual")));
    cr_expect(cJSON_IsNull(cJSON_GetObjectItem(summary_of("marched"), "mass_imbalance")));
}

Test(outputs, a_start_from_results_of_another_density_rescales_their_pressures)
{
    const char *densities[] = {"flow.density=1", "flow.density=1000"};
    char start[sizeof(Path) + 16];
    snprintf(start, sizeof start, "run.start=%s", scratch_path("first"));
    double pressures[2];
    for (int k = 0; k < 2; k++) {
        expect_outcome(RUN(small_case(), "first", "--overwrite", "--set", densities[k]), 0, "");
        expect_outcome(
            RUN(small_case(), "next", "--overwrite", "--set", start, "--set", "run.until=0"), 0,
            "");
        pressures[k] = last_in("next/final.csv", "p");
    }
    cr_expect_gt(fabs(pressures[0]), 0.1);
    expect_near(pressures[1], pressures[0], 1e-9);
}

typedef struct {
    int width, height;
    uint8_t (*pixels)[3];
} Image;

static Image image_of(const char *name)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&png, scratch_path("%s", name)), "%s", name);
    png.format = PNG_FORMAT_RGB;
    const Image image = {(int)png.width, (int)png.height,
                         keep_until_exit(calloc((size_t)png.width * png.height, 3))};
    cr_assert(png_image_finish_read(&png, NULL, image.pixels, 0, NULL));
    return image;
}

/* Round the pixels that are not white, grey or black, in these rows. */
static Box coloured_box(Image image, int top, int bottom)
{
    Box box = empty_box();
    for (int y = top; y < bottom; y++)
        for (int x = 0; x < image.width; x++)
            if (image.pixels[y * image.width + x][0] != image.pixels[y * image.width + x][2])
                box = including(box, (Point){x, y});
    return box;
}

Test(outputs, a_window_shows_a_part_of_a_long_duct)
{
    const struct {
        const char *setting;
        double aspect;
    } windows[] = {{"output.title=whole", 30},
                   {"output.window=0.01, 0.014", 4},
                   {"output.window=(0.01 0.011 0 0.0005)", 2}};
    for (int k = 0; k < COUNT(windows); k++) {
        expect_outcome(RUN(duct_case(), "out", "--overwrite", "--set", windows[k].setting), 0, "");
        const Image image = image_of("out/flow.png");
        const Box duct = coloured_box(image, 0, image.height - 120);
        expect_near((duct.high.x - duct.low.x + 1) / (duct.high.y - duct.low.y + 1),
                    windows[k].aspect, 0.03);
    }
    const char *wrong[] = {"output.window=1", "output.window=2,1", "output.window=0,1,2",
                           "output.window=0,1,1,1", "output.window=0,1,2,3,4"};
    for (int k = 0; k < COUNT(wrong); k++)
        expect_outcome(RUN(duct_case(), "no", "--set", wrong[k]), 2, "not a range");
    expect_outcome(RUN(duct_case(), "no", "--set", "output.window=10,14"), 2, "outside the mesh");
}

Test(outputs, a_run_charts_its_forces_and_walls_in_both_panels)
{
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
    const char *names[] = {"out/forces.png", "out/walls.png"};
    for (int k = 0; k < 2 * COUNT(names); k++) {
        const Box lines = coloured_box(image_of(names[k / 2]), 260 * (k % 2), 260 * (k % 2 + 1));
        cr_expect(lines.high.x - lines.low.x > 300 && lines.high.y - lines.low.y > 50, "%d", k);
    }
}

Test(outputs, a_chart_does_not_show_rounding_as_an_oscillation)
{
    Point drag[] = {{0, 2}, {5, 1}, {10, 1}}, lift[] = {{0, 1e-14}, {5, -1e-14}, {10, 1e-14}};
    const Chart chart = {"time", {"cd", "cl"}, 2, 1, (Trace[]){{drag, 3}, {lift, 3}}};
    OK(write_chart(scratch_path("chart.png"), &chart, &error));
    const Box line = coloured_box(image_of("chart.png"), 280, 520);
    cr_expect(line.high.x - line.low.x > 500 && line.high.y - line.low.y < 5);
}

Test(outputs, a_chart_fills_its_scale_with_values_of_any_size)
{
    const double sizes[] = {1e-200, 1e-3, 1, 1e200};
    for (int k = 0; k < COUNT(sizes); k++) {
        Point points[] = {{0, 1e3 * sizes[k]}, {1, NAN}, {5, 0}, {10, 2 * sizes[k]}};
        const Chart chart = {"x", {"y"}, 1, 1, &(Trace){points, 4}, .start_share = 0.1};
        OK(write_chart(scratch_path("chart.png"), &chart, &error));
        const Box line = coloured_box(image_of("chart.png"), 0, 300);
        expect_near(line.high.x - line.low.x, 300, 0.01);
        expect_near(line.high.y - line.low.y, 220, 0.01);
    }
    for (size_t count = 0; count <= 2; count++) {
        Point flat[] = {{1e300, 0}, {-1e308, INFINITY}};
        const Chart chart = {"x", {"y"}, 1, 1, &(Trace){flat, count}};
        OK(write_chart(scratch_path("chart.png"), &chart, &error));
    }
}

Test(outputs, a_resume_by_the_other_method_keeps_the_earlier_results)
{
#define MULTIGRID                                                                                  \
    "--set", "run.until=steady", "--set", "run.method=multigrid", "--set", "output.vtk_interval="
    expect_outcome(RUN(small_case(), "whole", NULL), 0, "");
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
    expect_outcome(RUN(small_case(), "out", "--resume", MULTIGRID), 0, "earlier-1");
    cr_expect_str_eq(json_text(summary_of("out"), "method"), "multigrid");
    cr_expect_not(file_exists(scratch_path("out/flow-000000000.vts")));
    const char *names[] = {"forces.csv", "probes.csv", "final.csv", "flow.pvd",
                           "flow-000000000.vts"};
    for (int k = 0; k < COUNT(names); k++)
        expect_same_file("whole", "out/earlier-1", names[k]);

    expect_outcome(RUN(small_case(), "out", "--resume"), 0, "earlier-2");
    cr_expect_not(file_exists(scratch_path("out/residuals.csv")));
    cr_expect_str_eq(json_text(summary_of("out/earlier-2"), "status"), "steady");
    expect_outcome(RUN(small_case(), "whole", "--resume", "--set", "run.until=2"), 0, "");
    expect_outcome(RUN(small_case(), "out/earlier-1", "--resume", "--set", "run.until=2"), 0, "");
    expect_same_file("whole", "out/earlier-1", "final.csv");
}

Test(outputs, a_run_never_removes_its_own_grid)
{
    expect_outcome(RUN(small_case(), "out", "--set", "output.cgns=true"), 0, "");
    cr_assert_eq(symlink("out/final.cgns", scratch_path("link.cgns")), 0);
    const char *grids[] = {"mesh.file=out/final.cgns", "mesh.file=link.cgns"};
    for (int k = 0; k < COUNT(grids); k++)
        expect_outcome(RUN(small_case(), "out", "--overwrite", "--set", grids[k]), 2,
                       "this run reads");
    cr_expect(file_exists(scratch_path("out/final.cgns")));
    cr_expect(file_exists(scratch_path("out/summary.json")));
}

Test(outputs, a_resumed_run_that_is_killed_leaves_no_summary, .timeout = 200)
{
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
    expect_outcome(RUN(small_case(), "out", "--resume", "--set", "probes.new=1.5,0"), 2, "columns");
    cr_assert(file_exists(scratch_path("out/summary.json")));
    size_t before = 0, now = 0;
    read_whole(scratch_path("out/forces.csv"), &before);
    const Child child = START_RUN(small_case(), "out", "--resume", "--set", "run.until=1e6",
                                  "--set", "output.vtk_interval=1e6");
    for (; now <= before; usleep(2000)) {
        cr_assert_eq(waitpid(child.pid, NULL, WNOHANG), 0);
        read_whole(scratch_path("out/forces.csv"), &now);
    }
    kill(child.pid, SIGKILL);
    expect_outcome(finish_curvlb(child), 128 + SIGKILL, "");
    cr_expect_not(file_exists(scratch_path("out/summary.json")));
}

static int stop_when_checking(void *context, const clb_case_event *event)
{
    (void)context;
    return event->kind == CLB_CASE_CHECKING;
}

Test(outputs, a_run_that_is_stopped_during_a_check_is_interrupted_and_can_be_resumed)
{
    const char *checks[] = {"run.error_bars=true", "run.stability=check"};
    for (int k = 0; k < COUNT(checks); k++) {
        const char *settings[] = {checks[k], "run.until=steady",
                                  "output.vtk_interval=", "mesh.cells_i=16", "mesh.cells_j=64"};
        clb_case *flow_case = NULL;
        clb_case_result result;
        OK(clb_case_read(small_case(), settings, COUNT(settings), &flow_case, &error));
        const char *folder = scratch_path("out");
        OK(clb_case_run(flow_case, &(clb_case_options){folder, 0, 1, stop_when_checking}, &result,
                        &error));
        cr_expect(result.outcome.ending == CLB_ENDED_INTERRUPTED && !result.outcome.reached);
        cr_expect_str_eq(json_text(summary_of("out"), "status"), "interrupted");
        OK(clb_case_run(flow_case, &(clb_case_options){folder, 1}, &result, &error));
        cr_expect_str_eq(json_text(summary_of("out"), "status"), "steady");
        cr_expect_str_eq(json_text(summary_of("out"), "stability"), k ? "stable" : "unchecked");
        clb_case_destroy(flow_case);
    }
}

/* At this Mach number the check would march for hours. */
Test(outputs, a_signal_during_a_check_ends_the_command, .timeout = 200)
{
    const Child child = START_RUN(small_case(), "out", MULTIGRID, "--set", "run.stability=check",
                                  "--set", "flow.mach=1e-6", "--unchecked");
    for (; !file_exists(scratch_path("out/vorticity.png")); usleep(1000))
        cr_assert_eq(waitpid(child.pid, NULL, WNOHANG), 0);
    kill(child.pid, SIGTERM);
    expect_outcome(finish_curvlb(child), 128 + SIGTERM, "--resume");
}
