#include "perf/ceilings.h"

#include "base/error.h"
#include "base/memory.h"

#include <omp.h>
#include <unistd.h>

const char *const level_names[LEVELS] = {"L1", "L2", "L3", "memory"};

static const Probes *const probes[ISAS] = {
    [ISA_BASELINE] = &probes_baseline,
#ifdef __x86_64__
    [ISA_AVX2] = &probes_avx2,
    [ISA_AVX512] = &probes_avx512,
#endif
};

/* SLACK lets each array be rounded up to a chunk and padded. */
enum { LINE = 64, PAGE = 4096, PADDING = 5 * LINE, SLACK = 1 << 20, MOST_PIECES = 5 };

static double cache_bytes(int name, double usual)
{
    const long bytes = sysconf(name);
    return bytes > 0 ? (double)bytes : usual;
}

double last_cache_bytes(void) { return cache_bytes(_SC_LEVEL3_CACHE_SIZE, 32 << 20); }

static size_t bytes_per_thread(const Ceilings *ceilings)
{
    size_t most = 0;
    for (int level = 0; level < LEVELS; level++)
        most = ceilings->working_set[level] > most ? ceilings->working_set[level] : most;
    return (most + SLACK) / PAGE * PAGE;
}

static char *own_arrays(const Ceilings *ceilings)
{
    return ceilings->arena + (size_t)omp_get_thread_num() * bytes_per_thread(ceilings);
}

static void choose_working_sets(Ceilings *ceilings, double memory_bytes)
{
    const double l2 = cache_bytes(_SC_LEVEL2_CACHE_SIZE, 512 << 10), l3 = last_cache_bytes();
    const double bytes[LEVELS] = {
        cache_bytes(_SC_LEVEL1_DCACHE_SIZE, 32 << 10) / 2,
        l2 / 2,
        /* A virtual machine reports its host's whole L3, so stay just beyond L2. */
        fmax(2 * l2, fmin(4 * l2, l3 / 2 / ceilings->threads)),
        (memory_bytes > 0 ? memory_bytes : fmax(1e9, 4 * l3)) / ceilings->threads,
    };
    for (int level = 0; level < LEVELS; level++)
        ceilings->working_set[level] = (size_t)bytes[level];
}

clb_status ceilings_create(int threads, double seconds, double memory_bytes, Ceilings *ceilings,
                           clb_error *error)
{
    *ceilings = (Ceilings){.threads = threads, .seconds = seconds};
    choose_working_sets(ceilings, memory_bytes);
    const size_t each = bytes_per_thread(ceilings), bytes = each * (size_t)threads;
    TRY(memory_check((double)bytes, "the bandwidth test (see --working-set)", error));
    ceilings->arena = pages_allocate(bytes);
    if (!ceilings->arena)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the bandwidth test.");
    int started = 0;
#pragma omp parallel num_threads(threads) reduction(+ : started)
    {
        double *values = (double *)own_arrays(ceilings);
        for (size_t k = 0; k < each / sizeof *values; k++)
            values[k] = noise(k);
        started++;
    }
    if (started != threads)
        return FAIL(error, CLB_BAD_INPUT, "OpenMP started %d of %d threads. Lower --threads.",
                    started, threads);
    return CLB_OK;
}

void ceilings_destroy(Ceilings *ceilings)
{
    pages_free(ceilings->arena, bytes_per_thread(ceilings) * (size_t)ceilings->threads);
    ceilings->arena = NULL;
}

/* Does `rounds` of some work on the calling thread, and returns the bytes or flops. */
typedef double Work(const Ceilings *ceilings, const void *what, int64_t rounds);

/* Billions a second on all threads. The runs that are too short warm up the caches. The first is
 * sized for a slow machine's `rounds_per_second`: were it tiny, one stall would pass for a sample.
 */
static double rate_of(const Ceilings *ceilings, Work *work, const void *what,
                      double rounds_per_second)
{
    for (int64_t rounds = (int64_t)ceil(rounds_per_second * ceilings->seconds);;) {
        double conserved = 0;
        const double start = omp_get_wtime();
#pragma omp parallel num_threads(ceilings->threads) reduction(+ : conserved)
        conserved += work(ceilings, what, rounds);
        const double seconds = omp_get_wtime() - start;
        if (seconds >= ceilings->seconds / 2)
            return 1e-9 * conserved / seconds;
        rounds = (int64_t)ceil((double)rounds * fmin(30, ceilings->seconds / seconds));
    }
}

static double multiply_add(const Ceilings *ceilings, const void *what, int64_t rounds)
{
    (void)ceilings;
    double (*const *probe)(int64_t) = what;
    return (*probe)(rounds);
}

static void sample_peak(Ceilings *ceilings, int isa, int precision)
{
    double *peak = &ceilings->peak[isa][precision];
    *peak =
        fmax(*peak, rate_of(ceilings, multiply_add, &probes[isa]->multiply_add[precision], 2e7));
    double *with_sums = &ceilings->with_sums[isa][precision];
    *with_sums =
        fmax(*with_sums, rate_of(ceilings, multiply_add, &probes[isa]->with_sums[precision], 2e7));
}

void sample_peaks(Ceilings *ceilings)
{
    for (int isa = 0; isa < ISAS; isa++)
        for (int precision = 0; precision < PRECISIONS && isa_available((Isa)isa); precision++)
            sample_peak(ceilings, isa, precision);
}

