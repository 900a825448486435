/* A field of the flow, sampled on a grid of pixels. */
#ifndef CURVLB_IO_RASTER_H
#define CURVLB_IO_RASTER_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef enum { SAMPLE_SPEED, SAMPLE_VORTICITY, SAMPLE_U, SAMPLE_V } Sampled;

typedef struct {
    int width, height;
    Point top_left;
    double pixels_per_unit;
    float *values; /* from the top left, by rows; NaN outside the mesh */
} Raster;

/* Allocates and fills `values`, which the caller frees even if this fails. */
clb_status raster_sample(Raster *raster, clb_solver *solver, Sampled field, clb_error *error);

#endif
