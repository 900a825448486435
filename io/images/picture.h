/* The two halves of drawing a flow, for a picture or for the frames of an animation. */
#ifndef CURVLB_IO_IMAGES_PICTURE_H
#define CURVLB_IO_IMAGES_PICTURE_H

#include "curvlb_io.h"
#include "io/images/canvas.h"
#include "io/images/raster.h"

/* Completes the window and the slice's place, and samples it at `shrink` times the usual size. The
 * caller frees the raster's arrays, even if this fails. */
clb_status picture_sample(Raster *raster, clb_solver *solver, clb_slice *slice, double shrink,
                          clb_error *error);
/* A top for the colour scale. */
double picture_limit(const Raster *raster, clb_field field);
/* With its legend. The time of a steady flow is NaN. The caller frees the pixels in any case. */
clb_status picture_paint(Canvas *canvas, const Raster *raster, const clb_slice *slice, double time,
                         clb_error *error);

static inline clb_slice usual_slice(clb_picture picture)
{
    return (clb_slice){sizeof(clb_slice), picture, 2, NAN};
}
clb_status slice_check(const clb_slice *slice, clb_error *error);

static inline ColourMap colour_map_of(clb_field field)
{
    return field == CLB_VORTICITY ? MAP_DIVERGING : MAP_SEQUENTIAL;
}

#endif
