/* Rows that resolve a turbulent boundary layer down to the wall. */
#ifndef CURVLB_IO_LAYERS_H
#define CURVLB_IO_LAYERS_H

#include "base/block.h"

int layers_count(int cells_around);

/* Fills `block` with points on the lines of `guide`, which has as many. Row i of the guide lies at
 * the radius exp(heights[i]) in the plane where the body is the unit circle. */
void layers_respace(const Block *guide, const double *heights, double reynolds, Block *block);

#endif
