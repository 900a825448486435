/* A named field of one block, fetched a slab of rows at a time, so that no output needs an array
 * over the whole mesh. */
#ifndef CURVLB_IO_FIELDS_FIELD_ROWS_H
#define CURVLB_IO_FIELDS_FIELD_ROWS_H

#include "base/block.h"
#include "curvlb.h"

typedef struct {
    clb_solver *solver;
    int block; /* from 1 */
    const char *name;
    int components;
    Range held;
    double *values;
} FieldRows;

/* The caller frees `values` when it is done, even after a failure. */
static inline FieldRows field_rows(clb_solver *solver, int block, const char *name)
{
    return (FieldRows){solver, block, name, clb_field_components(solver, name), {0, 0}, NULL};
}

/* The row lasts until the next call. Cheapest in rising order. */
clb_status field_rows_get(FieldRows *rows, int i, const double **row, clb_error *error);

#endif
