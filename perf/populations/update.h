/* The loops of the population kernels. update.c is compiled once per instruction set and precision.
 */
#ifndef CURVLB_PERF_POPULATIONS_UPDATE_H
#define CURVLB_PERF_POPULATIONS_UPDATE_H

#include "kernels/d3q19/lattice.h"

#include <stddef.h>

enum { CACHE_LINE_BYTES = 64, PREFETCH_BYTES = 1024 };

/* Some cells in a row along k. Each direction has a place for what arrives at the first of them,
 * and one for what leaves it. These may be the same places, in any order. */
typedef struct {
    char *arriving[Q19], *leaving[Q19];
    ptrdiff_t bytes; /* of each direction: whole cache lines */
    double omega;
} Strip;

typedef struct {
    void (*collide)(const Strip *strip);
    /* The same with non-temporal stores, to places that begin cache lines. */
    void (*collide_past_caches)(const Strip *strip);
} StripKernels;

extern const StripKernels strip_kernels_baseline_f64, strip_kernels_baseline_f32,
    strip_kernels_avx2_f64, strip_kernels_avx2_f32, strip_kernels_avx512_f64,
    strip_kernels_avx512_f32;

#endif
