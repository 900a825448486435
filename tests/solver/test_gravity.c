/* A uniform gravity changes only the pressure, except along a periodic direction. */
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

#define DOWN "--set", "flow.acceleration=0,-9.81"

static double force_in(const char *folder, const char *wall, const char *key)
{
    return json_number(member(summary_of(folder), "forces", wall), key);
}

/* The pressure of the run "heavy" exceeds that of "light" by 9.81 (level - y). */
static void expect_hydrostatic(double level)
{
    static const char *const columns[] = {"u", "v", "p"};
    const Numbers y = csv_column("heavy/final.csv", "y");
    cr_assert_gt(y.count, 0);
    for (int k = 0; k < 3; k++) {
        const Numbers light = csv_column("light/final.csv", columns[k]);
        const Numbers heavy = csv_column("heavy/final.csv", columns[k]);
        for (int n = 0; n < y.count; n++) {
            const double added = k == 2 ? 9.81 * (level - y.values[n]) : 0;
            cr_assert_lt(fabs(heavy.values[n] - light.values[n] - added), 1e-6, "%s in cell %d",
                         columns[k], n);
        }
    }
}

#define SLOW_LID "--set", "flow.speed=0.3", "--set", "jmax.speed=0.3"

Test(gravity, a_closed_box_keeps_its_velocity_by_either_method)
{
    static const char *const goals[] = {"run.until=steady", "run.until=1"};
    for (int k = 0; k < 2; k++) {
        expect_outcome(RUN("examples/box.ini", "light", SLOW_LID, "--overwrite", "--set", goals[k]),
                       0, "");
        expect_outcome(
            RUN("examples/box.ini", "heavy", SLOW_LID, "--overwrite", "--set", goals[k], DOWN), 0,
            "");
        expect_hydrostatic(0.5);
        cr_expect_lt(
            fabs(force_in("heavy", "jmin", "fy") - force_in("light", "jmin", "fy") + 9.81 / 2),
            1e-9);
        /* The integral of y p over the left wall, about the origin. */
        cr_expect_lt(fabs(force_in("heavy", "imin", "torque") -
                          force_in("light", "imin", "torque") + 9.81 / 12),
                     1e-9);
        cr_expect(cJSON_IsFalse(cJSON_GetObjectItem(summary_of("heavy"), "compressed")));
    }
}

Test(gravity, a_body_is_buoyed_by_the_weight_that_it_displaces)
{
    expect_outcome(RUN("examples/annulus.ini", "light", NULL), 0, "");
    expect_outcome(RUN("examples/annulus.ini", "heavy", DOWN), 0, "");
    expect_hydrostatic(0);
    const double polygon = 32 * sin(M_PI / 32) * 0.02 * 0.02;
    cr_expect_lt(fabs(force_in("heavy", "imin", "fy") / (9.81 * polygon) - 1), 1e-6);
}

Test(gravity, an_outlet_has_its_pressure_at_its_middle)
{
    expect_outcome(RUN("examples/channel.ini", "light", NULL), 0, "");
    expect_outcome(RUN("examples/channel.ini", "heavy", DOWN), 0, "");
    expect_hydrostatic(0.5);
}

static const char *channel_between(const char *ends)
{
    char text[512];
    snprintf(
        text, sizeof text,
        "[mesh]\nkind = channel\nlength = 4\nheight = 1\ncells_i = 16\ncells_j = 32\n[flow]\nspeed "
        "= 1\n"
        "length = 1\nviscosity = 1\nacceleration = 8, 0\n[imin]\ntype = wall\n[imax]\ntype = wall\n"
        "[jmin]\ntype = %s\n[jmax]\ntype = %s\n[probes]\nmiddle = 2, 0.5\n",
        ends, ends);
    return scratch_text("channel.ini", text);
}

/* Poiseuille's flow has a peak of a h^2 / (8 nu). */
Test(gravity, it_drives_a_flow_along_a_period_and_between_outlets)
{
    expect_outcome(RUN(channel_between("periodic"), "light", NULL), 0, "");
    expect_outcome(RUN(channel_between("periodic"), "heavy", "--set", "flow.acceleration=8,-9.81"),
                   0, "");
    expect_outcome(RUN(channel_between("outlet"), "open", NULL), 0, "");
    expect_hydrostatic(0.5);
    cr_expect_lt(fabs(json_number(member(summary_of("heavy"), "probes", "middle"), "u") - 1), 0.01);
    cr_expect_lt(fabs(json_number(member(summary_of("open"), "probes", "middle"), "u") - 1), 0.03);
}
