#include "io/unstructured/tags.h"

#include "io/cells/array.h"

#include <stdlib.h>

/* Fibonacci hashing of runs of four tags, which then share a line of the cache. */
static size_t slot_for(const Tags *tags, int64_t tag)
{
    const uint64_t run = ((uint64_t)tag >> 2) * 0x9e3779b97f4a7c15U;
    return ((run >> (64 - __builtin_ctzll(tags->room)) & ~(uint64_t)3) | ((uint64_t)tag & 3));
}

static void insert(Tags *tags, TagSlot item)
{
    size_t slot = slot_for(tags, item.tag);
    while (tags->slots[slot].place)
        slot = (slot + 1) & (tags->room - 1);
    tags->slots[slot] = item;
    tags->count++;
}

clb_status tags_add(Tags *tags, int64_t tag, int place, clb_error *error)
{
    if (5 * (size_t)tags->count >= 3 * tags->room) {
        const size_t room = tags->room ? 2 * tags->room : 16;
        Tags larger = {calloc(room, sizeof(TagSlot)), room, 0};
        if (!larger.slots)
            return NO_ROOM(error);
        for (size_t k = 0; k < tags->room; k++)
            if (tags->slots[k].place)
                insert(&larger, tags->slots[k]);
        free(tags->slots);
        *tags = larger;
    }
    insert(tags, (TagSlot){tag, place + 1});
    return CLB_OK;
}

int tags_find_all(const Tags *tags, int64_t tag, int *places, int most)
{
    int count = 0;
    if (!tags->slots)
        return 0;
    for (size_t slot = slot_for(tags, tag); tags->slots[slot].place && count < most;
         slot = (slot + 1) & (tags->room - 1))
        if (tags->slots[slot].tag == tag)
            places[count++] = tags->slots[slot].place - 1;
    return count;
}

void tags_prefetch(const Tags *tags, int64_t tag)
{
    if (tags->slots)
        __builtin_prefetch(&tags->slots[slot_for(tags, tag)]);
}

void tags_free(Tags *tags)
{
    free(tags->slots);
    *tags = (Tags){0};
}
