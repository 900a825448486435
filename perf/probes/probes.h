/* The loops that find a machine's ceilings. probes.c is compiled once per instruction set. */
#ifndef CURVLB_PERF_PROBES_PROBES_H
#define CURVLB_PERF_PROBES_PROBES_H

#include "kernels/choices.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int reads, writes;
    bool in_place;    /* the writes go to arrays that are read; if not, to others */
    bool nontemporal; /* the writes go past the caches, and load nothing first */
} Streams;

enum { PROBE_CHUNK = 256 }; /* bytes; an array's length is a multiple of it */

typedef struct {
    /* Sweeps arrays of `length` bytes side by side. They start `stride` bytes apart. */
    void (*stream)(char *arrays, Streams streams, size_t length, size_t stride, int64_t passes);
    /* The same with software prefetches, without which many streams outrun the hardware's. */
    void (*stream_ahead)(char *arrays, Streams streams, size_t length, size_t stride,
                         int64_t passes);
    /* Runs independent chains of multiply-adds in registers, and returns the flops done. */
    double (*multiply_add[PRECISIONS])(int64_t rounds);
    /* The same beside nearly as many additions. Returns the operations, a multiply-add being one.
     */
    double (*with_sums[PRECISIONS])(int64_t rounds);
} Probes;

extern const Probes probes_baseline, probes_avx2, probes_avx512;

#endif
