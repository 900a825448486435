/* What a cell keeps between steps: its populations after collision, then the values below.
 * Checkpoints store this order, so it is fixed. */
#ifndef CURVLB_KERNELS_SCHEMES_STATE_H
#define CURVLB_KERNELS_SCHEMES_STATE_H

#include "kernels/schemes/lattice.h"

/* Counted from the end of the populations. Each pair has its i component first. */
enum {
    LAG = 0,          /* the previous step's share of the inertial force */
    KEPT = 2,         /* keeps_momentum: K, the momentum that stays in the cell */
    THIRD_MOMENT = 4, /* likewise: D, the defect of the third moment that streams */
    WALL_FLOW = 2     /* keeps_wall_flow: the flow, in rows within reach of a moving wall */
};

/* A cell's flow is its zeroth moment, and R U and R V with half the force added. */
enum { FLOW_MASS, FLOW_MOMENTUM, FLOW_VALUES = 3 };

enum { MOST_VALUES = MOST_DIRECTIONS + WALL_FLOW + FLOW_VALUES };

/* A cell's flow, to start from. */
typedef struct {
    double excess; /* density, less 1 */
    double U[2];   /* contravariant velocity, in cells of the mesh per step of length dt */
} Start;

/* A cell's flow, as observed. */
typedef struct {
    double excess_mass; /* R - J */
    double area;        /* J */
    double velocity[2]; /* as in a Start */
} CellFlow;

static inline int state_values(Model model)
{
    const ModelTraits *traits = &model_table[model];
    return lattice_of(model)->directions + (traits->keeps_momentum    ? THIRD_MOMENT + 2
                                            : traits->keeps_wall_flow ? WALL_FLOW + FLOW_VALUES
                                                                      : LAG + 2);
}

/* On square cells everything but the populations is zero. */
static inline int stored_values(Model model, Geometry geometry)
{
    return geometry == GEOMETRY_UNIFORM ? lattice_of(model)->directions : state_values(model);
}

/* The wall flow is touched only beside a moving wall. */
static inline int moved_values(Model model, Geometry geometry)
{
    return stored_values(model, geometry) - (model_table[model].keeps_wall_flow ? FLOW_VALUES : 0);
}

#endif
