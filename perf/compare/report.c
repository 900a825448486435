/* A comparison as tables. A column of run number N ends in _N. */
#include "perf/compare/comparison.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char text[48];
} Name;

static Name numbered(const char *word, char joint, int run)
{
    Name name;
    snprintf(name.text, sizeof name.text, "%s%c%d", word, joint, run + 1);
    return name;
}

/* The different values of a column, up to a few. Only the first date counts, and the reference has
 * no say in the instruction set. */
static clb_error values_of(const Run *run, const char *key)
{
    enum { MOST_SHOWN = 4 };
    Label seen[MOST_SHOWN];
    clb_error list = {""};
    for (int row = 0, count = 0; row < run->sheet.rows; row++) {
        if (strcmp(key, "isa") == 0 && run->sheet.rows > 1 &&
            strcmp(sheet_text(&run->sheet, row, "variant"), "reference") == 0)
            continue;
        const Label value = run_text(run, row, key);
        int k = 0;
        while (k < count && strcmp(seen[k].text, value.text) != 0)
            k++;
        if (k < count)
            continue;
        error_explain(&list, "%s%s%s", list.message, count ? ", " : "",
                      count == MOST_SHOWN ? "..." : value.text);
        if (count == MOST_SHOWN || strcmp(key, "date") == 0)
            break;
        seen[count++] = value;
    }
    return list;
}

void tabulate_runs(const Comparison *comparison, Table *table)
{
    for (int k = 0; k < comparison->run_count; k++) {
        table_add_row(table);
        table_text(table, "kind", "run");
        table_number(table, "run", k + 1);
        table_text(table, "folder", comparison->runs[k].folder);
        for (const char *const *key = comparison->subject->facts; *key; key++) {
            const clb_error values = values_of(&comparison->runs[k], *key);
            if (*values.message)
                table_text(table, *key, values.message);
        }
    }
}

static void add_key(Table *table, const char *key, Label value)
{
    char *end = NULL;
    const double number = strtod(value.text, &end);
    const bool is_name = strcmp(key, "airfoil") == 0 || strcmp(key, "case") == 0;
    if (!is_name && *value.text && !*end)
        table_number(table, key, number);
    else if (!is_name && (strcmp(value.text, "true") == 0 || strcmp(value.text, "false") == 0))
        table_flag(table, key, *value.text == 't');
    else
        table_text(table, key, value.text);
}

static void add_values(const Comparison *comparison, const Match *match, int run, Table *table)
{
    const Column *values = comparison->subject->values;
    const double first = match_number(comparison, match, run, values->key);
    if (match->rows[run] >= 0 && isnan(first))
        table_text(table, numbered("status", '_', run).text,
                   comparison->subject->is_polar
                       ? run_text(&comparison->runs[run], match->rows[run], "status").text
                       : "failed");
    for (const Column *value = values; value->key && !isnan(first); value++)
        table_number(table, numbered(value->key, '_', run).text,
                     match_number(comparison, match, run, value->key));
    const double ratio = first / match_number(comparison, match, 0, values->key);
    if (run > 0 && !comparison->subject->is_polar && isfinite(ratio))
        table_number(table, numbered("ratio", '_', run).text, ratio);
}

void tabulate_matches(const Comparison *comparison, Table *table)
{
    for (int n = 0; n < comparison->match_count; n++) {
        const Match *match = &comparison->matches[n];
        table_add_row(table);
        table_text(table, "kind", "row");
        for (int k = 0; k < comparison->key_count; k++)
            add_key(table, comparison->keys[k], match_text(comparison, match, comparison->keys[k]));
        for (int run = 0; run < comparison->run_count; run++)
            add_values(comparison, match, run, table);
    }
}

enum { MOST_COLUMNS = 2 * MOST_KEYS + 8 * MOST_RUNS };

typedef struct {
    Column all[MOST_COLUMNS];
    Name keys[MOST_COLUMNS], headings[MOST_COLUMNS];
    int count;
} Columns;

static void add_column(Columns *columns, Column column, int run)
{
    const int n = columns->count++;
    columns->keys[n] = numbered(column.key, '_', run);
    columns->headings[n] = numbered(column.heading ?: column.key, ' ', run);
    columns->all[n] = (Column){columns->keys[n].text, columns->headings[n].text, column.format};
}

clb_status print_comparison(const Comparison *comparison, const Table *runs, const Table *matches,
                            FILE *stream, clb_error *error)
{
    Columns columns = {.all = {{.key = "run"}, {.key = "folder"}}, .count = 2};
    for (const char *const *key = comparison->subject->facts; *key; key++)
        columns.all[columns.count++] = (Column){.key = *key};
    TRY(table_print(runs, columns.all, columns.count, TABLE_ALIGNED, stream, error));

    const Label title = match_label(comparison, comparison->matches, false);
    fprintf(stream, "\n%s%s", title.text, *title.text ? "\n" : "");
    columns.count = 0;
    for (int k = 0; k < comparison->key_count; k++)
        if (comparison->varies[k])
            columns.all[columns.count++] = (Column){.key = comparison->keys[k]};
    for (const Column *value = comparison->subject->values; value->key; value++)
        for (int run = 0; run < comparison->run_count; run++)
            add_column(&columns, *value, run);
    for (int run = 0; run < comparison->run_count; run++) {
        add_column(&columns, (Column){"ratio", NULL, "%.2f"}, run);
        add_column(&columns, (Column){.key = "status"}, run);
    }
    return table_print(matches, columns.all, columns.count, TABLE_ALIGNED, stream, error);
}
