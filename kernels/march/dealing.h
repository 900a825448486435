/* Cuts several blocks into bands, and deals those out so that the threads finish together. */
#ifndef CURVLB_KERNELS_MARCH_DEALING_H
#define CURVLB_KERNELS_MARCH_DEALING_H

#include "kernels/march/engine.h"

typedef struct {
    int block, band, thread;
    double work; /* in cell updates a step */
} DealtBand;

/* How many bands a block has on this rank, at most. A lone block has one for each thread. */
int dealing_bands_of(const Domain *domain, int block, Plan plan);
/* The `bands_per_thread` that leaves the busiest thread least. */
double dealing_best_cut(const Domain *domain, Plan plan);

double dealing_work_of(double rows, int columns, Plan plan);
/* Gives each band its thread, and sorts them thread after thread. Returns the busiest thread's
 * work, or infinity if memory runs out. */
double deal_bands(DealtBand *bands, size_t count, int threads);

#endif
