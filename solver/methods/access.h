/* How the solver reads and writes a method's flow, whatever its unknowns and its dimension.
 *
 * All is Cartesian, and in the lattice's units: lengths of dx, speeds of speed_unit, and a density
 * of 1. The pressure, less that of the fluid at rest, is a third of the excess density. */
#ifndef CURVLB_SOLVER_METHODS_ACCESS_H
#define CURVLB_SOLVER_METHODS_ACCESS_H

#include "base/vec3.h"
#include "curvlb/solver.h"
#include "mesh/face_patch.h"

#include <stdbool.h>

typedef struct {
    double excess;
    Vec3 velocity;
} CartesianFlow;

/* What the fluid exerts on a face. The couple is about its middle, with the arm in the mesh's
 * units. */
typedef struct {
    Vec3 force, couple;
} FaceForce;

typedef struct {
    /* These take one of the rank's own rows, and one item for each of its cells, in the order of
     * box_number. Blocks count from 0. Rows are read after the method's begin_observing, and its
     * restart_at follows any that are written. */
    void (*read_flow)(clb_solver *solver, int block, int i, CartesianFlow *flows);
    void (*write_flow)(clb_solver *solver, int block, int i, const CartesianFlow *flows);
    void (*read_centres)(clb_solver *solver, int block, int i, Vec3 *centres); /* mesh's units */
    /* Areas, in 2D. It follows read_flow of the same row. */
    void (*read_volumes)(clb_solver *solver, int block, int i, double *volumes);

    /* These are collective, and take one item for each face of a boundary, in the order of
     * FOR_FACES. The items start at 0, and a rank need fill only those of its own rows. `rate` is
     * all that leaves through the boundary, on every rank. */
    clb_status (*face_forces)(clb_solver *solver, int boundary, FaceForce *forces,
                              clb_error *error);
    clb_status (*outflow)(clb_solver *solver, int boundary, double *rate, double *face_excess,
                          clb_error *error);
} FlowAccess;

/* For a method that resolves walls and may model turbulence. */
typedef struct {
    void (*read_viscosity)(clb_solver *solver, int block, int i, double *values); /* user's units */
    double (*y_plus)(const clb_solver *solver, FaceRef face);
} EddyAccess;

/* plane_access.c: for the 2D lattice methods, through their `observe` and its neighbours. */
extern const FlowAccess plane_lattice_access;
/* Whether the cells of a row have one flow in their own bases, as needs_alike_cells asks. */
bool plane_row_is_alike(clb_solver *solver, int block, int i, const CartesianFlow *flows);

#endif
