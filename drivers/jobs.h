/* The options that bench and roofline share, whose lists of values multiply out into jobs. */
#ifndef CURVLB_DRIVERS_JOBS_H
#define CURVLB_DRIVERS_JOBS_H

#include "drivers/options.h"
#include "perf/timing.h"

/* clang-format off */
#define JOB_OPTIONS(default_size)                                                                  \
    {"geometry", "NAME,...", "uniform, rows or general (the default)"},                            \
    {"size", "NIxNJ,...", "cells, or N for a square; " default_size " by default"},                \
    {"scheme", "NAME,...", "corrected (the default) or chen, the published method"},               \
    {"lattice", "NAME,...", "d2q9, or d2q21 (chen only, and its default)"},                        \
    {"precision", "NAME,...", "f64 (the default) or f32 (corrected only)"},                        \
    {"variant", "NAME,...", "from `curvlb list`, or auto for the solver's choice; all by default"},\
    {"isa", "NAME,...", "baseline, avx2 or avx512; the best this CPU has by default"},             \
    {"tile", "N,...", "columns per tile of the tiled layout, or auto"},                            \
    {"depth", "N,...", "steps per pass of the blocked sweep, or auto"},                            \
    {"force", NULL, "add a body force"},                                                           \
    {"blocks", "N", "cut a general mesh into N x N blocks, each turned another way"},              \
    {"expected-steps", "N", "let the solver try tiles and depths, as for a run this long"},        \
    {"repeats", "N", "timed repeats of each kernel"},                                              \
    {"seconds", "S", "length of one repeat"}
/* clang-format on */

typedef struct {
    Measurement *measurements; /* with only their jobs filled in; the caller frees them */
    int count;
} JobList;

/* Every combination that exists, once. Refuses sizes that cannot fit in memory, and makes the
 * folder of --out, so that neither fails after a long wait. `sampling` comes with its defaults. */
clb_status read_jobs(const Arguments *arguments, const char *default_size, JobList *jobs,
                     Sampling *sampling, clb_error *error);

#endif