typedef struct {
    Streams streams;
    Level level;
    bool prefetches;
    int pieces; /* of the working set, each with arrays of its own, that are swept in turn */
} Traffic;

static double stream(const Ceilings *ceilings, const void *what, int64_t rounds)
{
    const Traffic *traffic = what;
    Streams streams = traffic->streams;
    streams.nontemporal &= traffic->level == LEVEL_MEMORY;
    const int arrays =
        streams.in_place ? max_int(streams.reads, streams.writes) : streams.reads + streams.writes;
    const size_t piece = ceilings->working_set[traffic->level] / (size_t)traffic->pieces;
    const size_t chunks = piece / (size_t)arrays / PROBE_CHUNK;
    const size_t length = (chunks ? chunks : 1) * PROBE_CHUNK;
    const Probes *widest = probes[isa_best()];
    const int64_t passes = traffic->pieces == 1 ? rounds : 1;
    /* An odd number of lines between arrays spreads them over the cache's sets. */
    for (int64_t n = 0; n < rounds / passes * traffic->pieces; n++)
        (traffic->prefetches ? widest->stream_ahead : widest->stream)(
            own_arrays(ceilings) + (size_t)(n % traffic->pieces) * (piece / PAGE * PAGE), streams,
            length, length + PADDING, passes);
    /* Beyond L1, every array is loaded, even one that is only written. */
    const int loads = traffic->level == LEVEL_L1 || streams.nontemporal ? streams.reads : arrays;
    return (double)length * (loads + streams.writes) * traffic->pieces * (double)rounds;
}

/* The pattern's place, or the count if it is new. */
static int find_pattern(const Ceilings *ceilings, Streams streams)
{
    for (int k = 0; k < ceilings->pattern_count; k++) {
        const Streams *known = &ceilings->patterns[k].streams;
        if (known->reads == streams.reads && known->writes == streams.writes &&
            known->in_place == streams.in_place && known->nontemporal == streams.nontemporal)
            return k;
    }
    return ceilings->pattern_count;
}

void sample_bandwidth(Ceilings *ceilings, Streams streams, Level level)
{
    const int index = find_pattern(ceilings, streams);
    if (index == MOST_PATTERNS)
        return;
    ceilings->pattern_count = max_int(ceilings->pattern_count, index + 1);
    Pattern *pattern = &ceilings->patterns[index];
    pattern->streams = streams;
    /* What many streams get from memory changes by half with the distance between their arrays, so
     * samples take several in turn. The plain copy and update stay as other benchmarks have them.
     */
    const bool is_many = level == LEVEL_MEMORY && streams.reads + streams.writes > 2;
    const int pieces = is_many ? 1 + pattern->samples++ % MOST_PIECES : 1;
    for (int prefetches = 0; prefetches <= is_many; prefetches++)
        pattern->bandwidth[level] =
            fmax(pattern->bandwidth[level],
                 rate_of(ceilings, stream, &(Traffic){streams, level, prefetches, pieces},
                         3e9 / (double)ceilings->working_set[level]));
}

const char *pattern_name(Streams streams)
{
    return streams.in_place ? "update" : streams.nontemporal ? "copy-nt" : "copy";
}

static int isa_of(const Measurement *measurement)
{
    int isa = ISA_BASELINE; /* also for the reference, which names none */
    name_find("isa", measurement->info.isa, isa_names, ISAS, &isa, NULL);
    return isa;
}

void sample_roof(Ceilings *ceilings, const Measurement *measurement)
{
    sample_bandwidth(ceilings, measurement->cost.streams, LEVEL_MEMORY);
    sample_peak(ceilings, isa_of(measurement), (int)measurement->job.kernel.precision);
}

Roof roof_over(const Ceilings *ceilings, const Measurement *measurement)
{
    const Cost *cost = &measurement->cost;
    const int index = find_pattern(ceilings, cost->streams);
    Roof roof = {.peak = ceilings->peak[isa_of(measurement)][measurement->job.kernel.precision]};
    for (int level = 0; level < LEVELS && index < ceilings->pattern_count; level++)
        roof.bandwidth[level] = ceilings->patterns[index].bandwidth[level];
    const double by_memory = roof.bandwidth[LEVEL_MEMORY] / cost->bytes;
    const double by_arithmetic = roof.peak / measurement->flops;
    roof.mlups = 1e3 * fmin(by_memory, by_arithmetic);
    /* Some cores have adders of their own, and others add in their multiply-add units. Plain x86-64
     * has no fused operation, so its peak is half products and half sums. */
    const Operations count = cost->operations;
    const double all_kinds =
        ceilings->with_sums[isa_of(measurement)][measurement->job.kernel.precision];
    const double multiplying = (count.fused + count.products) / (roof.peak / 2);
    const double any =
        (count.fused + count.products + count.sums) / (count.fused > 0 ? all_kinds : roof.peak);
    roof.mixed_peak = measurement->flops / fmax(multiplying, any);
    roof.mixed_mlups = 1e3 * fmin(by_memory, roof.mixed_peak / measurement->flops);
    roof.memory_bound = !(by_memory >= by_arithmetic); /* also if no flops were counted */
    return roof;
}
