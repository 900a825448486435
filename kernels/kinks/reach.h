/* Finds the cells near a mesh's kinks. */
#ifndef CURVLB_KERNELS_KINKS_REACH_H
#define CURVLB_KERNELS_KINKS_REACH_H

#include "mesh/domain.h"

/* Collective. For each of the rank's own cells, the steps across faces to a cell that touches a
 * kink; -1 if they are more than `reach`. With a
 * reach of 0, all are 0. False without memory. */
bool kinks_find_distances(const Domain *domain, int threads, int reach, int *distances,
                          bool *has_any);
/* Collective. The same from any cells, whose distances are 0 while the rest are -1. */
bool spread_distances(const Domain *domain, int reach, int *distances);

#endif
