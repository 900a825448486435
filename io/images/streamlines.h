#ifndef CURVLB_IO_STREAMLINES_H
#define CURVLB_IO_STREAMLINES_H

#include "io/images/canvas.h"
#include "io/images/raster.h"

/* Draws evenly spaced lines along the velocity (u, v), whose top left pixel lies at `corner` on the
 * canvas. False if memory runs out. */
bool draw_streamlines(Canvas *canvas, Point corner, const Raster *flow);

#endif
