#include "drivers/validate/report.h"

#include "base/error.h"
#include "io/util/files.h"

#include <stdlib.h>
#include <string.h>

void add_record(Table *table, const Entry *entry)
{
    const Result *result = &entry->result;
    const clb_info *info = &result->info;
    table_add_row(table);
    table_text(table, "case", entry->experiment.flow->name);
    table_text(table, "scheme", info->scheme);
    table_text(table, "lattice", info->lattice);
    table_text(table, "precision", info->precision);
    table_text(table, "variant", info->variant);
    table_text(table, "isa", info->isa);
    table_text(table, "method", result->method);
    table_flag(table, "damped", info->damped);
    table_number(table, "threads", info->threads);
    table_number(table, "n", result->n);
    table_number(table, "cells", (double)result->cells);
    table_number(table, "tau", info->tau);
    table_number(table, "speed", info->lattice_speed);
    table_number(table, "reynolds", 1 / info->viscosity);
    table_number(table, "steps", (double)info->steps);
    table_number(table, "seconds", result->seconds);
    table_number(table, "mass_drift", result->mass_drift.value);
    table_flag(table, "settled", result->steady);
    table_flag(table, "unstable", result->unstable);
    table_flag(table, "expected_failure", result->expected_failure);
    table_flag(table, "unchecked", result->unchecked);
    table_flag(table, "pass", has_passed(result));
    for (int k = 0; k < result->measure_count; k++)
        table_number(table, result->measures[k].key, result->measures[k].value);
    if (entry->experiment.flow->sheds_from > 0) /* every row of such a case has the key */
        table_number(table, "strouhal", measured(result, "strouhal"));
}

static void add_measure(Table *table, const Result *result, Measure measure)
{
    char value[32], limit[64] = "";
    const bool two_sided = !isinf(measure.low) && !isinf(measure.high);
    const bool is_small = !two_sided && measure.value > 0 && measure.value < 0.1;
    const bool is_order = strcmp(measure.key, "order") == 0;
    snprintf(value, sizeof value, is_order ? "%.2f" : is_small ? "%.2e" : "%.4g", measure.value);
    if (two_sided)
        snprintf(limit, sizeof limit, "%.4g to %.4g", measure.low, measure.high);
    else if (!isinf(measure.high))
        snprintf(limit, sizeof limit, is_small ? "<= %.2e" : "<= %.3g", measure.high);
    else if (!isinf(measure.low))
        snprintf(limit, sizeof limit, ">= %.3g", measure.low);
    table_text(table, "measure", measure.key);
    table_text(table, "value", value);
    table_text(table, "limit", limit);
    if (!within_limits(measure))
        table_text(table, "result", "FAIL");
    else if (has_limit(measure))
        table_text(table, "result", result->expected_failure ? "fails, as expected" : "pass");
}

static void add_lines(Table *table, const Entry *entry)
{
    const Result *result = &entry->result;
    add_record(table, entry);
    char model[sizeof(Name) + 16];
    const char *form = result->info.damped                    ? "damped"
                       : strcmp(result->method, "march") != 0 ? result->method
                                                              : "";
    snprintf(model, sizeof model, "%s%s%s", model_name(&entry->experiment, ' ').text,
             *form ? " " : "", form);
    table_text(table, "model", model);
    for (int k = 0; k < result->measure_count; k++) {
        if (k > 0)
            table_add_row(table);
        add_measure(table, result, result->measures[k]);
    }
    if (result->shows_mass || !within_limits(result->mass_drift)) {
        table_add_row(table);
        add_measure(table, result, result->mass_drift);
    }
    if (result->unstable) {
        table_add_row(table);
        table_text(table, "measure", "stability");
        table_text(table, "result", "grows under plain steps");
    }
    if (result->unchecked) {
        table_add_row(table);
        table_text(table, "measure", "too coarse for a limit");
        table_text(table, "result", "unchecked");
    }
    if (!result->steady) {
        table_add_row(table);
        table_text(table, "measure", "never settled");
        table_text(table, "result", "FAIL");
    }
}

