/* A field of the flow, sampled on a grid of pixels. */
#ifndef CURVLB_IO_RASTER_H
#define CURVLB_IO_RASTER_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef enum { SAMPLE_SPEED, SAMPLE_VORTICITY, SAMPLE_VELOCITY } Sampled;

typedef struct {
    int width, height;
    Point top_left;
    double pixels_per_unit;
    float *values; /* from the top left, by rows; NaN outside the mesh */
    struct Velocity {
        float u, v;
    } * velocities; /* of SAMPLE_VELOCITY, whose values are the speeds */
} Raster;

/* Allocates and fills both arrays, which the caller frees even if this fails. */
clb_status raster_sample(Raster *raster, clb_solver *solver, Sampled field, clb_error *error);

#endif
