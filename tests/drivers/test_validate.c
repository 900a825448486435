/* `curvlb validate`, as a user runs it. */
#include "drivers/validate/suite.h"
#include "io/util/files.h"
#include "tests/support/command.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>

static int count_lines(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

static bool is_true(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(cJSON_GetObjectItemCaseSensitive(object, key));
}

static void expect_png(const char *name)
{
    size_t size = 0;
    const char *bytes = read_whole(scratch_path("%s", name), &size);
    cr_expect(size > 1000 && memcmp(bytes, "\x89PNG", 4) == 0, "%s", name);
}

Test(validate, json_has_the_promised_keys_and_the_order)
{
    const Outcome outcome =
        CURVLB("validate", "taylor-green", "--n", "16,32", "--variant", "fused-soa", "--json");
    expect_outcome(outcome, 0, "");
    cr_assert_eq(count_lines(outcome.out), 2);
    cJSON *coarse = json_line(outcome.out, 0), *fine = json_line(outcome.out, 1);
    cr_expect_str_eq(json_text(fine, "case"), "taylor-green");
    cr_expect_str_eq(json_text(fine, "scheme"), "corrected");
    cr_expect_str_eq(json_text(fine, "lattice"), "d2q9");
    cr_expect_str_eq(json_text(fine, "variant"), "fused-soa");
    cr_expect(json_number(fine, "n") == 32 && json_number(fine, "steps") > 0);
    cr_expect(json_number(fine, "seconds") > 0 && json_number(fine, "mass_drift") < 1e-12);
    cr_expect(is_true(fine, "pass"));
    const double order =
        log2(json_number(coarse, "l2_velocity") / json_number(fine, "l2_velocity"));
    cr_expect(fabs(json_number(fine, "order") - order) < 1e-12);
    cJSON_Delete(coarse);
    cJSON_Delete(fine);
}

Test(validate, any_two_parameters_fix_the_third)
{
    const Outcome outcome = CURVLB("validate", "planar-couette", "--scheme", "chen", "--n", "16",
                                   "--tau", "0.8", "--reynolds", "4", "--json");
    expect_outcome(outcome, 0, "");
    cJSON *row = json_line(outcome.out, 0);
    cr_expect(fabs(json_number(row, "speed") - 4 * 0.3 * 2 / 3 / 16) < 1e-12);
    cJSON_Delete(row);
}

Test(validate, the_papers_negative_result_is_a_success)
{
    const Outcome outcome =
        CURVLB("validate", "circular-couette", "--scheme", "chen", "--lattice", "d2q9");
    expect_outcome(outcome, 0, "");
    cr_expect(strstr(outcome.out, "fails, as expected"), "%s", outcome.out);
}

Test(validate, a_missed_limit_exits_1)
{
    const Outcome outcome = CURVLB("validate", "skewed-cavity", "--n", "16", "--steps", "1");
    expect_outcome(outcome, 1, "missed its limit");
    cr_expect(strstr(outcome.out, "FAIL"), "%s", outcome.out);
}

Test(validate, an_unstable_run_is_refused_or_names_the_step_and_cell)
{
    expect_outcome(CURVLB("validate", "cavity", "--n", "8", "--reynolds", "1000", "--speed", "0.9"),
                   2, "--unchecked");
    const Outcome outcome = CURVLB("validate", "cavity", "--n", "8", "--reynolds", "1000",
                                   "--speed", "0.9", "--unchecked");
    expect_outcome(outcome, 1, "step");
    expect_outcome(outcome, 1, "cell");
}

Test(validate, bad_input_exits_2_and_says_what_is_allowed)
{
    expect_outcome(CURVLB("validate", "cavety"), 2, "cavity");
    expect_outcome(CURVLB("validate", "--n", "0"), 2, "--n");
    expect_outcome(CURVLB("validate", "--tau", "0.5"), 2, "--tau");
    expect_outcome(CURVLB("validate", "--speed", "nan"), 2, "--speed");
    expect_outcome(CURVLB("validate", "cavity", "--reynolds", "7"), 2, "100, 400 and 1000");
    expect_outcome(CURVLB("validate", "cavity", "--scheme", "chen"), 2, "corrected");
    expect_outcome(CURVLB("validate", "--lattice", "d2q21"), 2, "d2q21");
    expect_outcome(CURVLB("validate", "--tau", "1", "--speed", "0.1", "--reynolds", "100"), 2,
                   "at most two");
    expect_outcome(CURVLB("validate", "--paper", "--tau", "1"), 2, "--tau");
    expect_outcome(CURVLB("validate", "--paper", "--n", "7"), 2, "no row");
    expect_outcome(CURVLB("validate", "cavity", "--steps", "5"), 2, "--steps");
    expect_outcome(CURVLB("validate", "cavity", "--n", "1000000"), 2, "memory");
}

Test(validate, help_names_every_case)
{
    const Outcome outcome = CURVLB("validate", "--help");
    for (int k = 0; k < CASES; k++)
        cr_expect(strstr(outcome.out, all_cases[k]->name), "%s", all_cases[k]->name);
}

Test(validate, the_lists_cover_the_papers_tables_and_every_case_in_both_precisions)
{
    Suite paper = {0}, full = {0};
    add_paper_experiments(&paper, default_experiment(NULL));
    add_full_experiments(&full, default_experiment(NULL));
    cr_expect(check_suite(&paper, NULL) == CLB_OK && check_suite(&full, NULL) == CLB_OK);
    cr_expect_eq(paper.count, 2 * (5 + 5 + 4 + 4) + 3 * 5);
    cr_expect_eq(paper.entries[paper.count - 1].experiment.given.n, 1024);
    for (int k = 0; k < CASES; k++) {
        int rows[PRECISIONS] = {0};
        for (int e = 0; e < full.count; e++)
            rows[full.entries[e].experiment.kernel.precision] +=
                full.entries[e].experiment.flow == all_cases[k];
        cr_expect(rows[PRECISION_F64] && (rows[PRECISION_F32] || all_cases[k]->as_user ||
                                          (all_cases[k]->is_3d && all_cases[k]->work >= 1)),
                  "%s", all_cases[k]->name);
    }
    free_suite(&paper);
    free_suite(&full);
}

Test(validate, out_writes_tables_and_figures)
{
    expect_outcome(CURVLB("validate", "--paper", "planar-couette", "--lattice", "d2q9", "--n",
                          "8,16", "--out", scratch_path("it's new/out")),
                   0, "");
    const char *results = read_whole(scratch_path("it's new/out/results.csv"), NULL);
    cr_expect(count_lines(results) == 3 && strstr(results, "l2_velocity"));
    cr_expect(strstr(read_whole(scratch_path("it's new/out/results.md"), NULL), "| chen d2q9 |"));
    const char *profiles =
        read_whole(scratch_path("it's new/out/planar-couette-chen-d2q9.csv"), NULL);
    cr_expect_eq(count_lines(profiles), 1 + 8 + 16);
    expect_png("it's new/out/planar-couette-chen-d2q9.png");
    expect_png("it's new/out/convergence.png");
}

Test(validate, the_cylinder_has_its_own_keys_and_a_picture)
{
    const Outcome outcome = CURVLB("validate", "cylinder", "--n", "32", "--reynolds", "20",
                                   "--json", "--out", scratch_path("."));
    expect_outcome(outcome, 0, "");
    cJSON *row = json_line(outcome.out, 0);
    cr_expect(json_number(row, "cd") > 1.5 && json_number(row, "wake_length") > 0.5);
    cr_expect(cJSON_IsTrue(cJSON_GetObjectItem(row, "unchecked")));
    cJSON_Delete(row);
    expect_png("cylinder-corrected-re20-n32-vorticity.png");
}

Test(validate, an_unwritable_folder_stops_it_before_any_run)
{
    scratch_text("file", "");
    const Outcome outcome = CURVLB("validate", "--json", "--out", scratch_path("file/out"));
    cr_expect(outcome.status != 0 && *outcome.out == '\0' && strstr(outcome.err, "file"));
}
