#include "kernels/kinks/term_table.h"

#include <stdlib.h>

bool term_table_init(TermTable *table, int axes, int items, int rows)
{
    const int terms = term_count(axes);
    *table = (TermTable){axes, terms, rows,
                         calloc((size_t)items + 1, (size_t)(rows * terms) * sizeof(int16_t)),
                         calloc((size_t)items + 1, (size_t)(1 + rows) * sizeof(float))};
    return table->factors && table->scales;
}

void term_table_free(TermTable *table)
{
    free(table->factors);
    free(table->scales);
    *table = (TermTable){0};
}

void term_table_store(const TermTable *table, int item, double length, ByTest *rows)
{
    int16_t *factors = table->factors + (ptrdiff_t)item * table->rows * table->terms;
    float *scales = table->scales + (ptrdiff_t)item * (1 + table->rows);
    scales[0] = (float)length;
    for (int row = 0; row < table->rows; row++, factors += table->terms) {
        double largest = 0;
        for (int term = 0; term < table->terms; term++) {
            rows[row][term] /= term < first_gradient_term(table->axes) ? 1 : scales[0];
            largest = fmax(largest, fabs(rows[row][term]));
        }
        const float scale = scales[1 + row] = (float)(largest / (INT16_MAX - 1));
        for (int term = 0; term < table->terms && isnormal(scale); term++)
            factors[term] = (int16_t)lrint(rows[row][term] / scale);
    }
}

/* With a constant count, so that it unrolls into three independent sums. */
static inline __attribute__((always_inline)) double sum_row(const int16_t *factors,
                                                            const double *terms, int count)
{
    double sums[3] = {0, 0, 0};
#pragma GCC unroll 18
    for (int term = 0; term < count; term++)
        sums[term % 3] += factors[term] * terms[term];
    return sums[0] + sums[1] + sums[2];
}

void term_table_apply(const TermTable *table, int item, const LinearFlow *flow, double *values)
{
    const int16_t *factors = table->factors + (ptrdiff_t)item * table->rows * table->terms;
    const float *scales = table->scales + (ptrdiff_t)item * (1 + table->rows);
    ByTest terms;
    terms_of(flow, table->axes, scales[0], terms);
    for (int row = 0; row < table->rows; row++, factors += table->terms)
        values[row] = scales[1 + row] * (table->axes == 2 ? sum_row(factors, terms, term_count(2))
                                                          : sum_row(factors, terms, term_count(3)));
}
