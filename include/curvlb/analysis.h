/* What can be worked out from a flow: coefficients, probes and its compressibility. */
#ifndef CURVLB_API_ANALYSIS_H
#define CURVLB_API_ANALYSIS_H

#include "solver.h"

CLB_BEGIN_API

/* The force on a boundary, per unit depth. The coefficients are over
 * density * speed^2 * length / 2, and cm over one more length. Drag is along the free stream, or
 * along +x without one, and lift a quarter turn to its left. Torque and cm are counter-clockwise.
 */
typedef struct {
    double fx, fy, torque, cd, cl, cm;
    double cd_pressure, cd_friction; /* the two parts of cd */
    clb_force parts;
} clb_load;

/* Whether the boundary is a wall, slipping or not, that has faces, and the scheme gives forces. */
int clb_bears_load(const clb_solver *solver, const char *boundary);
clb_status clb_get_load(clb_solver *solver, const char *boundary, clb_point about, clb_load *load,
                        clb_error *error);

typedef struct {
    double density_range; /* the highest less the lowest, over the density at rest */
    int matters;          /* whether the flow is no longer nearly incompressible */
} clb_compressibility;
clb_status clb_get_compressibility(clb_solver *solver, clb_compressibility *compressibility,
                                   clb_error *error);

/* A kink is a place where a mesh line turns at once, and not over several cells. The velocity there
 * is about 10% off however fine the mesh. Of those that the flow crosses, this is the worst. */
typedef struct {
    double degrees; /* 0 if there is none */
    clb_point at;
    clb_error warning; /* all of that in words, or "" */
} clb_kink;
clb_status clb_find_kink(clb_solver *solver, clb_kink *kink, clb_error *error);

/* A point at which a running flow is read again and again: to second order, on a wall too. The
 * solver must outlive it. A point outside the mesh is CLB_BAD_INPUT. */
typedef struct clb_probe clb_probe;
clb_status clb_probe_create(clb_solver *solver, clb_point at, clb_probe **probe, clb_error *error);
clb_status clb_probe_read(clb_probe *probe, clb_cell *flow, clb_error *error);
void clb_probe_destroy(clb_probe *probe);

CLB_END_API
#endif
