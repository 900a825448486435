/* A scalar or a vector, each of whose components is a formula or a table in time. */
#ifndef CURVLB_IO_FORMULAS_QUANTITY_H
#define CURVLB_IO_FORMULAS_QUANTITY_H

#include "io/formulas/formula.h"
#include "io/formulas/series.h"
#include "io/util/files.h"

enum { MOST_COMPONENTS = 3 };

/* {0} is 0 everywhere. */
typedef struct {
    Formula *formula;
    Series table;
    bool repeats;
    char *path;     /* of the table */
    char *identity; /* the formula without blanks, or the table's checksum */
} Component;

typedef struct {
    Component of[MOST_COMPONENTS];
    int count;
} Quantity;

/* Where a text stands, and what it may say. */
typedef struct {
    const char *variables; /* as for a formula. A table needs t among them. */
    const char
        *neighbour; /* a table's name is seen from this file's folder; "" for the working one */
    int column;     /* gets the character at fault, counted from 0, or -1 */
} Wording;

/* Whether the text names a table, and so is no formula. */
bool names_table(const char *text);

/* Both allocate `*quantity` if it is NULL. Free it even after a failure. The first reads one
 * component, and the second a vector's two or three, with commas between them. */
clb_status quantity_read(Quantity **quantity, int component, const char *text, Wording *wording,
                         clb_error *error);
clb_status quantity_read_vector(Quantity **quantity, const char *text, Wording *wording,
                                clb_error *error);
void quantity_free(void *quantity);

void quantity_evaluate(void *quantity, const double at[3], double time, double values[3]);

/* Hands it over to the setup, as a function or, if it never varies, as numbers. */
clb_status quantity_give(Quantity *quantity, clb_setup *setup, const char *key, clb_error *error);

#endif
