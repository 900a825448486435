/* The two stages that fill in a level's geometry. Every thread of a parallel region calls each. */
#ifndef CURVLB_KERNELS_MULTIGRID_LEVEL_GEOMETRY_H
#define CURVLB_KERNELS_MULTIGRID_LEVEL_GEOMETRY_H

#include "kernels/multigrid/level.h"

/* The centres, bases and steps, with those of the ghosts. */
void level_find_steps(const Level *level);
/* From those, the numbers that the smoother reads. */
void level_find_coefficients(const Level *level);

#endif
