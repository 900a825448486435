/* likwid marker regions. They do nothing unless the program runs under `likwid-perfctr -m`. */
#ifndef CURVLB_PERF_MARKERS_H
#define CURVLB_PERF_MARKERS_H

#include "curvlb.h"

#include <stdbool.h>

bool markers_built_in(void);
/* After a failure, the other calls do nothing. */
clb_status markers_open(clb_error *error);
void markers_close(void);

/* Counters belong to a CPU, so each of these acts on every thread of a team. Call them outside a
 * parallel region: OpenMP gives the same threads to the kernel that runs in between. */
void marker_start(const char *region, int threads);
void marker_stop(const char *region, int threads);

#endif
