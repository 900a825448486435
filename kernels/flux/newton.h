/* Newton's method on one grid, steadied by a pseudo-time step that grows as the flow settles. */
#ifndef CURVLB_KERNELS_FLUX_NEWTON_H
#define CURVLB_KERNELS_FLUX_NEWTON_H

#include "kernels/flux/kernels.h"

enum { MOST_KRYLOV_VECTORS = 80 };

/* Steps are weighted, so that a change of 1 is large in any of the unknowns. */
typedef struct {
    FluxGrid grid;
    NewtonKernels kernels;
    Factors factors;
    double *flow, *gains; /* fields */
    double *trial, *trial_gains;
    SiteSlopes *slopes;
    /* These have one item for each row of the factors. */
    Four *shifts, *units; /* the pseudo-time term; 1 over the weights */
    Four *step, *last_step, *krylov;
    bool is_closed; /* no boundary sets the level of the pressure */

    double cfl, caution; /* the second is 1, or more to let the first grow more slowly */
    double change;       /* the r.m.s. of the last step */
    double miss;         /* the share of its linear residual that GMRES left */
    bool was_exact;      /* the last step was Newton's own: hardly damped, and solved for well */
    int steps;
    double work; /* residuals, in those of this grid, coarser grids included */
} Newton;

/* As flux_grid_init. The fluid is at rest. */
bool newton_init(Newton *newton, const Domain *domain, const FluxProblem *problem,
                 FaceValue *values, NewtonKernels kernels);
void newton_free(Newton *newton);
double newton_bytes(const Domain *domain);

/* After the flow has been replaced. */
void newton_restart(Newton *newton, double cfl);
void newton_step(Newton *newton);
/* The r.m.s. of what one explicit step, as long as each cell allows, would change. */
double newton_residual(Newton *newton);
/* Of a field whose ghosts are filled. */
void newton_find_gains(Newton *newton, const double *field, double *gains);

static inline bool newton_has_collapsed(const Newton *newton) { return !(newton->cfl > 1e-4); }

/* gmres.c: leaves the weighted solution of (shifts - dR/dq) step = gains, and returns the miss. */
double newton_solve_linear(Newton *newton);

/* bodies.c. The force on all walls and slip sides, and all that flows out less all that flows in.
 */
Point flux_force(const FluxGrid *grid, const double *field);
double flux_net_outflow(const FluxGrid *grid, const double *field);
/* Gives an unbounded far field the flow that goes with the present force. */
void flux_follow_force(const FluxGrid *grid, double *field);
/* The height of the first cell's centre above a wall's face, in wall units. */
double flux_y_plus(const FluxGrid *grid, const double *field, FaceRef face);

/* transition.c. The runs of faces that the walls form, or -1 without memory. */
int flux_count_walls(const FluxGrid *grid);
/* For a body that is one such run, as envelope_transition finds it. False without memory. */
bool flux_predict_transition(const FluxGrid *grid, const double *field, double most_shape,
                             double transition[SURFACES]);

#endif
