/* The force on each face of a wall, as a fixed sum over the values of the cells near it. */
#ifndef CURVLB_SOLVER_LOADS_FORCE_STENCIL_H
#define CURVLB_SOLVER_LOADS_FORCE_STENCIL_H

#include "kernels/problem.h"

/* In lattice units, with the torque's arm in the mesh's. */
typedef struct {
    Point force;
    double torque; /* about the face's middle */
} Push;

static inline Push add_push(Push sum, double weight, Push term)
{
    return (Push){plus(sum.force, scaled(weight, term.force)), sum.torque + weight * term.torque};
}

typedef struct {
    int block, i, j;
} GaugeCell;

typedef struct {
    int cell, value; /* the cell's place in the gauge's list */
    Push weight;
} GaugeTerm;

enum { GAUGE_VALUES = 9 + EXCESS + 2 };

/* A state is an equilibrium as it was set, until the first step. */
enum { AS_SET, COLLIDED, PHASES };

typedef struct {
    Point middle, tangent, normal; /* the normal points into the fluid */
    double length;
    Push constant;
    int terms;
    int cell;              /* its own */
    Push per_mass[PHASES]; /* of that cell */
} GaugeFace;

typedef struct {
    GaugeFace *faces;
    GaugeTerm *terms; /* face after face */
    GaugeCell *cells;
    double (*states)[GAUGE_VALUES]; /* of those cells, when last read */
    int face_count, term_count, cell_count;
} Gauge;

/* For scheme `corrected`. False, and empty, if memory runs out. */
bool gauge_init(Gauge *gauge, const Problem *problem, const clb_range *ranges, int range_count);
void gauge_free(Gauge *gauge);

#endif
