/* What an update costs: modelled bytes, and counted operations. */
#ifndef CURVLB_PERF_COSTS_H
#define CURVLB_PERF_COSTS_H

#include "perf/operations.h"
#include "perf/workload.h"

typedef struct {
    double bytes;    /* of memory traffic for each update, write-allocate included */
    double resident; /* bytes held for each cell */
    Streams streams;
    Operations operations;
} Cost;

/* Of the job's named variant on a large mesh of the suite's own, before anything has been made. */
Cost cost_foreseen(const Job *job, int depth);
/* Of the kernel that was chosen, on the mesh that it has. */
Cost cost_of(const Job *job, const Workload *workload);

#endif
