/* Times jobs in turn, so that a drift in the machine's speed hits them all alike. */
#ifndef CURVLB_PERF_TIMING_H
#define CURVLB_PERF_TIMING_H

#include "io/util/progress.h"
#include "io/util/table.h"
#include "perf/costs.h"

enum { MOST_REPEATS = 100 };

typedef struct {
    Job job;
    clb_info info; /* what the solver chose; without its warning */
    bool stores_coefficients;
    Cost cost;
    double flops;
    double mlups, best_mlups;       /* the median and the best of the repeats */
    double spread;                  /* the best less the worst, over the median */
    double steps;                   /* in all repeats together */
    double messages, message_bytes; /* that the busiest rank sends in a pass */
    char region[64];                /* the likwid region that holds those steps */
    char cpus[1024]; /* thread by thread; "0/2,1" if the first was seen on 0 and on 2 */
} Measurement;

typedef struct {
    int repeats;
    double seconds; /* for one repeat, which is at least one pass */
    Progress *progress;
    /* If not NULL, called after each repeat, to time something else in turn with it. */
    void (*after_repeat)(void *context, const Measurement *measurement);
    void *context;
} Sampling;

/* Measures from number *next on, as many as fit in memory together, and moves *next past them.
 * The caller fills in each measurement's job. */
clb_status measure_batch(Measurement *measurements, int count, int *next, const Sampling *sampling,
                         clb_error *error);

/* Adds a row that names the kernel and gives its speed and cost. */
void add_measurement_row(Table *table, const Measurement *measurement);
/* Ends that row with the rest of its mesh, and where and when it was measured. */
void end_measurement_row(Table *table, const Measurement *measurement);

#endif
