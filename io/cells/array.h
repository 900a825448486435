/* Arrays that grow as a file is read, so that a count which it only claims takes no memory. */
#ifndef CURVLB_IO_CELLS_ARRAY_H
#define CURVLB_IO_CELLS_ARRAY_H

#include "base/error.h"

#include <stddef.h>

#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *all;                                                                                 \
        int count, room;                                                                           \
    }

/* `all` is the address of the array's pointer. */
clb_status array_grow(void *all, int *room, size_t item_bytes, clb_error *error);

/* APPEND(array, error, item) is a status. */
#define APPEND(array, error, ...)                                                                  \
    ((array).count < (array).room ||                                                               \
             array_grow((void *)&(array).all, &(array).room, sizeof *(array).all, error) == CLB_OK \
         ? ((array).all[(array).count++] = (__VA_ARGS__), CLB_OK)                                  \
         : CLB_NO_MEMORY)

#define NO_ROOM(error) FAIL(error, CLB_NO_MEMORY, "no memory to read it.")

/* For qsort. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
