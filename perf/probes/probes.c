#include "perf/probes/probes.h"

#include "perf/probes/nontemporal.h"

#ifndef PROBES
#define PROBES probes_baseline
#endif

/* As many chains as leave two registers free, to cover the latency of every multiply-add unit. */
#if defined(__AVX512F__)
enum { VECTOR_BYTES = 64, CHAINS = 24 };
#elif defined(__AVX__)
enum { VECTOR_BYTES = 32, CHAINS = 12 };
#elif defined(__aarch64__)
enum { VECTOR_BYTES = 16, CHAINS = 24 };
#else
enum { VECTOR_BYTES = 16, CHAINS = 12 };
#endif

enum { MIXED_FUSED = 2 * CHAINS / 3, MIXED_SUMS = CHAINS / 2 };

typedef double Doubles __attribute__((vector_size((int)VECTOR_BYTES)));
typedef float Floats __attribute__((vector_size((int)VECTOR_BYTES)));
typedef uint64_t Bits __attribute__((vector_size((int)VECTOR_BYTES), may_alias));
enum { CHUNK_VECTORS = PROBE_CHUNK / VECTOR_BYTES };

#define UNROLLED _Pragma("GCC unroll 32")

static inline __attribute__((always_inline)) void prefetch_chunk(const char *chunk, bool prefetches)
{
    enum { LINE = 64, AHEAD = 2 * PROBE_CHUNK };
    UNROLLED for (int at = 0; at < PROBE_CHUNK; at += LINE)
    {
        if (prefetches)
            __builtin_prefetch(chunk + AHEAD + at);
    }
}

/* One chunk of every array. `seen` depends on each value that is only read. */
static inline __attribute__((always_inline)) Bits
stream_chunk(char *chunk, Streams streams, size_t stride, bool prefetches, Bits seen)
{
    const size_t to_target = streams.in_place ? 0 : (size_t)streams.reads * stride;
    int array = 0;
    for (; array < streams.writes && array < streams.reads; array++, chunk += stride) {
        prefetch_chunk(chunk, prefetches);
        prefetch_chunk(chunk + to_target, prefetches && !streams.in_place && !streams.nontemporal);
        UNROLLED for (int k = 0; k < CHUNK_VECTORS; k++)
        {
            const Bits value = ~((const Bits *)chunk)[k];
            if (streams.nontemporal)
                STORE_NONTEMPORAL(((Bits *)(chunk + to_target))[k], value);
            else
                ((Bits *)(chunk + to_target))[k] = value;
        }
    }
    for (; array < streams.reads; array++, chunk += stride) {
        prefetch_chunk(chunk, prefetches);
        UNROLLED for (int k = 0; k < CHUNK_VECTORS; k++) { seen ^= ((const Bits *)chunk)[k]; }
    }
    for (; array < streams.writes; array++, chunk += stride) {
        UNROLLED for (int k = 0; k < CHUNK_VECTORS; k++)
        {
            ((Bits *)(chunk + to_target))[k] = seen;
        }
    }
    return seen;
}

static inline __attribute__((always_inline)) void
sweep(char *arrays, Streams streams, size_t length, size_t stride, bool prefetches, int64_t passes)
{
    Bits seen = ~(Bits){0};
    for (int64_t pass = 0; pass < passes; pass++) {
        for (size_t offset = 0; offset < length; offset += PROBE_CHUNK)
            seen = stream_chunk(arrays + offset, streams, stride, prefetches, seen);
        __asm__ volatile("" ::: "memory"); /* so that no two passes are merged */
    }
    *(volatile Bits *)arrays = seen;
    finish_nontemporal_stores();
}

static void stream(char *arrays, Streams streams, size_t length, size_t stride, int64_t passes)
{
    /* With one stream, the loops over arrays would cost as much as L1 does, so compile them away.
     */
    const Streams cached = {streams.reads, streams.writes, streams.in_place, false};
    if (streams.nontemporal)
        sweep(arrays, (Streams){streams.reads, streams.writes, false, true}, length, stride, false,
              passes);
    else if (streams.reads == 1 && streams.writes == 1)
        sweep(arrays, (Streams){1, 1, streams.in_place, false}, length, stride, false, passes);
    else
        sweep(arrays, cached, length, stride, false, passes);
}

static void stream_ahead(char *arrays, Streams streams, size_t length, size_t stride,
                         int64_t passes)
{
    sweep(arrays, streams, length, stride, true, passes);
}

/* The volatiles keep the compiler from working out the chains or dropping them. C has no other way
 * than a macro to write this once for two types. */
#define DEFINE_CHAINS(name, Vector, Real, fused, sums, each)                                       \
    static double name(int64_t rounds)                                                             \
    {                                                                                              \
        volatile Vector unknown = (Vector){0} + (Real)0.3;                                         \
        const Vector factor = unknown;                                                             \
        Vector chains[(fused) + (sums)];                                                           \
        UNROLLED for (int k = 0; k < (fused) + (sums); k++) { chains[k] = unknown; }               \
        for (int64_t round = 0; round < rounds; round++) {                                         \
            UNROLLED for (int k = 0; k < (fused) + (sums); k++)                                    \
            {                                                                                      \
                chains[k] = (k < (fused) ? chains[k] * factor : chains[k]) + factor;               \
            }                                                                                      \
        }                                                                                          \
        UNROLLED for (int k = 0; k < (fused) + (sums); k++) { unknown = chains[k]; }               \
        return (double)(each) * ((fused) + (sums)) * VECTOR_BYTES / sizeof(Real) * (double)rounds; \
    }

DEFINE_CHAINS(multiply_add_f64, Doubles, double, CHAINS, 0, 2)
DEFINE_CHAINS(multiply_add_f32, Floats, float, CHAINS, 0, 2)
DEFINE_CHAINS(with_sums_f64, Doubles, double, MIXED_FUSED, MIXED_SUMS, 1)
DEFINE_CHAINS(with_sums_f32, Floats, float, MIXED_FUSED, MIXED_SUMS, 1)

const Probes PROBES = {stream,
                       stream_ahead,
                       {[PRECISION_F64] = multiply_add_f64, [PRECISION_F32] = multiply_add_f32},
                       {[PRECISION_F64] = with_sums_f64, [PRECISION_F32] = with_sums_f32}};
