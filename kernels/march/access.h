/* Reading and writing the rank's own cells of a march between steps, whatever their layout. */
#ifndef CURVLB_KERNELS_MARCH_ACCESS_H
#define CURVLB_KERNELS_MARCH_ACCESS_H

#include "kernels/march/march.h"

/* state_values numbers. */
void march_read_state(const March *march, int block, int i, int j, double *state);
void march_write_state(March *march, int block, int i, int j, const double *state);

/* Sets each cell of row i to its equilibrium. */
void march_write_equilibria(March *march, int block, int i, const Start *starts);

/* Sets every cell to rest, at step 0. */
void march_write_rest(March *march);

/* Row i's flow at the present step, once the halos are refreshed. It runs the row's update, and
 * drops the result. */
void march_observe_row(March *march, int block, int i, CellFlow *row);

#endif
