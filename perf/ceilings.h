/* This machine's bandwidth and arithmetic ceilings, found by timing alone. */
#ifndef CURVLB_PERF_CEILINGS_H
#define CURVLB_PERF_CEILINGS_H

#include "perf/probes/probes.h"
#include "perf/timing.h"

typedef enum { LEVEL_L1, LEVEL_L2, LEVEL_L3, LEVEL_MEMORY, LEVELS } Level;
extern const char *const level_names[LEVELS];

enum { MOST_PATTERNS = 256 };

typedef struct {
    Streams streams;
    double bandwidth[LEVELS]; /* GB/s, with write-allocate counted beyond L1 */
    int samples;              /* of memory */
} Pattern;

const char *pattern_name(Streams streams);

/* Every figure is the best sample so far, for all threads together. */
typedef struct {
    int threads;
    double seconds;             /* per sample */
    size_t working_set[LEVELS]; /* bytes per thread */
    char *arena;
    Pattern patterns[MOST_PATTERNS];
    int pattern_count;
    double peak[ISAS][PRECISIONS]; /* GFLOP/s, or 0 without that instruction set */
    double with_sums[ISAS]
                    [PRECISIONS]; /* billions of operations a second, with additions between */
} Ceilings;

/* `memory_bytes` is the working set that stands for memory, or 0 to choose it. */
clb_status ceilings_create(int threads, double seconds, double memory_bytes, Ceilings *ceilings,
                           clb_error *error);
void ceilings_destroy(Ceilings *ceilings);

void sample_peaks(Ceilings *ceilings);
void sample_bandwidth(Ceilings *ceilings, Streams streams, Level level);
/* The memory ceiling and the peak that one kernel stands under. */
void sample_roof(Ceilings *ceilings, const Measurement *measurement);

double last_cache_bytes(void);

/* The ceilings over one kernel: those of its own streams, instruction set and precision. */
typedef struct {
    double bandwidth[LEVELS], peak;
    double mixed_peak; /* GFLOP/s, for its own mix of additions, products and multiply-adds */
    double mlups, mixed_mlups; /* the most that memory and either peak allow */
    bool memory_bound;
} Roof;
Roof roof_over(const Ceilings *ceilings, const Measurement *measurement);

#endif
