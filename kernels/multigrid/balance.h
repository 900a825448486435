/* The scheme is exact at rest on any mesh, but not in a uniform stream. The balance is a source
 * that takes that error back, away from walls. */
#ifndef CURVLB_KERNELS_MULTIGRID_BALANCE_H
#define CURVLB_KERNELS_MULTIGRID_BALANCE_H

#include "kernels/kinks/cure.h"
#include "kernels/multigrid/bodies.h"
#include "kernels/multigrid/level.h"

/* Collective. Sets the level's source to what the cure leaves of that error, and spoils its state.
 * False if memory runs out. */
bool balance_free_stream(const Level *level, const Bodies *bodies, Cure *cure);

#endif
