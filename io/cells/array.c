#include "io/cells/array.h"

#include "base/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

clb_status array_grow(void *all, int *room, size_t item_bytes, clb_error *error)
{
    const double worth_asking = 64e6, more_bytes = (double)*room * (double)item_bytes;
    if (*room > INT_MAX / 4)
        return FAIL(error, CLB_NO_MEMORY, "a list in it is over the limit of %d items.", *room);
    if (more_bytes > worth_asking)
        TRY(memory_check(more_bytes, "reading it", error));
    void *items;
    memcpy((void *)&items, all, sizeof items);
    if (!(items = reallocarray(items, 2 * (size_t)*room + 16, item_bytes)))
        return NO_ROOM(error);
    memcpy(all, (const void *)&items, sizeof items);
    *room = 2 * *room + 16;
    return CLB_OK;
}
