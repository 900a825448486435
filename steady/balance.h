/* The scheme is exact at rest on any mesh, but not in a uniform stream. The balance is a source
 * that takes that error back, away from walls. */
#ifndef CURVLB_STEADY_BALANCE_H
#define CURVLB_STEADY_BALANCE_H

#include "steady/bodies.h"
#include "steady/level.h"

/* Collective. Sets the level's source, and spoils its state. False if memory runs out. */
bool balance_free_stream(const Level *level, const Bodies *bodies);

#endif
