/* The figures of bench and roofline. */
#ifndef CURVLB_PERF_FIGURES_H
#define CURVLB_PERF_FIGURES_H

#include "perf/ceilings.h"
#include "perf/timing.h"

/* sizes.png, threads.png, tiles.png and depths.png for a sweep over each, variants.png unless
 * there is one of the first two, and speeds.png. */
clb_status save_bench_figures(const char *folder, const Measurement *measurements, int count,
                              clb_error *error);

/* roofline.png and roofs.png. The ceilings must hold every measurement's streams. */
clb_status save_roofline_figure(const char *folder, const Measurement *measurements, int count,
                                const Ceilings *ceilings, clb_error *error);

#endif
