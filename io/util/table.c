#include "io/util/table.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/files.h"
#include "io/util/numbers.h"

#include <cJSON.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_SIZE = 64 };

void table_add_row(Table *table)
{
    if (!table->rows)
        table->rows = cJSON_CreateArray();
    table->last = table->rows ? cJSON_CreateObject() : NULL;
    if (!cJSON_AddItemToArray(table->rows, table->last))
        table->out_of_memory = true;
}

void table_free(Table *table)
{
    cJSON_Delete(table->rows);
    *table = (Table){0};
}

static void put(Table *table, const char *key, cJSON *value)
{
    cJSON_DeleteItemFromObjectCaseSensitive(table->last, key);
    if (!cJSON_AddItemToObject(table->last, key, value)) {
        cJSON_Delete(value);
        table->out_of_memory = true;
    }
}

void table_text(Table *table, const char *key, const char *text)
{
    put(table, key, cJSON_CreateString(text));
}

void table_number(Table *table, const char *key, double number)
{
    put(table, key, cJSON_CreateNumber(number));
}

void table_flag(Table *table, const char *key, bool flag)
{
    put(table, key, cJSON_CreateBool(flag));
}

static clb_status no_memory(clb_error *error)
{
    return FAIL(error, CLB_NO_MEMORY, "out of memory for a table of results.");
}

static clb_status print_json_line(const cJSON *row, FILE *stream, clb_error *error)
{
    char *line = json_print_exactly(row, false);
    if (!line)
        return no_memory(error);
    fprintf(stream, "%s\n", line);
    cJSON_free(line);
    return CLB_OK;
}

clb_status table_print_last_json(const Table *table, FILE *stream, clb_error *error)
{
    if (table->out_of_memory)
        return no_memory(error);
    TRY(print_json_line(table->last, stream, error));
    fflush(stream);
    return CLB_OK;
}

