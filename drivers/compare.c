#include "base/error.h"
#include "drivers/options.h"
#include "io/util/files.h"
#include "perf/compare/comparison.h"

#include <string.h>

#define DEFAULT_FOLDER "compare-results"

static const Option options[] = {
    {"out", "DIR", "for compare.csv, runs.csv and compare.png; " DEFAULT_FOLDER " by default"},
};

static clb_status save(const Comparison *comparison, const Table *runs, const Table *matches,
                       const char *folder, clb_error *error)
{
    Path path;
    TRY(make_folders(folder, error));
    TRY(join_path(&path, error, folder, "runs.csv"));
    TRY(table_save(runs, NULL, 0, TABLE_CSV, path.text, error));
    TRY(join_path(&path, error, folder, "compare.csv"));
    TRY(table_save(matches, NULL, 0, TABLE_CSV, path.text, error));
    TRY(join_path(&path, error, folder, "compare.png"));
    TRY(plot_comparison(comparison, path.text, error));
    fflush(stdout);
    fprintf(stderr, "Wrote %s, and the tables beside it.\n", path.text);
    return CLB_OK;
}

static clb_status compare(const Arguments *arguments, Comparison *comparison, Table *runs,
                          Table *matches, clb_error *error)
{
    TRY(comparison_read(arguments->operands, arguments->operand_count, comparison, error));
    tabulate_runs(comparison, runs);
    tabulate_matches(comparison, matches);
    if (arguments->json) {
        TRY(table_print(runs, NULL, 0, TABLE_JSON, stdout, error));
        TRY(table_print(matches, NULL, 0, TABLE_JSON, stdout, error));
    } else {
        TRY(print_comparison(comparison, runs, matches, stdout, error));
    }
    if (comparison->shared_count == 0)
        fprintf(stderr, "warning: no row is in two of these runs, so each stands alone.\n");
    return save(comparison, runs, matches, option_value(arguments, "out") ?: DEFAULT_FOLDER, error);
}

static clb_status run(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    if (arguments->operand_count < 2)
        return FAIL(error, CLB_BAD_INPUT, "give two or more folders to compare.");
    for (const GivenOption *given = arguments->given;
         given < arguments->given + arguments->given_count; given++)
        if (strcmp(given->name, "out") != 0 && strcmp(given->name, "json") != 0)
            fprintf(stderr, "warning: --%s is ignored: every row is compared.\n", given->name);
    Comparison comparison;
    Table runs = {0}, matches = {0};
    const clb_status status = compare(arguments, &comparison, &runs, &matches, error);
    comparison_free(&comparison);
    table_free(&runs);
    table_free(&matches);
    return status;
}

const Command compare_command = {
    .name = "compare",
    .operands = "DIR DIR...",
    .summary = "Lay benchmarks, rooflines or polars side by side, in one table and one plot.",
    .details =
        "Each DIR is the --out of `bench`, `roofline` or `polar`, from any machine or build.\n"
        "A ratio is a run's speed over the first run's.",
    .least_operands = 1,
    .most_operands = MOST_RUNS,
    .options = options,
    .option_count = COUNT(options),
    .run = run,
};
