/* What some cells send, by their numbers in the domain. A wall's cell serves five faces, and
 * working that out for each of them would take a third of a multigrid cycle. */
#ifndef CURVLB_KERNELS_D3Q19_BOUNDARIES_SENT_TABLE_H
#define CURVLB_KERNELS_D3Q19_BOUNDARIES_SENT_TABLE_H

#include "kernels/d3q19/scheme.h"

#include <stdlib.h>

/* {0} holds nothing. */
typedef struct {
    struct SentSlot {
        ptrdiff_t cell;
        const double *sent; /* NULL if the slot is empty */
    } * slots;
    size_t slot_count; /* a power of two */
    double (*items)[SENT_VALUES];
} SentTable;

static inline void sent_table_free(SentTable *table)
{
    free(table->slots);
    free((void *)table->items);
    *table = (SentTable){0};
}

/* With room for `count` items. Without memory it stays empty, which costs only time. */
static inline bool sent_table_init(SentTable *table, size_t count)
{
    *table = (SentTable){.slot_count = 2};
    while (table->slot_count < 2 * count)
        table->slot_count *= 2;
    table->slots = calloc(table->slot_count, sizeof *table->slots);
    table->items = malloc((count + 1) * sizeof *table->items);
    if (!table->slots || !table->items)
        sent_table_free(table);
    return table->slots;
}

/* The cell's slot, or the empty one that it would take. */
static inline struct SentSlot *sent_table_slot(const SentTable *table, ptrdiff_t cell)
{
    size_t slot = (size_t)((uint64_t)cell * 0x9e3779b97f4a7c15U >> 32);
    while (table->slots[slot &= table->slot_count - 1].sent && table->slots[slot].cell != cell)
        slot++;
    return &table->slots[slot];
}

static inline const double *sent_table_find(const SentTable *table, ptrdiff_t cell)
{
    return table->slots ? sent_table_slot(table, cell)->sent : NULL;
}

#endif
