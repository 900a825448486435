/* The flows that the kernels are timed on. */
#ifndef CURVLB_PERF_WORKLOAD_H
#define CURVLB_PERF_WORKLOAD_H

#include "perf/job.h"

typedef struct {
    clb_mesh *mesh; /* NULL if it is a case's */
    clb_solver *solver;
    Populations *populations; /* of a baseline, which has neither of those */
    clb_info info;            /* what was chosen; without the solver's warning */
} Workload;

/* A march of the job's case from its free stream. Otherwise a cavity with a sliding lid, a periodic
 * channel for `chen`, or a periodic box. Destroy it even if this fails. */
clb_status workload_create(const Job *job, Workload *workload, clb_error *error);
void workload_destroy(Workload *workload);

clb_status workload_step(Workload *workload, int64_t steps, clb_error *error);

/* Gives each of a solver's cells a seeded velocity and pressure, the same for every kernel. */
clb_status workload_perturb(Workload *workload, clb_error *error);
/* Adds noise to the raw state, which is several times faster. A state at rest is mostly zeros,
 * which some CPUs move and multiply faster than real data. */
void workload_roughen(Workload *workload);

#endif
