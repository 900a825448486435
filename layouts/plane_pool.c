#include "layouts/plane_pool.h"

#include "base/memory.h"

#include <stdlib.h>

struct PlaneSet {
    PlaneSet *next;
    char *memory;
    size_t bytes;
    ptrdiff_t used; /* of each plane */
};

void plane_pool_init(PlanePool *pool)
{
    pool->sets = NULL;
    omp_init_lock(&pool->lock);
}

void plane_pool_free(PlanePool *pool)
{
    for (PlaneSet *set; (set = pool->sets); free(set)) {
        pool->sets = set->next;
        pages_free(set->memory, set->bytes);
    }
    omp_destroy_lock(&pool->lock);
}

/* `length` bytes in each plane of a set of `bytes`. Only the newest such set is tried. */
static char *take(PlanePool *pool, size_t bytes, ptrdiff_t length)
{
    PlaneSet *set = pool->sets;
    while (set && set->bytes != bytes)
        set = set->next;
    if (!set || set->used + length > PLANE_BYTES) {
        if (!(set = malloc(sizeof *set)))
            return NULL;
        *set = (PlaneSet){pool->sets, pages_allocate(bytes), bytes, 0};
        if (!set->memory)
            return free(set), NULL;
        pool->sets = set;
    }
    set->used += length;
    return set->memory + set->used - length;
}

bool plane_pool_store(PlanePool *pool, RowBlock block, ptrdiff_t rows, RowStore *store)
{
    /* With a line for the first row's ghosts, and one that may be read past the last row. */
    const ptrdiff_t length = block.first_row + rows * block.row_step + LINE_BYTES;
    if (!pool || block.shape.value_step != PLANE_BYTES || length > PLANE_BYTES / 8)
        return row_store_create(block, rows, store);
    *store = (RowStore){.rows = (char **)calloc((size_t)rows + 1, sizeof(char *))};
    omp_set_lock(&pool->lock);
    char *memory = take(pool, block.bytes, length);
    omp_unset_lock(&pool->lock);
    if (!memory || !store->rows)
        return false;
    for (ptrdiff_t row = 0; row <= rows; row++)
        store->rows[row] = row_in_block(block, memory, row % rows);
    return true;
}
