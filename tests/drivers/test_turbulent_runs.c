/* Turbulent cases and polars, through the command. */
#include "io/util/files.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define POLAR(folder, ...)                                                                         \
    CURVLB("polar", __VA_ARGS__, "--cells-around", "48", "--out", scratch_path(folder))

static const char small[] = "tests/data/checkpoint-v2-turbulent.ini";

static double drag_in(const char *folder)
{
    return json_number(member(summary_of(folder), "forces", "airfoil"), "cd");
}

static bool holds(const char *name, const char *phrase)
{
    size_t size = 0;
    const char *bytes = read_whole(scratch_path("%s", name), &size);
    return memmem(bytes, size, phrase, strlen(phrase));
}

Test(turbulent_runs, a_case_writes_its_eddy_viscosity_and_y_plus)
{
    expect_outcome(RUN(small, "out", "--set", "output.cgns=true"), 0, "");
    cr_expect_str_eq(json_text(summary_of("out"), "turbulence"), "spalart-allmaras");
    const Numbers y_plus = csv_column("out/wall-airfoil.csv", "y_plus");
    double most = 0;
    for (int k = 0; k < y_plus.count; k++)
        most = fmax(most, y_plus.values[k]);
    cr_expect(most > 0.1 && fabs(json_number(summary_of("out"), "max_y_plus") - most) < 1e-4);
    cr_expect(holds("out/final.cgns", "ViscosityEddyKinematic"));
    expect_outcome(RUN(small, "tripped", "--set", "flow.transition=0,0"), 0, "");
    cr_expect_gt(drag_in("tripped"), 1.01 * drag_in("out"));
    expect_outcome(RUN(small, "timed", "--set", "run.until=1"), 2, "cannot be marched");
}

Test(turbulent_runs, wall_cells_that_are_too_thick_are_warned_of)
{
    const char *path = scratch_text(
        "duct.ini",
        "[mesh]\nkind = box\nwidth = 4\nheight = 1\ncells_i = 8\ncells_j = 8\n"
        "[flow]\nspeed = 1\nlength = 1\nreynolds = 1e4\nturbulence = spalart-allmaras\n"
        "[imin]\ntype = inlet\n[imax]\ntype = outlet\n[jmin]\ntype = wall\n[jmax]\ntype = wall\n");
    expect_outcome(RUN(path, "out", NULL), 0, "warning: y+ reaches");
    cr_expect_float_eq(json_number(member(summary_of("out"), "flows", "imax"), "flow_rate"), 1,
                       1e-6);
}

Test(turbulent_runs, newton_takes_formulas_in_space_and_refuses_those_in_time)
{
    const char *path = scratch_text(
        "duct.ini",
        "[mesh]\nkind = box\nwidth = 2\nheight = 1\ncells_i = 8\ncells_j = 32\n[run]\nmethod = "
        "newton\n"
        "[flow]\nspeed = 1\nlength = 1\nviscosity = 0.1\ndensity = 2\n[probes]\nmiddle = 1, 0.5\n"
        "[imin]\ntype = inlet\nu = 12*y*(1 - y)\n[imax]\ntype = outlet\npressure = 5\n"
        "[jmin]\ntype = wall\n[jmax]\ntype = wall\n");
    expect_outcome(RUN(path, "out", NULL), 0, "");
    const cJSON *probe = member(summary_of("out"), "probes", "middle");
    cr_expect_float_eq(json_number(probe, "u"), 3, 0.01);
    cr_expect_float_eq(json_number(probe, "p"), 5 + 2 * 0.1 * 24, 0.03);
    expect_outcome(RUN(path, "timed", "--set", "imin.u=1 + t"), 2, "time");
}

/* The frozen file holds the converged flow, so a few steps must do. */
Test(turbulent_runs, a_checkpoint_resumes_with_its_own_model_only)
{
    size_t size = 0;
    const char *bytes = read_whole("tests/data/checkpoint-v2-turbulent.h5", &size);
    cr_assert_eq(make_folders(scratch_path("kept"), NULL), CLB_OK);
    scratch_bytes("kept/checkpoint.h5", bytes, size);
    expect_outcome(RUN(small, "kept", "--resume", "--set", "flow.transition=0.2,0.3"), 2,
                   "flow.transition_upper = 0.1");
    expect_outcome(RUN(small, "kept", "--resume", "--set", "flow.transition=0,0", "--set",
                       "flow.turbulence=none", "--set", "run.method=newton"),
                   2, "flow.turbulence = spalart-allmaras");
    expect_outcome(RUN(small, "kept", "--resume"), 0, "");
    expect_outcome(RUN(small, "fresh", NULL), 0, "");
    cr_expect_leq(json_number(summary_of("kept"), "cycles"), 4);
    cr_expect_float_eq(drag_in("kept"), drag_in("fresh"), 1e-6);
}

