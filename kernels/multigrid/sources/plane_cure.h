/* The cure for kinks, on the finest level of a 2D mesh. */
#ifndef CURVLB_KERNELS_MULTIGRID_SOURCES_PLANE_CURE_H
#define CURVLB_KERNELS_MULTIGRID_SOURCES_PLANE_CURE_H

#include "kernels/kinks/cure.h"
#include "kernels/multigrid/level.h"

/* Like cure_create. */
bool plane_cure_create(Level *level, Cure **cure);

#endif
