/* A bar must cover what a finer mesh gives, and be missing where the meshes do not converge. */
#include "solver/analysis/convergence.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

/* Of 1 + h^order / 100, at h = 1, 1.5 and 2.25. Its error is 0.01. */
static double bar_at(double order)
{
    const double values[] = {1.01, 1 + pow(1.5, order) / 100, 1 + pow(2.25, order) / 100};
    return convergence_bar(values, 1.5, 1e-4);
}

Test(error_bars, a_bar_is_twice_the_error_at_the_order_that_the_meshes_show)
{
    for (int quarters = 2; quarters <= 8; quarters++)
        cr_expect_lt(fabs(bar_at(quarters / 4.0) - 0.02), 1e-12, "order %g", quarters / 4.0);
    cr_expect_gt(bar_at(4), 0.02);
}

Test(error_bars, two_meshes_that_agree_by_chance_do_not_narrow_the_bar)
{
    cr_expect_gt(convergence_bar((double[]){1, 1, 1.01}, 1.5, 1e-4), 0.005);
    cr_expect_gt(convergence_bar((double[]){1.0001, 1, 1.01}, 1.5, 1e-4), 0.01);
}

Test(error_bars, steps_that_do_not_shrink_have_no_bar_unless_they_are_negligible)
{
    cr_expect(isnan(convergence_bar((double[]){1.03, 1.01, 1}, 1.5, 1e-4)));
    cr_expect(isnan(convergence_bar((double[]){1.02, 1, 1.01}, 1.5, 1e-4)));
    cr_expect(isnan(convergence_bar((double[]){1, 1, NAN}, 1.5, 1e-4)));
    cr_expect_lt(convergence_bar((double[]){3e-9, 1e-9, 0}, 1.5, 1e-4), 1e-7);
}

#define BARS "--set", "run.error_bars=true"

static void expect_covered(const char *wall, const char *key)
{
    char bar_key[16];
    snprintf(bar_key, sizeof bar_key, "%s_error", key);
    const cJSON *usual = member(summary_of("usual"), "forces", wall);
    const double difference = fabs(json_number(usual, key) -
                                   json_number(member(summary_of("fine"), "forces", wall), key));
    const double bar = json_number(usual, bar_key);
    cr_expect(bar >= difference && bar < 50 * difference, "%s of %s: %g for %g", key, wall, bar,
              difference);
}

Test(error_bars, every_wall_has_bars_that_cover_a_mesh_four_times_finer)
{
    const char *path = "examples/eccentric-annulus.ini";
    expect_outcome(RUN(path, "usual", BARS), 0, "");
    expect_outcome(RUN(path, "fine", "--set", "mesh.cells_i=48", "--set", "mesh.cells_j=288"), 0,
                   "");
    static const char *const keys[] = {"cd", "cl", "cm"};
    for (int k = 0; k < 6; k++)
        expect_covered(k < 3 ? "imin" : "imax", keys[k % 3]);
}

Test(error_bars, long_they_cover_a_finer_mesh_round_a_slow_airfoil)
{
    const char *path =
        scratch_text("slow.ini", "[mesh]\nairfoil = naca0012\n[flow]\nreynolds = 10\n"
                                 "angle = 5\n[run]\ntolerance = 1e-4\n");
    expect_outcome(RUN(path, "usual", BARS), 0, "");
    expect_outcome(RUN(path, "fine", "--set", "mesh.cells_around=256"), 0, "");
    expect_covered("airfoil", "cd");
    expect_covered("airfoil", "cl");
}

/* The stress at a lid's corner goes as 1/r, so its force grows without end. */
Test(error_bars, a_singular_corner_has_none_and_says_why)
{
    expect_outcome(RUN("examples/box.ini", "out", BARS), 0, "does not converge");
    const cJSON *lid = member(summary_of("out"), "forces", "jmax");
    cr_expect(cJSON_IsNull(cJSON_GetObjectItem(lid, "cd_error")));
    cr_expect_not_null(strstr(json_text(lid, "error_note"), "singular corner"));
}
