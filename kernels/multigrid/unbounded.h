/* An unbounded far field under multigrid. The far flow is linear in the force on the bodies, to a
 * good approximation, so it is a source in the cells beside the far field that follows that force.
 */
#ifndef CURVLB_KERNELS_MULTIGRID_UNBOUNDED_H
#define CURVLB_KERNELS_MULTIGRID_UNBOUNDED_H

#include "kernels/multigrid/level.h"

typedef struct {
    ptrdiff_t slot;
    double plain[STREAMED_VALUES];           /* its source without a force */
    double per_force[AXES][STREAMED_VALUES]; /* for x and y */
} FarCell;

typedef struct {
    FarCell *cells;
    ptrdiff_t count;
} Unbounded;

/* Collective. Call it once the level has its balance, with the fluid at rest. `size` is the
 * bodies'. False if memory runs out; free `cells` even then. */
bool unbounded_init(Unbounded *unbounded, const Level *level, Point stream, double size);
/* In the level's units. */
void unbounded_follow(const Unbounded *unbounded, const Level *level, Point force);

#endif
