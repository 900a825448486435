/* The scheme is exact at rest on any mesh, but not in a uniform stream. The balance is a source
 * that takes that error back, away from walls. */
#ifndef CURVLB_STEADY_BALANCE_H
#define CURVLB_STEADY_BALANCE_H

#include "steady/level.h"

/* The stream that a body lies in: a far field's, or a uniform inlet's beside a slip side. Zero for
 * a duct or a closed domain. */
Point free_stream_of(const Problem *problem);

/* Sets the level's source, and spoils its state. `length` is the body's, in the mesh's units. False
 * if memory runs out. */
bool balance_free_stream(const Level *level, double length);

#endif
