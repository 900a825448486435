/* An array that grows as items are appended. {0} is empty. */
#ifndef CURVLB_KERNELS_D3Q19_LIST_H
#define CURVLB_KERNELS_D3Q19_LIST_H

#include "base/block.h"

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define LIST_OF(Item)                                                                              \
    struct {                                                                                       \
        Item *items;                                                                               \
        int count, room;                                                                           \
        bool out_of_memory;                                                                        \
    }

/* Returns the array, with room for one more item unless it sets `*out_of_memory`. */
static inline void *list_with_room(void *items, size_t size, int count, int *room,
                                   bool *out_of_memory)
{
    if (count < *room || *out_of_memory)
        return items;
    void *more = count < INT_MAX / 2 - 64 ? realloc(items, size * (2 * (size_t)count + 64)) : NULL;
    *out_of_memory = !more;
    if (!more)
        return items;
    *room = 2 * count + 64;
    return more;
}

/* Does nothing once memory has run out. */
#define LIST_APPEND(list, ...)                                                                     \
    do {                                                                                           \
        (list).items = list_with_room((list).items, sizeof *(list).items, (list).count,            \
                                      &(list).room, &(list).out_of_memory);                        \
        if (!(list).out_of_memory)                                                                 \
            (list).items[(list).count++] = (__VA_ARGS__);                                          \
    } while (0)

/* One of several equal shares of a list's items. */
static inline Range share_of(int count, int share, int shares)
{
    return (Range){(int)((int64_t)count * share / shares),
                   (int)((int64_t)count * (share + 1) / shares)};
}

#endif
