/* The flows that the kernels are timed on. */
#ifndef CURVLB_PERF_WORKLOAD_H
#define CURVLB_PERF_WORKLOAD_H

#include "solver/inspect.h"

enum { LEAST_BENCH_CELLS = 8 };

/* One kernel on one mesh. */
typedef struct {
    clb_setup kernel; /* only its kernel choices count; its geometry also picks the mesh */
    Model model;
    int cells[AXES];
    int expected_steps; /* the length of run that the solver budgets its trials for */
    int cuts;           /* blocks each way; 0 is as 1 */
    bool forced;
    clb_team *team;
} Job;

typedef struct {
    clb_mesh *mesh;
    clb_solver *solver;
} Workload;

/* A cavity with a sliding lid, or for `chen` a periodic channel, at rest.
 * Fails unless the solver takes the job's geometry path. Destroy it even if it fails. */
clb_status workload_create(const Job *job, Workload *workload, clb_error *error);
void workload_destroy(Workload *workload);

/* Gives each cell a seeded velocity and pressure, the same for every kernel. */
clb_status workload_perturb(Workload *workload, clb_error *error);
/* Adds noise to the raw state, which is several times faster. A state at rest is mostly zeros,
 * which some CPUs move and multiply faster than real data. */
void workload_roughen(Workload *workload);

/* An estimate from above of the memory that the workload holds. */
double workload_bytes(const Job *job);

/* The variant that a solver runs, as an index into variant_table. */
int variant_index(const clb_info *info);

static inline double job_cells(const Job *job)
{
    return (double)job->cells[AXIS_I] * job->cells[AXIS_J];
}

#endif
