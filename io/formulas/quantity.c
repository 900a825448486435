#include "io/formulas/quantity.h"

#include "base/error.h"
#include "curvlb_io.h"
#include "io/util/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

static const char repeat_word[] = " repeat";

static bool ends_with(const char *text, size_t length, const char *end)
{
    return length >= strlen(end) && strncasecmp(text + length - strlen(end), end, strlen(end)) == 0;
}

/* Of the file's name with which the text begins, or 0 if it is no table's. */
static size_t length_of_name(const char *text)
{
    static const char *const extensions[] = {".csv", ".tsv", ".txt", ".dat"};
    size_t length = strlen(text);
    if (ends_with(text, length, repeat_word))
        length -= strlen(repeat_word);
    while (length > 0 && strchr(" ,", text[length - 1]))
        length--;
    for (int k = 0; k < COUNT(extensions); k++)
        if (ends_with(text, length, extensions[k]))
            return length;
    return 0;
}

bool names_table(const char *text) { return length_of_name(text) > 0; }

static clb_status read_table(Component *component, char *text, const Wording *wording,
                             clb_error *error)
{
    if (!strchr(wording->variables, 't'))
        return FAIL(error, CLB_BAD_INPUT, "a table gives values in time. Write a formula here.");
    component->repeats = ends_with(text, strlen(text), repeat_word);
    text[length_of_name(text)] = '\0';
    Path path;
    TRY(path_beside(wording->neighbour, text, &path, error));
    const Series *table = &component->table;
    TRY(series_read(path.text, "time", &component->table, error));
    if (!component->repeats && !(table->rows->x <= 0 && table->rows[table->count - 1].x > 0))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: its times go from %g to %g, but a run starts at 0. Add a row for that.",
                    path.text, table->rows->x, table->rows[table->count - 1].x);
    clb_error identity;
    error_explain(&identity, "table %08lx of %d rows%s",
                  crc32_z(0, (const Bytef *)table->rows, (size_t)table->count * sizeof(Point)),
                  table->count, component->repeats ? ", repeated" : "");
    component->identity = strdup(identity.message);
    component->path = strdup(path.text);
    return component->identity && component->path
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for a table.");
}

static clb_status read_formula(Component *component, const char *text, Wording *wording,
                               clb_error *error)
{
    TRY(formula_parse(text, wording->variables, &component->formula, &wording->column, error));
    wording->column = -1;
    char *kept = component->identity = calloc(strlen(text) + 1, 1);
    for (; kept && *text; text++)
        if (!strchr(" \t", *text))
            *kept++ = *text;
    return kept ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a formula.");
}

/* The component is `length` bytes long, and starts `skipped` bytes into the text. */
static clb_status read_part(Quantity **quantity, int index, const char *text, size_t skipped,
                            size_t length, Wording *wording, clb_error *error)
{
    wording->column = -1;
    *quantity = *quantity ? *quantity : calloc(1, sizeof **quantity);
    char *copy = *quantity ? strndup(text + skipped, length) : NULL;
    if (!copy)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a formula.");
    char *part = text_trim(copy);
    Component *component = &(*quantity)->of[index];
    (*quantity)->count = max_int((*quantity)->count, index + 1);
    const clb_status status = names_table(part) ? read_table(component, part, wording, error)
                                                : read_formula(component, part, wording, error);
    for (size_t k = 0; wording->column >= 0 && k < skipped + (size_t)(part - copy); k++)
        wording->column += (text[k] & 0xc0) != 0x80;
    free(copy);
    return status;
}

clb_status quantity_read(Quantity **quantity, int component, const char *text, Wording *wording,
                         clb_error *error)
{
    return read_part(quantity, component, text, 0, strlen(text), wording, error);
}

clb_status quantity_read_vector(Quantity **quantity, const char *text, Wording *wording,
                                clb_error *error)
{
    int count = 0;
    for (size_t start = 0, end = 0; start == 0 || text[end]; start = end + 1) {
        end = start;
        for (int depth = 0; text[end] && (text[end] != ',' || depth > 0); end++)
            depth += (text[end] == '(') - (text[end] == ')');
        if (count++ < MOST_COMPONENTS)
            TRY(read_part(quantity, count - 1, text, start, end - start, wording, error));
    }
    if (count >= 2 && count <= MOST_COMPONENTS)
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "a vector needs a component for each dimension, as in sin(t), 0. This has %d.",
                count);
}

