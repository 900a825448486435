/* Checks a timed kernel against the reference. */
#ifndef CURVLB_PERF_DIFFERENCE_H
#define CURVLB_PERF_DIFFERENCE_H

#include "perf/timing.h"

/* The reference is slow, so a larger mesh is cut down to this. The steps exceed the deepest pass,
 * and the columns fill no whole number of vectors. */
enum { CHECK_ROWS = 72, CHECK_COLUMNS = 275, CHECK_STEPS = MOST_DEPTH + 9 };

/* The last reference run, which the next check can often use again. Start it as {0}. */
typedef struct {
    Job job;
    Workload workload;
} ReferenceRun;

typedef struct {
    double value, limit;
    int cells[AXES]; /* of the mesh it was found on */
} Difference;

/* Runs the kernel that the measurement timed, and the reference, from one perturbed state. */
clb_status difference_from_reference(const Measurement *measurement, ReferenceRun *reference,
                                     Difference *difference, clb_error *error);

#endif
