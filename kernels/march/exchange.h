/* Joins and the cuts between ranks, as data: the copies that fill a band's ghost cells from the
 * cells across them. They read only owned cells or the inbox, and write only ghosts, so all bands
 * may run theirs at once. */
#ifndef CURVLB_KERNELS_MARCH_EXCHANGE_H
#define CURVLB_KERNELS_MARCH_EXCHANGE_H

#include "base/ranks/scatter.h"
#include "kernels/march/engine.h"

/* Sweeps swap rows, so a cell is known by its row's entry in a table. */
typedef struct {
    char *const *row;
    ptrdiff_t offset;
} CellAddress;

typedef struct {
    CellAddress ghost, source;
    JoinRule rule;
} JoinCopy;

typedef struct {
    JoinCopy *copies;
    int count;
} JoinCopies;

/* A run of a halo's cells that another rank owns. */
typedef struct {
    CellAddress halo;
    int segment;
} Arrival;

typedef struct {
    JoinCopies near, far; /* from this rank, and from others */
    Arrival *arrivals;
    int arrival_count;
} Exchange;

static inline bool exchange_waits(const Exchange *exchange)
{
    return exchange->far.count + exchange->arrival_count > 0;
}

/* `engines` has one for each block. It adds to what the scatter wants. False if memory runs out;
 * free it even then. */
bool exchange_plan(const Engine *engines, int block, int band, Scatter *scatter,
                   Exchange *exchange);
/* Call it once the scatter is arranged. */
void exchange_address(Exchange *exchange, const Scatter *scatter);
void exchange_free(Exchange *exchange);

void exchange_pack(const Engine *engines, const Scatter *scatter, int owed);
/* In this order. The second needs the scatter finished. */
void exchange_run_near(const Exchange *exchange, const Permutations *permutations);
void exchange_run_far(const Exchange *exchange, const Permutations *permutations,
                      const Scatter *scatter);

#endif
