/* An update is cut into stages. The compiler keeps them in order, which spares registers, and each
 * ends by prefetching a share of the next line. The hardware does not foresee those reads among so
 * many others, and a burst of prefetches would hold up the loads behind it. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_PACE_H
#define CURVLB_KERNELS_D3Q19_TUNED_PACE_H

#include "kernels/d3q19/tuned/metric.h"

enum { SEND_STAGES = 3, STAGES = 10, CACHE_LINE = 64 };

/* A record of each, in the line that sends next. */
typedef struct {
    const char *state, *geometry;
} Ahead;

INLINE void prefetch_share(const void *first, int vectors, int share, int shares)
{
    const int lines = (vectors * VECTOR_BYTES + CACHE_LINE - 1) / CACHE_LINE;
    __asm__ volatile("" : "+r"(first)); /* or each address would be worked out early */
    EACH (line, lines)
        if (line * shares / lines == share)
            __builtin_prefetch((const char *)first + (ptrdiff_t)line * CACHE_LINE, 0, 2);
}

INLINE void end_stage(Kind kind, Ahead ahead, int stage)
{
    keep_order();
    prefetch_share(ahead.state, MOMENTS, stage, STAGES);
    if (!is_cubic(kind) && !is_extruded(kind))
        prefetch_share(ahead.geometry, geometry_width(kind.geometry, kind.form), stage, STAGES);
}

#endif
