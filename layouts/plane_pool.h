/* Planes that small row stores share.
 *
 * A cell's values lie PLANE_BYTES apart however few its rows are, so a store of its own takes
 * megabytes of address space even for a block of 16 cells. Here such stores lie side by side. */
#ifndef CURVLB_LAYOUTS_PLANE_POOL_H
#define CURVLB_LAYOUTS_PLANE_POOL_H

#include "layouts/layout.h"

#include <omp.h>

typedef struct PlaneSet PlaneSet;

typedef struct {
    PlaneSet *sets; /* the newest first */
    omp_lock_t lock;
} PlanePool;

void plane_pool_init(PlanePool *pool);
/* Frees the rows of every store that it has served. */
void plane_pool_free(PlanePool *pool);

/* Like row_store_create, from any thread. A large store, or any if `pool` is NULL, gets memory of
 * its own. */
bool plane_pool_store(PlanePool *pool, RowBlock block, ptrdiff_t rows, RowStore *store);

#endif
