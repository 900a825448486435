/* likwid marker regions. They do nothing unless the program runs under `likwid-perfctr -m`. */
#ifndef CURVLB_PERF_MARKERS_H
#define CURVLB_PERF_MARKERS_H

#include <stdbool.h>

bool markers_built_in(void);
/* If it fails, it says why, and the other calls do nothing. */
void markers_open(void);
void markers_close(void);

/* Counters belong to a CPU, so each of these acts on every thread of a team. Call them outside a
 * parallel region: OpenMP gives the same threads to the kernel that runs in between. */
void marker_start(const char *region, int threads);
void marker_stop(const char *region, int threads);

#endif