void quantity_free(void *context)
{
    Quantity *quantity = context;
    for (int k = 0; quantity && k < quantity->count; k++) {
        formula_free(quantity->of[k].formula);
        free(quantity->of[k].table.rows);
        free(quantity->of[k].path);
        free(quantity->of[k].identity);
    }
    free(quantity);
}

static double last_time_of(const Series *table) { return table->rows[table->count - 1].x; }

static double value_of(const Component *component, const double at[3], double time)
{
    const Series *table = &component->table;
    if (table->count == 0)
        return component->formula ? formula_value(component->formula, at, time) : 0;
    const double period = last_time_of(table) - table->rows->x;
    return series_value(
        table, component->repeats ? time - period * floor((time - table->rows->x) / period) : time);
}

void quantity_evaluate(void *context, const double at[3], double time, double values[3])
{
    const Quantity *quantity = context;
    for (int k = 0; k < quantity->count; k++)
        values[k] = value_of(&quantity->of[k], at, time);
}

static clb_status give_numbers(Quantity *quantity, clb_setup *setup, const char *key,
                               clb_error *error)
{
    double values[MOST_COMPONENTS] = {0};
    const int count = quantity->count;
    quantity_evaluate(quantity, (double[3]){0}, 0, values);
    quantity_free(quantity);
    if (!isfinite(values[0] + values[1] + values[2]))
        return FAIL(error, CLB_BAD_INPUT, "its value is not a finite number.");
    return clb_setup_numbers(setup, key, values, count, error);
}

clb_status quantity_give(Quantity *quantity, clb_setup *setup, const char *key, clb_error *error)
{
    clb_function function = {sizeof function, quantity_evaluate,  quantity,
                             quantity_free,   .is_uniform = true, .is_steady = true};
    /* A checkpoint shows the text of a short one, and tells long ones apart by a checksum. */
    clb_error identity = {""};
    uLong checksum = 0;
    for (int k = 0; k < quantity->count; k++) {
        const Component *c = &quantity->of[k];
        function.is_uniform &= !(c->formula && formula_uses(c->formula, "xyz"));
        function.is_steady &= !(c->formula && formula_uses(c->formula, "t")) && !c->table.count;
        if (c->table.count > 0 && !c->repeats &&
            !(function.last_time > 0 && function.last_time < last_time_of(&c->table)))
            function.last_time = last_time_of(&c->table);
        const char *text = c->identity ? c->identity : "0";
        error_explain(&identity, "%s%s%s", identity.message, k ? ", " : "", text);
        checksum = crc32_z(checksum, (const Bytef *)text, strlen(text) + 1);
    }
    if (function.is_uniform && function.is_steady && strcasecmp(key, "flow.plunge_velocity") != 0)
        return give_numbers(quantity, setup, key, error);
    if (strlen(identity.message) > sizeof identity.message / 2)
        error_explain(&identity, "%.100s %08lx", identity.message, checksum);
    function.identity = identity.message;
    return clb_setup_function(setup, key, &function, error);
}

clb_status clb_setup_formula(clb_setup *setup, const char *key, const char *text, clb_error *error)
{
    USE_C_LOCALE;
    clb_error unread;
    error = error ? error : &unread;
    if (!key || !text)
        return FAIL(error, CLB_BAD_INPUT, "clb_setup_formula: key and text must not be NULL.");
    const bool is_scalar =
        ends_with(key, strlen(key), ".speed") || ends_with(key, strlen(key), ".pressure");
    Wording wording = {strncasecmp(key, "flow.", strlen("flow.")) == 0 ? "t" : "xyzt", "", -1};
    Quantity *quantity = NULL;
    const clb_status status = is_scalar ? quantity_read(&quantity, 0, text, &wording, error)
                                        : quantity_read_vector(&quantity, text, &wording, error);
    if (status == CLB_OK)
        return quantity_give(quantity, setup, key, error);
    quantity_free(quantity);
    if (wording.column >= 0)
        error_explain(error, "column %d: %s", wording.column + 1, error->message);
    return FAIL(error, status, "%s = %.200s: %s", key, text, error->message);
}
