/* The force on each face of a wall, as a fixed sum over the values of the cells near it. */
#ifndef CURVLB_SOLVER_GAUGE_H
#define CURVLB_SOLVER_GAUGE_H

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
    int block, i, j, value;
    Push weight;
} GaugeTerm;

/* A state is an equilibrium as it was set, until the first step. */
enum { AS_SET, COLLIDED, PHASES };

typedef struct {
    Point middle, tangent, normal; /* the normal points into the fluid */
    double length;
    Push constant;
    int terms;
    GaugeTerm cell;        /* its own */
    Push per_mass[PHASES]; /* of that cell */
} GaugeFace;

typedef struct {
    GaugeFace *faces;
    GaugeTerm *terms; /* face after face */
    int face_count, term_count;
} Gauge;

/* For scheme `corrected`. False, and empty, if memory runs out. */
bool gauge_init(Gauge *gauge, const Problem *problem, const clb_range *ranges, int range_count);
void gauge_free(Gauge *gauge);

#endif
