/* A CSV file with a heading, held as text. */
#ifndef CURVLB_PERF_COMPARE_SHEET_H
#define CURVLB_PERF_COMPARE_SHEET_H

#include "curvlb.h"

typedef struct {
    char *text;
    char **cells; /* the heading, and then row after row */
    int columns, rows;
} Sheet;

/* Refuses one without rows, or whose rows differ in length. Free it even then. */
clb_status sheet_read(const char *path, Sheet *sheet, clb_error *error);
void sheet_free(Sheet *sheet);

/* Row -1 is the heading. */
const char *sheet_text(const Sheet *sheet, int row, const char *key); /* "" without that column */
double sheet_number(const Sheet *sheet, int row, const char *key);    /* NaN unless it is one */

#endif
