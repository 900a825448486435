/* Small awkward problems for the kernel tests. No test framework, so they also cross-compile. */
#ifndef CURVLB_TESTS_SUPPORT_FLOWS_H
#define CURVLB_TESTS_SUPPORT_FLOWS_H

#include "solver/inspect.h"

typedef enum {
    MESH_SQUARES,   /* uniform */
    MESH_STRETCHED, /* rows, sheared */
    MESH_CHANNEL,   /* rows, symmetric */
    MESH_SECTOR,    /* rows, with a periodic side that turns */
    MESH_WAVY,      /* general, and periodic both ways */
    MESH_WAVY_SECTOR,
    MESH_LOPSIDED, /* general, skewed and unevenly spaced */
} MeshKind;

typedef struct {
    MeshKind kind;
    int cells_i, cells_j;
    /* imin, imax, jmin and jmax: wall, moving wall, slip, inlet, outlet, far field or periodic */
    char sides[8];
    bool forced, damped;
} TestFlow;

/* Cells are about 1 across, and inside D2Q21's stable window. NULL on failure. */
clb_mesh *test_mesh(TestFlow flow);
clb_setup test_setup(TestFlow flow, Model model);

/* Starts the flow from seeded noise. */
clb_status perturb(clb_solver *solver, clb_error *error);
clb_status perturbed_solver(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                            clb_error *error);

#endif
