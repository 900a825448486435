/* The options that bench and roofline share, whose lists of values multiply out into jobs. */
#ifndef CURVLB_DRIVERS_JOBS_H
#define CURVLB_DRIVERS_JOBS_H

#include "drivers/options.h"
#include "perf/timing.h"

/* clang-format off */
#define JOB_OPTIONS(square, cube)                                                                  \
    {"geometry", "NAME,...", "uniform, rows, extruded (3D only) or general (the default)"},        \
    {"size", "NIxNJ[xNK],...", "cells, or N each way; " square " by default, and " cube " in 3D"}, \
    {"case", "FILE.ini", "march this case's mesh and flow, in place of those two"},                \
    {"set", "SECTION.KEY=VALUE", "override a line of that case file; may be repeated"},            \
    {"scheme", "NAME,...", "corrected (the default) or chen, the published method"},               \
    {"lattice", "NAME,...", "d2q9, d2q21 (chen only, and its default), or d3q19 for 3D"},          \
    {"precision", "NAME,...", "f64 (the default) or f32 (corrected only)"},                        \
    {"variant", "NAME,...", "from `curvlb list`, or auto for the solver's choice; all by default"},\
    {"isa", "NAME,...", "baseline, avx2 or avx512; the best this CPU has by default"},             \
    {"tile", "N,...", "columns per tile of the tiled layout, or auto"},                            \
    {"depth", "N,...", "steps per pass of the blocked sweep, or auto"},                            \
    {"force", NULL, "add a body force"},                                                           \
    {"blocks", "N", "cut a general 2D mesh into N x N blocks, each turned another way"},           \
    {"expected-steps", "N", "let the solver try tiles and depths, as for a run this long"},        \
    {"repeats", "N", "timed repeats of each kernel"},                                              \
    {"seconds", "S", "length of one repeat"}
/* clang-format on */

typedef struct {
    Measurement *measurements; /* with only their jobs filled in */
    int count;
    clb_case *flow_case; /* of --case, which they point into */
} JobList;

/* Every combination that exists, once. Refuses sizes that cannot fit in memory, and makes the
 * folder of --out, so that neither fails after a long wait. `sampling` comes with its defaults, and
 * `default_sizes` are for 2D and 3D. Free the list even if this fails. */
clb_status read_jobs(const Arguments *arguments, const char *const default_sizes[2], JobList *jobs,
                     Sampling *sampling, clb_error *error);
void free_jobs(JobList *jobs);

#endif
