/* One kernel on one mesh. */
#ifndef CURVLB_PERF_JOB_H
#define CURVLB_PERF_JOB_H

#include "curvlb/cases.h"
#include "perf/populations/populations.h"
#include "solver/inspect.h"

enum { LEAST_BENCH_CELLS = 8 };

/* The names of --geometry. A plane mesh has all kinds but the extruded one. */
extern const char *const job_geometry_names[GEOMETRIES3];

typedef struct {
    clb_setup kernel;         /* a case's setup; without a case only its kernel choices count */
    const Baseline *baseline; /* if not NULL, it runs in place of the kernel's variant */
    Model model;
    Geometry3 geometry;
    int cells[INDICES];    /* of the first block; 1 along k in 2D */
    const clb_mesh *mesh;  /* a case's, or NULL for the suite's own */
    const char *case_name; /* with that mesh */
    int expected_steps;    /* the length of run that the solver budgets its trials for */
    int cuts;              /* blocks each way; 0 is as 1 */
    bool forced;
    bool is_periodic; /* in all three directions, as the baselines are */
    clb_team *team;
} Job;

static inline bool job_is_3d(const Job *job) { return job->kernel.lattice == LATTICE_OF_3D; }
static inline bool job_is_automatic(const Job *job)
{
    return !job->baseline && job->kernel.variant == AUTOMATIC;
}

double job_cells(const Job *job);
const char *job_variant_name(const Job *job); /* may be "auto" */
const char *job_lattice_name(const Job *job);
const Variant3 *job_variant3(const Job *job); /* NULL if it is automatic, or not the engine's */
Isa job_isa(const Job *job);

/* Between the kinds of the two dimensions. The solver's info names one of either. */
Geometry plane_geometry(Geometry3 geometry);
Geometry3 geometry_taken(const clb_info *info);

/* Whether there is such a kernel. */
bool job_exists(const Job *job);
/* Whether its kernel has any use for a tile, and for a depth. */
bool job_has_tiles(const Job *job);
bool job_has_depth(const Job *job);

/* An estimate from above of the memory that it takes on each rank. */
double job_bytes(const Job *job);
/* Refuses choices that this CPU lacks, and a size that cannot fit in memory. */
clb_status job_check(const Job *job, clb_error *error);

#endif
