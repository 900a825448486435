/* Tables of the factors of a flow's terms: so many rows for each cell or face. */
#ifndef CURVLB_KERNELS_KINKS_TERM_TABLE_H
#define CURVLB_KERNELS_KINKS_TERM_TABLE_H

#include "kernels/kinks/test_flows.h"

#include <stdbool.h>
#include <stdint.h>

/* They only correct an error, so 16 bits are enough: each row is scaled to its largest factor, with
 * the gradient's taken over the cell's size. */
typedef struct {
    int axes, terms, rows;
    int16_t *factors;
    float *scales; /* for each item: a length, and then one for each row */
} TermTable;

/* All 0. False without memory; free it even then. */
bool term_table_init(TermTable *table, int axes, int items, int rows);
void term_table_free(TermTable *table);

void term_table_store(const TermTable *table, int item, double length, ByTest *rows);
/* Gives one value for each row. */
void term_table_apply(const TermTable *table, int item, const LinearFlow *flow, double *values);

#endif
