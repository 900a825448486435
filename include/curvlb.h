/* curvlb: a lattice Boltzmann solver for body-fitted 2D meshes.
 *
 * Make a mesh, describe the flow in a setup, make a solver from both, and run it. Quantities are in
 * the caller's units, at density 1 unless set. Blocks count from 1 and cells from 0. Arrays run
 * along j first: cell (i, j) is at i * cells_j + j. A call that can fail returns a status and
 * explains it in `error`, which may be NULL. File formats are in a second library: see curvlb_io.h.
 */
#ifndef CURVLB_H
#define CURVLB_H

#include "curvlb/analysis.h"
#include "curvlb/common.h"
#include "curvlb/functions.h"
#include "curvlb/mesh.h"
#include "curvlb/ranks.h"
#include "curvlb/run.h"
#include "curvlb/setup.h"
#include "curvlb/shapes.h"
#include "curvlb/solver.h"

#endif
