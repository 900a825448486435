/* Reading and writing an engine's cells between steps, whatever their layout. */
#ifndef CURVLB_KERNELS_ACCESS_H
#define CURVLB_KERNELS_ACCESS_H

#include "kernels/engine.h"

/* state_values numbers. */
void engine_read_state(const Engine *engine, int i, int j, double *state);
void engine_write_state(Engine *engine, int i, int j, const double *state);

typedef struct {
    double excess;  /* density, less 1 */
    double U[AXES]; /* contravariant velocity */
} Start;

/* Sets each cell of row i to its equilibrium. */
void engine_write_equilibria(Engine *engine, int i, const Start *starts);

/* Sets every cell to rest, at step 0. */
void engine_write_rest(Engine *engine);

typedef struct {
    double excess_mass;    /* R - J */
    double area;           /* J */
    double velocity[AXES]; /* contravariant */
} CellFlow;

/* Row i's flow at the present step. It runs the row's update, and drops the result. */
void engine_observe_row(Engine *engine, int i, CellFlow *row);

/* A D2Q9 cell's populations after its last collision, and those that reach it in return. */
typedef struct {
    double leaving[9], arriving[9];
} Traffic;

void engine_observe_side(Engine *engine, clb_side side, Traffic *faces);

#endif
