/* What the cure for kinks needs of a scheme and its cells, in either dimension. All is in lattice
 * units, and positions are in units of dx. */
#ifndef CURVLB_KERNELS_KINKS_SCHEME_H
#define CURVLB_KERNELS_KINKS_SCHEME_H

#include "base/crew.h"
#include "kernels/boundaries/boundary_table.h"
#include "kernels/kinks/test_flows.h"
#include "mesh/domain.h"

enum { MOST_LINKS = 19, MOST_SENT = 40, MOST_DEFECTS = 9 };

typedef struct {
    Vec3 centre, g[INDICES]; /* g_m is over the step */
    double step, tau;
} LatticeCell;

/* A mass and a Cartesian momentum. */
typedef struct {
    double mass;
    Vec3 momentum;
} Carried;

/* near[alpha] holds what a cell reads of its neighbour at c_alpha, and near[0] all that it sent. */
typedef ByTest SentRound[MOST_LINKS][MOST_SENT];

typedef struct {
    const void *context;
    const Domain *domain;
    const Boundary *boundaries;
    double dx, speed, viscosity;
    double viscous_tau; /* from which on a cell takes the whole of the gradient's terms */
    int reach; /* in cells from a kink, over which the cure fades out; 0 cures the whole mesh */
    bool avoids_slip; /* a slip side is no plain mirror, and its rule relies on the uncured state */
    int threads;
    Crew *crew;

    /* A cell sends its populations, rest first, and then other values. K^m is at `kept` + m. */
    int directions, kept;
    Index steps[MOST_LINKS]; /* c_alpha */
    /* The other values that are read of the neighbour at c_alpha, as bits. */
    uint64_t differenced[MOST_LINKS];
    int sent_values, defects;

    bool imposes_over_step; /* a face's two cells share its velocity in bases over their steps */

    /* May be NULL. Called once the mesh proves to have kinks. False without memory. */
    bool (*prepare)(const void *context);
    /* A real cell, or a ghost beside its block. */
    LatticeCell (*cell)(const void *context, int block, Index cell);
    /* Where a block of this orientation keeps what we call `value`, and with which sign. */
    int (*oriented)(Orientation orientation, int value, int *sign);
    /* What a cell sends if it holds the equilibrium and the viscous stress of each flow. */
    void (*send)(const LatticeCell *cell, const TestFlows *tests, ByTest *sent);
    /* The sources, other than of mass and momentum, with which a step would keep that state.
     * `broken` has a bit for each direction that ends at a boundary other than a slip side, or
     * passes an irregular edge. */
    void (*receive)(const void *context, int block, Index cell, const TestFlows *tests,
                    SentRound near, unsigned broken, ByTest *defects);

    /* The present flow of one of the rank's own cells, without its gradient. */
    LinearFlow (*flow)(const void *context, int block, Index cell);
    Vec3 (*imposed_velocity)(const void *context, FaceRef face);
    void (*add_source)(const void *context, int block, Index cell, Carried gain,
                       const double *defects);
} CureScheme;

/* The departure from equilibrium that a creeping flow's stress has after a collision, where `dual`
 * is over the step h, as J is:
 *
 *     d^mn = T0 (1 - tau) h J g^m . (L + L^T) g^n */
static inline double viscous_departure(const LatticeCell *cell, double J, const LinearFlow *flow,
                                       Vec3 dual_m, Vec3 dual_n)
{
    return (1 - cell->tau) / 3 * cell->step * J * vec3_dot(dual_m, strain_on(flow, dual_n));
}

#endif
