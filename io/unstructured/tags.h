/* A hash table from a file's own numbers, which may have gaps and any order, to places in a list.
 */
#ifndef CURVLB_IO_UNSTRUCTURED_TAGS_H
#define CURVLB_IO_UNSTRUCTURED_TAGS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t tag;
    int place; /* plus 1, so that 0 is an empty slot */
} TagSlot;

typedef struct {
    TagSlot *slots;
    size_t room; /* a power of 2 */
    int count;
} Tags;

/* A tag may be added several times. */
clb_status tags_add(Tags *tags, int64_t tag, int place, clb_error *error);
/* Returns how many there are, up to `most`. */
int tags_find_all(const Tags *tags, int64_t tag, int *places, int most);
void tags_prefetch(const Tags *tags, int64_t tag);
void tags_free(Tags *tags);

/* -1 if there is none. */
static inline int tags_find(const Tags *tags, int64_t tag)
{
    int place = -1;
    tags_find_all(tags, tag, &place, 1);
    return place;
}

#endif
