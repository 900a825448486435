/* Absorbs sound on its way to a far field, by letting the density there relax toward 1. A steady
 * flow's pressure is nearly 0 that far out, so its forces barely change. */
#ifndef CURVLB_SOLVER_METHODS_SPONGE_H
#define CURVLB_SOLVER_METHODS_SPONGE_H

#include "kernels/march/access.h"

typedef struct {
    int block, i, j;
    float removed[Q9]; /* from each population, per unit of the cell's excess mass */
} SpongeCell;

/* {0} absorbs nothing. */
typedef struct {
    SpongeCell *cells;
    ptrdiff_t count;
    int64_t interval; /* steps */
} Sponge;

/* Stays empty without both a wall and a far field. The caller frees `cells`. False if memory runs
 * out. */
bool sponge_init(Sponge *sponge, const Problem *problem);
/* Like march_advance. It absorbs at fixed steps, however the calls divide them. */
BadCell sponge_advance(const Sponge *sponge, March *march, int64_t steps);

#endif
