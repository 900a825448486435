/* A boundary's faces, in the order of FOR_FACES, and what was last read on them. */
#ifndef CURVLB_SOLVER_LOADS_SURFACE_H
#define CURVLB_SOLVER_LOADS_SURFACE_H

#include "mesh/domain.h"
#include "solver/methods/access.h"

typedef struct {
    Vec3 corners[4];     /* in turn round it; in 2D, its two ends by the growing index */
    Vec3 middle, normal; /* the unit normal points into the fluid */
    double area;         /* in 2D, its length */
} SurfaceFace;

typedef struct {
    SurfaceFace *faces;
    FaceForce *forces;
    double *excess;
    double rate, area;
    int count;
} Surface;

SurfaceFace surface_face(const Domain *domain, FaceRef face);

/* Collective. False if memory runs out; free it even then. */
bool surface_init(Surface *surface, const Domain *domain, FacePatches patches);
void surface_free(Surface *surface);

/* The face's number in that order, or -1. */
ptrdiff_t place_among(FacePatches patches, FaceRef face);

#endif
