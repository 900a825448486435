/* A conformal map from the outside of the unit circle to the outside of a body. A Karman-Trefftz
 * map opens the tail, and a Laurent series takes the circle to the near circle that is left.
 */
#ifndef CURVLB_IO_CONFORMAL_H
#define CURVLB_IO_CONFORMAL_H

#include "io/airfoils/outline.h"

#include <complex.h>

typedef double complex Complex;

enum { MAP_ANGLES = 1024 };

typedef enum {
    BY_THEODORSEN, /* quick, for a curve that is nearly a circle */
    BY_CHARGES     /* Symm's integral equation, for any curve */
} MapMethod;

typedef struct {
    const clb_outline *outline;
    Complex tail, focus;
    double power;                  /* 0 leaves the outline as it is */
    Complex *opened;               /* each point of the outline */
    double places[MAP_ANGLES + 1]; /* on the outline, as an index, at even angles from the tail */
    Complex series[MAP_ANGLES];    /* term k goes with zeta^(1 - k) */
} ConformalMap;

/* False if the method fails on this outline, or memory runs out. The caller frees `opened`. */
bool conformal_map_init(ConformalMap *map, const clb_outline *outline, MapMethod method);
/* The tail is at zeta = 1. */
Point conformal_point(const ConformalMap *map, Complex zeta);
/* The same on the circle, but exactly on the outline. `share` of a turn is from 0 to 1. */
Point conformal_wall(const ConformalMap *map, double share);
/* The share of a turn at which one of the outline's points lies. */
double conformal_share(const ConformalMap *map, int point);

#endif
