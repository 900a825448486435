/* A field of the flow, sampled on a grid of pixels. */
#ifndef CURVLB_IO_RASTER_H
#define CURVLB_IO_RASTER_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef enum { SAMPLE_SPEED, SAMPLE_VORTICITY, SAMPLE_VELOCITY } Sampled;

/* The upper half of a float, which is within a shade of it. A picture is drawn while a run's
 * memory is at its peak. */
typedef uint16_t ShortFloat;

static inline ShortFloat shortened(float number)
{
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (ShortFloat)((bits + (1U << 15)) >> 16);
}

static inline float lengthened(ShortFloat upper)
{
    const uint32_t bits = (uint32_t)upper << 16;
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

typedef struct {
    int width, height;
    Point top_left;
    double pixels_per_unit;
    int normal; /* the plane that it shows of a 3D mesh, as in io/util/slices.h */
    double at;
    ShortFloat *values; /* from the top left, by rows; NaN outside the mesh */
    struct Velocity {
        float u, v;
    } * velocities; /* of SAMPLE_VELOCITY, whose values are the speeds */
} Raster;

/* Allocates and fills both arrays, which the caller frees even if this fails. */
clb_status raster_sample(Raster *raster, clb_solver *solver, Sampled field, clb_error *error);

typedef struct {
    Point at;    /* in pixels, whose centres lie at whole numbers */
    Point value; /* a velocity, or one number and a zero */
} Corner;

static inline Corner raster_corner(const Raster *raster, Point place, Point value)
{
    const Point at = scaled(raster->pixels_per_unit, minus(place, raster->top_left));
    return (Corner){{at.x - 0.5, -at.y - 0.5}, value};
}

void raster_shade_triangle(Raster *raster, const Corner *a, const Corner *b, const Corner *c);
/* slice_raster.c: one block of a 3D mesh. */
clb_status raster_sample_slice(Raster *raster, clb_solver *solver, int block, Sampled field,
                               clb_error *error);

#endif
