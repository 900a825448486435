/* What the scheme does to the test flows, link by link. Walls and inlets move with each flow. */
#ifndef CURVLB_KERNELS_KINKS_PROBE_H
#define CURVLB_KERNELS_KINKS_PROBE_H

#include "kernels/kinks/scheme.h"
#include "kernels/kinks/walk.h"

/* Of the mass, and then of each Cartesian component of the momentum. */
typedef ByTest Fluxes[1 + INDICES];

/* A probe remembers what the cells round a cube of this many along each index have sent. */
enum { PROBE_TILE = 8 };

/* One thread's. NULL without memory; free it with free. */
typedef struct Probe Probe;
Probe *probe_create(const CureScheme *scheme, const TestFlows *tests);

/* Adds `weight` times what leaves a cell by its link in direction `c`, less what comes back. */
void probe_add_outflow(Probe *probe, const Walk *cell, Index c, double weight, Fluxes sum);
/* The scheme's `receive`, for a real cell. */
void probe_defects(Probe *probe, int block, Index cell, ByTest *defects);

#endif
