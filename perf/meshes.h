/* The suite's own meshes. */
#ifndef CURVLB_PERF_MESHES_H
#define CURVLB_PERF_MESHES_H

#include "perf/job.h"

/* Of the job's size and geometry, shared among its team. Destroy it even if this fails. */
clb_status mesh_for_job(const Job *job, clb_mesh **mesh, clb_error *error);

#endif
