/* Rows of named values, printed as an aligned table, Markdown, CSV or JSON lines. */
#ifndef CURVLB_IO_UTIL_TABLE_H
#define CURVLB_IO_UTIL_TABLE_H

#include "curvlb.h"

#include <stdbool.h>
#include <stdio.h>

/* {0} is an empty table. Running out of memory while filling it is reported when it is printed. */
typedef struct {
    struct cJSON *rows, *last;
    bool out_of_memory;
} Table;

typedef struct {
    const char *key;
    const char *heading; /* NULL for the key */
    const char *format;  /* printf's, for one double, such as "%.2e"; NULL for "%.10g" */
} Column;

typedef enum { TABLE_ALIGNED, TABLE_MARKDOWN, TABLE_CSV, TABLE_JSON } TableStyle;

void table_add_row(Table *table);
void table_free(Table *table);

/* Each sets a value in the last row, and copies its strings. JSON shows NaN as null. */
void table_text(Table *table, const char *key, const char *text);
void table_number(Table *table, const char *key, double number);
void table_flag(Table *table, const char *key, bool flag);

/* Aligned and Markdown tables show those `columns` that some row has a value for. CSV and JSON
 * ignore `columns` and hold every key, at full precision. The caller checks the stream. */
clb_status table_print(const Table *table, const Column *columns, int column_count,
                       TableStyle style, FILE *stream, clb_error *error);
clb_status table_save(const Table *table, const Column *columns, int column_count, TableStyle style,
                      const char *path, clb_error *error);

/* The last row as one line of JSON, flushed, so that a script sees each result as it comes. */
clb_status table_print_last_json(const Table *table, FILE *stream, clb_error *error);

#endif