Test(turbulent_runs, a_polar_says_which_points_are_turbulent_and_threads_change_nothing)
{
    const Outcome one =
        POLAR("one", "naca0012", "--reynolds", "1e4,1e5", "--angles", "0,2", "--threads", "1");
    expect_outcome(one, 0, "");
    cr_expect(strstr(one.out, "flow      laminar") &&
                  strstr(one.out, "flow      fully turbulent") &&
                  strstr(one.out, "drag is too high"),
              "%s", one.out);
    cr_expect(holds("one/polar-re10000.txt", "laminar") &&
              holds("one/polar-re100000.txt", "turbulent"));
    expect_outcome(
        POLAR("three", "naca0012", "--reynolds", "1e4,1e5", "--angles", "0,2", "--threads", "3"), 0,
        "");
    expect_same_file("one", "three", "polar.csv");
    expect_outcome(POLAR("one", "naca0012", "--reynolds", "1e5", "--angles", "0", "--resume",
                         "--transition", "0.3,0.3"),
                   2, "another --turbulence or --transition");
}

Test(turbulent_runs, a_lift_is_found_or_marked_as_out_of_reach)
{
    const Outcome outcome = POLAR("out", "naca2412", "--reynolds", "1e6", "--cl", "0.6,3");
    expect_outcome(outcome, 1, "");
    const Numbers lifts = csv_column("out/polar.csv", "cl");
    cr_expect_float_eq(lifts.values[0], 0.6, 1e-4);
    cr_expect_not_null(strstr(outcome.out, "lift out of reach"), "%s", outcome.out);
    const Outcome again = POLAR("out", "naca2412", "--reynolds", "1e6", "--cl", "0.6", "--resume");
    cr_expect_not_null(strstr(again.out, "taken from the earlier run: 1"), "%s", again.out);
}

/* XFOIL has its transition at 0.69 and a drag of 0.0054, where a fully turbulent one is 0.011. */
Test(turbulent_runs, a_free_transition_halves_the_drag_and_needs_an_airfoil)
{
    const char *path = scratch_text(
        "free.ini", "[mesh]\nairfoil = naca0012\ncells_around = 96\n[flow]\nreynolds = "
                    "1e6\nturbulence = spalart-allmaras\ntransition = free\n");
    expect_outcome(RUN(path, "out", NULL), 0, "");
    const double upper = json_number(summary_of("out"), "transition");
    cr_expect(upper > 0.55 && upper < 0.75, "%g", upper);
    cr_expect_float_eq(json_number(summary_of("out"), "transition_lower"), upper, 0.01);
    cr_expect_float_eq(drag_in("out"), 0.0054, 0.0007, "%g", drag_in("out"));
    expect_outcome(RUN(path, "out", "--resume", "--set", "flow.transition=0,0"), 2,
                   "flow.transition = free");
    expect_outcome(RUN(path, "back", "--set", "flow.angle=170"), 2, "with its nose toward -x");
}

Test(turbulent_runs, a_polar_refuses_what_it_cannot_model)
{
#define REFUSED(phrase, ...)                                                                       \
    expect_outcome(POLAR("out", "naca0012", "--reynolds", "1e6", "--angles", "0", __VA_ARGS__), 2, \
                   phrase)
    REFUSED("only laminar flow", "--unsteady");
    REFUSED("'k-omega' is unknown", "--turbulence", "k-omega");
    REFUSED("chords from 0 to 1", "--transition", "0.5,2");
    REFUSED("has no transition", "--transition", "0.5,0.5", "--turbulence", "none");
    REFUSED("Give it or --angles", "--cl", "1");
}

Test(turbulent_runs, long_the_validation_cases_meet_their_limits)
{
    expect_outcome(CURVLB("validate", "turbulent-plate", "turbulent-airfoil", "two-methods"), 0,
                   "");
    const Outcome outcome = CURVLB("validate", "manufactured", "--n", "32,64", "--json");
    expect_outcome(outcome, 0, "");
    cJSON *row = json_line(outcome.out, 1);
    cr_expect_geq(json_number(row, "order"), 1.9);
    cJSON_Delete(row);
}
