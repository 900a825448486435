/* Takes a flow to its steady state. */
#ifndef CURVLB_DRIVERS_VALIDATE_SETTLE_H
#define CURVLB_DRIVERS_VALIDATE_SETTLE_H

#include "drivers/validate/run.h"

typedef struct {
    clb_initial_flow *start; /* NULL for rest */
    double slowest_time;     /* in which the slowest disturbance falls by 1/e */
    double window_length;    /* how far sound runs during one average; it affects only the cost */
    double nonlinear_time;   /* of the first transient, which extrapolation cannot shorten */
    double tolerance;        /* the distance left to the steady state, over the reference speed */
    /* A mode that flips at every step may grow. Extrapolation then damps it, and afterwards finds
     * out whether the steady state lasts without that help. */
    bool may_flip;
} Settling;

/* Starts a solver, settles it, and reads its cells. A flow that never settles is no error: it
 * clears the result's `steady`. */
clb_status settle(Run *run, Settling settling, clb_error *error);

#endif
