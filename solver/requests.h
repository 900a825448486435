/* What rank 0 may ask of the others' solvers while it leads. */
#ifndef CURVLB_SOLVER_REQUESTS_H
#define CURVLB_SOLVER_REQUESTS_H

#include "mesh/mesh.h"

enum {
    REQUEST_SET_STATE = MESH_REQUESTS,
    REQUEST_CHECK,
    REQUEST_FORCE, /* for this and the next, the boundary's index stands in `block` */
    REQUEST_FLUX,
    REQUEST_GRADIENTS,
    REQUEST_FIELD /* plus the field's row in solver/api/fields.c, so it comes last */
};

/* Collective. The array is NULL on a rank that follows. */
clb_status solver_hand_out_field(clb_solver *solver, RankRequest request, double *values,
                                 clb_error *error);
clb_status solver_take_in_rows(clb_solver *solver, RankRequest request, const double *state,
                               clb_error *error);
/* Of a public call's arguments, where blocks count from 1. */
clb_status solver_check_rows(const clb_solver *solver, int block, int first, int rows,
                             const void *array, clb_error *error);

#endif