clb_status print_summary(const Suite *suite, TableStyle style, FILE *stream, clb_error *error)
{
    static const Column columns[] = {
        {"case", NULL, NULL},    {"model", NULL, NULL},      {"n", NULL, NULL},
        {"tau", NULL, "%.3g"},   {"reynolds", "Re", "%.4g"}, {"measure", NULL, NULL},
        {"value", NULL, NULL},   {"limit", NULL, NULL},      {"result", NULL, NULL},
        {"steps", NULL, NULL},   {"seconds", NULL, "%.1f"},  {"variant", NULL, NULL},
        {"threads", NULL, NULL},
    };
    Table table = {0};
    for (int k = 0; k < suite->finished; k++)
        add_lines(&table, &suite->entries[k]);
    const clb_status status = table_print(&table, columns, COUNT(columns), style, stream, error);
    table_free(&table);
    return status;
}

int series_length(const Suite *suite, int first)
{
    int end = first + 1;
    while (end < suite->finished &&
           same_series(&suite->entries[first].experiment, &suite->entries[end].experiment))
        end++;
    return end - first;
}

static void print_sources(const Suite *suite, FILE *stream)
{
    fputs("\nCompared with (published values are transcribed):\n\n", stream);
    for (int k = 0; k < suite->finished; k++) {
        const Case *flow = suite->entries[k].experiment.flow;
        if (k == 0 || flow != suite->entries[k - 1].experiment.flow)
            fprintf(stream, "- `%s`: %s\n", flow->name, flow->source);
    }
}

static clb_status write_markdown(const Suite *suite, const char *folder, clb_error *error)
{
    Path path;
    OutputFile file;
    TRY(join_path(&path, error, folder, "results.md"));
    TRY(open_output(&file, path.text, error));
    fputs("# Validation results\n\nWritten by `curvlb validate`. results.csv has every digit.\n\n",
          file.stream);
    const clb_status status = print_summary(suite, TABLE_MARKDOWN, file.stream, error);
    print_sources(suite, file.stream);
    return close_output(&file, status, error);
}

static clb_status write_records(const Suite *suite, const char *folder, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, "results.csv"));
    Table table = {0};
    for (int k = 0; k < suite->finished; k++)
        add_record(&table, &suite->entries[k]);
    const clb_status status = table_save(&table, NULL, 0, TABLE_CSV, path.text, error);
    table_free(&table);
    return status;
}

/* Eight digits are more than any profile is right to, and halve the files. */
static double rounded(double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.8g", number);
    return strtod(text, NULL);
}

/* Consecutive curves with the same x share a line; the others' columns stay empty. */
static bool share_places(const Curve *a, const Curve *b)
{
    return strcmp(a->kind->x_label, b->kind->x_label) == 0 &&
           a->computed_count == b->computed_count;
}

static void add_profile_rows(Table *table, const Result *result)
{
    for (int first = 0, end = 0; first < result->curve_count; first = end) {
        const Curve *curves = result->curves;
        while (end < result->curve_count && share_places(&curves[first], &curves[end]))
            end++;
        for (int point = 0; point < curves[first].computed_count; point++) {
            table_add_row(table);
            table_number(table, "n", result->n);
            table_number(table, "tau", rounded(result->info.tau));
            table_number(table, "reynolds", rounded(1 / result->info.viscosity));
            table_number(table, curves[first].kind->x_key,
                         rounded(curves[first].computed[point].x));
            for (int k = first; k < end; k++)
                table_number(table, curves[k].kind->key, rounded(curves[k].computed[point].y));
        }
    }
}

static clb_status write_profiles(const Entry *entries, int count, const char *folder,
                                 clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, "%s.csv", series_name(&entries->experiment).text));
    Table table = {0};
    for (int k = 0; k < count; k++)
        add_profile_rows(&table, &entries[k].result);
    const clb_status status = table.rows || table.out_of_memory
                                  ? table_save(&table, NULL, 0, TABLE_CSV, path.text, error)
                                  : CLB_OK;
    table_free(&table);
    return status;
}

clb_status write_tables(const Suite *suite, const char *folder, clb_error *error)
{
    TRY(write_markdown(suite, folder, error));
    TRY(write_records(suite, folder, error));
    for (int first = 0; first < suite->finished; first += series_length(suite, first))
        TRY(write_profiles(&suite->entries[first], series_length(suite, first), folder, error));
    return CLB_OK;
}
