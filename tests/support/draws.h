/* Seeded choices and damage, for property tests. */
#ifndef CURVLB_TESTS_SUPPORT_DRAWS_H
#define CURVLB_TESTS_SUPPORT_DRAWS_H

#include "base/numbers.h"

#include <string.h>

/* From 0 to count - 1. Advances the seed. */
static inline int draw(uint64_t *seed, int count)
{
    return (int)((noise(++*seed) + 1) / 2 * count);
}

/* Changes, drops or cuts off bytes, and returns the new size, which is at least 1. */
static inline size_t damage(uint64_t *seed, char *bytes, size_t size)
{
    static const char likely[] = "\0\1\2\4\xff\n 0129-.,*e=;[]\"";
    for (int edits = 1 + draw(seed, 3); edits > 0 && size > 1; edits--) {
        /* Half of the edits hit the start, where the header is. */
        const size_t at = draw(seed, draw(seed, 2) ? (int)size : min_int((int)size, 24));
        const int kind = draw(seed, 8);
        if (kind == 0)
            size = at + 1;
        else if (kind == 1)
            memmove(bytes + at, bytes + at + 1, --size - at);
        else
            bytes[at] = (char)(kind == 2 ? draw(seed, 256) : likely[draw(seed, COUNT(likely) - 1)]);
    }
    return size;
}

#endif