static void print_csv_text(const char *text, FILE *stream)
{
    const bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    fputs(quoted ? "\"" : "", stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

/* Fifteen digits keep 0.1 short; seventeen are used only where they are needed. */
static void print_csv_number(double number, FILE *stream)
{
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number)
        snprintf(text, sizeof text, "%.17g", number);
    fputs(text, stream);
}

static void print_csv_value(const cJSON *value, FILE *stream)
{
    if (cJSON_IsString(value))
        print_csv_text(value->valuestring, stream);
    else if (cJSON_IsNumber(value))
        print_csv_number(value->valuedouble, stream);
    else if (value)
        fputs(cJSON_IsTrue(value) ? "true" : "false", stream);
}

/* An object with every key of every row, in the order they first appear. NULL without memory. */
static cJSON *all_keys(const Table *table)
{
    cJSON *keys = cJSON_CreateObject();
    for (const cJSON *row = table->rows->child; row; row = row->next)
        for (const cJSON *value = row->child; value; value = value->next)
            if (!cJSON_GetObjectItemCaseSensitive(keys, value->string) &&
                !cJSON_AddNullToObject(keys, value->string)) {
                cJSON_Delete(keys);
                return NULL;
            }
    return keys;
}

static clb_status print_csv(const Table *table, FILE *stream, clb_error *error)
{
    cJSON *keys = all_keys(table);
    if (!keys)
        return no_memory(error);
    for (const cJSON *key = keys->child; key; key = key->next) {
        print_csv_text(key->string, stream);
        fputc(key->next ? ',' : '\n', stream);
    }
    for (const cJSON *row = table->rows->child; row; row = row->next)
        for (const cJSON *key = keys->child; key; key = key->next) {
            print_csv_value(cJSON_GetObjectItemCaseSensitive(row, key->string), stream);
            fputc(key->next ? ',' : '\n', stream);
        }
    cJSON_Delete(keys);
    return CLB_OK;
}

/* What a reader sees in a cell. A NULL row is the heading. */
static const char *cell_text(const cJSON *row, const Column *column, char number[NUMBER_SIZE])
{
    if (!row)
        return column->heading ? column->heading : column->key;
    const cJSON *value = cJSON_GetObjectItemCaseSensitive(row, column->key);
    if (!value)
        return "";
    if (cJSON_IsString(value))
        return value->valuestring;
    if (cJSON_IsBool(value))
        return cJSON_IsTrue(value) ? "yes" : "no";
    snprintf(number, NUMBER_SIZE, column->format ? column->format : "%.10g", value->valuedouble);
    return number;
}

static int characters_in(const char *utf8)
{
    int count = 0;
    for (; *utf8; utf8++)
        count += ((unsigned char)*utf8 & 0xc0) != 0x80;
    return count;
}

typedef struct {
    const Column *column;
    int width;
    bool used, numeric;
} Shape;

static Shape shape_of(const Table *table, const Column *column)
{
    char number[NUMBER_SIZE];
    Shape shape = {.column = column, .width = characters_in(cell_text(NULL, column, number))};
    for (const cJSON *row = table->rows->child; row; row = row->next) {
        const cJSON *value = cJSON_GetObjectItemCaseSensitive(row, column->key);
        shape.used = shape.used || value;
        shape.numeric = shape.numeric || cJSON_IsNumber(value);
        shape.width = max_int(shape.width, characters_in(cell_text(row, column, number)));
    }
    return shape;
}

static void print_aligned_row(const cJSON *row, const Shape *shapes, int count, FILE *stream)
{
    int blanks = 0; /* held back until text follows, so that no line ends in blanks */
    for (int k = 0; k < count; k++) {
        char number[NUMBER_SIZE];
        const char *text = cell_text(row, shapes[k].column, number);
        const int padding = shapes[k].width - characters_in(text);
        blanks += shapes[k].numeric ? padding : 0;
        if (*text) {
            fprintf(stream, "%*s%s", blanks, "", text);
            blanks = 0;
        }
        blanks += 2 + (shapes[k].numeric ? 0 : padding);
    }
    fputc('\n', stream);
}

static void print_markdown_row(const cJSON *row, const Shape *shapes, int count, FILE *stream)
{
    for (int k = 0; k < count; k++) {
        char number[NUMBER_SIZE];
        fputs("| ", stream);
        for (const char *text = cell_text(row, shapes[k].column, number); *text; text++) {
            if (*text == '|')
                fputc('\\', stream);
            fputc(*text == '\n' ? ' ' : *text, stream);
        }
        fputc(' ', stream);
    }
    fputs("|\n", stream);
    if (row)
        return;
    for (int k = 0; k < count; k++)
        fputs(shapes[k].numeric ? "| ---: " : "| --- ", stream);
    fputs("|\n", stream);
}

static clb_status print_for_reading(const Table *table, const Column *columns, int column_count,
                                    TableStyle style, FILE *stream, clb_error *error)
{
    Shape *shapes = calloc((size_t)column_count + 1, sizeof *shapes);
    if (!shapes)
        return no_memory(error);
    int count = 0;
    for (int k = 0; k < column_count; k++) {
        shapes[count] = shape_of(table, &columns[k]);
        count += shapes[count].used;
    }
    void (*print_row)(const cJSON *, const Shape *, int, FILE *) =
        style == TABLE_MARKDOWN ? print_markdown_row : print_aligned_row;
    print_row(NULL, shapes, count, stream);
    for (const cJSON *row = table->rows->child; row; row = row->next)
        print_row(row, shapes, count, stream);
    free(shapes);
    return CLB_OK;
}

clb_status table_print(const Table *table, const Column *columns, int column_count,
                       TableStyle style, FILE *stream, clb_error *error)
{
    USE_C_LOCALE;
    if (table->out_of_memory)
        return no_memory(error);
    if (!table->rows)
        return CLB_OK;
    if (style == TABLE_CSV)
        return print_csv(table, stream, error);
    if (style != TABLE_JSON)
        return print_for_reading(table, columns, column_count, style, stream, error);
    for (const cJSON *row = table->rows->child; row; row = row->next)
        TRY(print_json_line(row, stream, error));
    return CLB_OK;
}

clb_status table_save(const Table *table, const Column *columns, int column_count, TableStyle style,
                      const char *path, clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    return close_output(&file, table_print(table, columns, column_count, style, file.stream, error),
                        error);
}
