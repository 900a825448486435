/* Joins as data: the copies that fill a band's ghost cells from the cells across each join. They
 * read only owned cells and write only ghosts, so all bands may run theirs at once. */
#ifndef CURVLB_KERNELS_EXCHANGE_H
#define CURVLB_KERNELS_EXCHANGE_H

#include "kernels/engine.h"
#include "kernels/turns.h"

/* Sweeps swap rows, so a cell is known by its row's entry in a table. */
typedef struct {
    char *const *row;
    ptrdiff_t offset;
} CellAddress;

typedef struct {
    CellAddress ghost, source;
    ValueSet values;
    uint8_t turn;
    bool averages; /* with what the copy before it wrote, at a corner of three or five blocks */
} JoinCopy;

typedef struct {
    JoinCopy *copies;
    int count;
} Exchange;

/* Where each value comes from, in bytes, and its sign. */
typedef struct {
    ptrdiff_t offset[TURNS][MOST_VALUES];
    float sign[TURNS][MOST_VALUES];
    RowShape shape;
} Permutations;

Permutations permutations_for(RowShape shape);
/* `engines` has one for each block. False if memory runs out. The caller frees `copies`. */
bool exchange_plan(const Engine *engines, int block, int band, Exchange *exchange);
void exchange_run(const Exchange *exchange, const Permutations *permutations);

#endif
