/* The levels of a 3D mesh, under the cycle and the policy of kernels/multigrid/. */
#ifndef CURVLB_KERNELS_MULTIGRID3_MULTIGRID3_H
#define CURVLB_KERNELS_MULTIGRID3_MULTIGRID3_H

#include "kernels/multigrid/multigrid.h"
#include "kernels/multigrid3/bodies3.h"
#include "kernels/multigrid3/cure3.h"
#include "kernels/multigrid3/past3.h"
#include "kernels/multigrid3/transfer3.h"

typedef struct {
    double speed;     /* the reference speed, in lattice units */
    double fastest;   /* that, or a faster one that a boundary imposes */
    bool is_implicit; /* it will solve time steps */
    bool cures_kinks;
} Multigrid3Plan;

typedef struct {
    Coarsening coarsening; /* this and the transfer relate it to the stage before */
    Transfer3 transfer;
    Level3 level;
} Stage3;

typedef struct {
    Multigrid shared; /* first, so that the hierarchy's operations can find the rest */
    Stage3 stages[MOST_STAGES];
    bool is_confined;       /* it has no far field */
    float (*first_flow)[4]; /* to begin again from */
    CureSubject3 kinked;    /* what the shared cure acts on */
    Past3 past;             /* of implicit steps */
} Multigrid3;

double multigrid3_bytes(const Problem3 *problem, const Tuning3 *tuning, Multigrid3Plan plan);
/* Collective. The problem has FORM_STEADY. The fluid starts at rest. Destroy it even if this fails.
 */
clb_status multigrid3_create(const Problem3 *problem, const Tuning3 *tuning, const Bodies3 *bodies,
                             Multigrid3Plan plan, Multigrid3 **multigrid, clb_error *error);
void multigrid3_destroy(Multigrid3 *multigrid);

/* For the present `cycling`. If memory runs out, those that were built still serve one rank. */
bool multigrid3_build_coarse_stages(Multigrid *shared);

/* hierarchy3.c */
extern const Hierarchy space_hierarchy;

#endif
