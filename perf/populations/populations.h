/* Baselines for the D3Q19 kernels: the same scheme on a periodic box of cubes, with 19 populations
 * stored for each cell in place of ten moments. Each direction has an array of its own. */
#ifndef CURVLB_PERF_POPULATIONS_POPULATIONS_H
#define CURVLB_PERF_POPULATIONS_POPULATIONS_H

#include "base/index.h"
#include "curvlb.h"
#include "kernels/d3q19/lattice.h"
#include "perf/probes/probes.h"

typedef struct {
    const char *name;
    Streams streams;
    const char *summary;
} Baseline;

extern const Baseline baseline_table[];
extern const int baseline_count;

const Baseline *baseline_named(const char *name); /* or NULL */
bool baseline_exists(const Baseline *baseline);   /* on this kind of CPU */
/* Modelled, for each cell: what an update moves, write-allocate included, and what is held. */
double baseline_bytes(const Baseline *baseline, Precision precision);
double baseline_resident(const Baseline *baseline, Precision precision);

typedef struct {
    const Baseline *baseline;
    int cells[INDICES];
    double tau;
    Precision precision;
    Isa isa;
    int threads;
} PopulationPlan;

typedef struct Populations Populations;

/* The fluid starts nearly at rest, with seeded noise. */
clb_status populations_create(const PopulationPlan *plan, Populations **populations,
                              clb_error *error);
void populations_free(Populations *populations);
double populations_bytes(const Populations *populations); /* that it holds */

void populations_step(Populations *populations, int64_t steps);

/* A cell's state, as the engine has it. */
void populations_read(const Populations *populations, Index cell, double moments[MOMENTS]);
void populations_write(Populations *populations, Index cell, const double moments[MOMENTS]);

#endif
