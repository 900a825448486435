/* The force on each face of a wall, as a fixed sum over the values of the cells near it. */
#ifndef CURVLB_SOLVER_LOADS_FORCE_STENCIL_H
#define CURVLB_SOLVER_LOADS_FORCE_STENCIL_H

#include "kernels/problem.h"

/* In lattice units, with the torque's arm in the mesh's. */
typedef struct {
    Point force;
    double torque; /* about the face's middle */
} FaceLoad;

static inline FaceLoad add_face_load(FaceLoad sum, double weight, FaceLoad term)
{
    return (FaceLoad){plus(sum.force, scaled(weight, term.force)),
                      sum.torque + weight * term.torque};
}

typedef struct {
    int block;
    Index index;
} ForceCell;

typedef struct {
    int cell, value; /* the cell's place in the force stencil's list */
    FaceLoad weight;
} ForceTerm;

enum { FORCE_VALUES = 9 + THIRD_MOMENT + 2 };

/* A state is an equilibrium as it was set, until the first step. */
enum { AS_SET, COLLIDED, PHASES };

typedef struct {
    Point middle, tangent, normal; /* the normal points into the fluid */
    double length;
    FaceLoad constant;
    int terms;
    int cell;                  /* its own */
    FaceLoad per_mass[PHASES]; /* of that cell */
} ForceFace;

typedef struct {
    ForceFace *faces;
    ForceTerm *terms; /* face after face */
    ForceCell *cells;
    double (*states)[FORCE_VALUES]; /* of those cells, when last read */
    int face_count, term_count, cell_count;
} ForceStencil;

/* For scheme `corrected`. False, and empty, if memory runs out. */
bool force_stencil_init(ForceStencil *stencil, const Problem *problem, FacePatches patches);
void force_stencil_free(ForceStencil *stencil);

#endif
