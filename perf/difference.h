/* Checks a timed kernel against the reference. */
#ifndef CURVLB_PERF_DIFFERENCE_H
#define CURVLB_PERF_DIFFERENCE_H

#include "perf/timing.h"

/* These exceed the deepest pass. A large case takes fewer, since its mesh cannot be cut down. */
enum { CHECK_STEPS = MOST_DEPTH + 9 };

/* The last reference run, which the next check can often use again. Start it as {0}. */
typedef struct {
    Job job;
    Workload workload;
    double *states[2]; /* for the baselines: before and after its steps */
} ReferenceRun;

void reference_run_free(ReferenceRun *reference);

typedef struct {
    double value, limit;
    int cells[INDICES]; /* of the mesh it was found on */
    int steps;
    bool is_smaller; /* than the mesh that was timed */
} Difference;

/* Runs the kernel that the measurement timed, and the reference, from one perturbed state. */
clb_status difference_from_reference(const Measurement *measurement, ReferenceRun *reference,
                                     Difference *difference, clb_error *error);

#endif
