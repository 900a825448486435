/* What can be worked out from a flow: coefficients, probes, gradients and the stream function. */
#ifndef CURVLB_API_ANALYSIS_H
#define CURVLB_API_ANALYSIS_H

#include "solver.h"

CLB_BEGIN_API

/* The force on a boundary, per unit depth. The coefficients are over speed^2 * length / 2, and cm
 * over one more length. Torque and cm are counter-clockwise. */
typedef struct {
    double fx, fy, torque, cd, cl, cm;
    double cd_pressure, cd_friction; /* the two parts of cd */
    clb_force parts;
} clb_load;

/* Whether the boundary is a wall, slipping or not, that has faces, and the scheme gives forces. */
int clb_bears_load(const clb_solver *solver, const char *boundary);
/* The velocity of a far field, or else of an inlet that was given one, or else zero. */
clb_point clb_free_stream(const clb_setup *setup);
/* Drag is along `stream`, and lift a quarter turn to its left. A zero `stream` stands for the free
 * stream, or for +x without one. */
clb_status clb_get_load(clb_solver *solver, const char *boundary, clb_point about, clb_point stream,
                        clb_load *load, clb_error *error);

typedef struct {
    double density_range; /* the highest less the lowest, over the density at rest */
    int matters;          /* whether the flow is no longer nearly incompressible */
} clb_compressibility;
clb_status clb_get_compressibility(clb_solver *solver, clb_compressibility *compressibility,
                                   clb_error *error);

/* Points at which a running flow is read again and again, to second order, on a wall too. */
typedef struct clb_probes clb_probes;
/* The solver must outlive them. If a point is outside the mesh, returns CLB_BAD_INPUT and sets
 * `outside`, which may be NULL, to its index; otherwise sets it to -1. */
clb_status clb_probes_create(clb_solver *solver, const clb_point *points, int count,
                             clb_probes **probes, int *outside, clb_error *error);
/* Fills one cell for each point. Costs a few rows of the mesh for each. */
clb_status clb_probes_read(clb_probes *probes, clb_cell *values, clb_error *error);
void clb_probes_destroy(clb_probes *probes);
/* One point, once. */
clb_status clb_probe(clb_solver *solver, clb_point at, clb_cell *value, clb_error *error);

/* A copy of a flow at one moment, of 40 bytes a cell. Its mesh must outlive it; its solver need
 * not. Arrays over all its cells or vertices run block after block. */
typedef struct clb_flow clb_flow;
clb_status clb_flow_of_solver(clb_solver *solver, clb_flow **flow, clb_error *error);
/* Copies `cells`, which hold every cell's centre and values. */
clb_status clb_flow_create(const clb_mesh *mesh, const clb_cell *cells, double time,
                           clb_flow **flow, clb_error *error);
void clb_flow_destroy(clb_flow *flow);

typedef struct {
    const clb_mesh *mesh;
    double time;
    int64_t cells, vertices; /* of all blocks */
    int threads;             /* its solver's, or 1: work on it uses no more */
    clb_point stream;        /* as from clb_free_stream */
    clb_point low, high;     /* a box round the walls that a far field surrounds, or else equal */
} clb_flow_facts;
const clb_flow_facts *clb_flow_info(const clb_flow *flow);
/* A block's cells. Those of the later blocks follow them. NULL if there is no such block. */
const clb_cell *clb_flow_cells(const clb_flow *flow, int block);

typedef struct {
    clb_point u, v, p;
} clb_gradients;
/* In one cell. Second order, across joins too, and exact for a linear field on any mesh. NaN if
 * there is no such cell. */
clb_gradients clb_flow_gradients(const clb_flow *flow, int block, int i, int j);
void clb_flow_vorticity(const clb_flow *flow, double *of_cells);
/* Carries any quantity from the cells to the vertices, so that it is continuous across joins. */
void clb_flow_to_vertices(const clb_flow *flow, const double *of_cells, double *of_vertices);
/* psi, where u = dpsi/dy and v = -dpsi/dx. It is 0 on the first wall. */
clb_status clb_flow_stream_function(const clb_flow *flow, double *of_vertices, clb_error *error);

/* Fills in u, v and p at each point's x and y, to second order. A point outside the mesh gets the
 * values at the nearest point inside. Fastest if each point is near the one before. */
clb_status clb_flow_sample(const clb_flow *flow, clb_cell *points, int64_t count, clb_error *error);
/* Restarts a solver at step 0 from a flow on any mesh. */
clb_status clb_start_from(clb_solver *solver, const clb_flow *flow, clb_error *error);

CLB_END_API
#endif
