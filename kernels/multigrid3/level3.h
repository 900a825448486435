/* One 3D mesh of the multigrid hierarchy: an engine in the steady form, seen as Cartesian flows. */
#ifndef CURVLB_KERNELS_MULTIGRID3_LEVEL3_H
#define CURVLB_KERNELS_MULTIGRID3_LEVEL3_H

#include "kernels/multigrid/mixer.h"
#include "kernels/multigrid/residual.h"
#include "kernels/multigrid3/lines3.h"

typedef struct {
    float J, h;
} CellSize;

typedef struct {
    Engine3 *engine;
    Lines3 lines;
    double speed;                        /* the reference speed, in this level's lattice units */
    bool is_implicit;                    /* it solves time steps, not for a steady state */
    double beta;                         /* of such a step, in this level's units */
    double built_speed, built_diffusion; /* that speed and tau - 1/2, as first set */
    double volume, mean_step;            /* of all cells together; their h, on average */
    CellSize *sizes;                     /* by cell; they only weigh sums */
} Level3;

/* The fluid starts at rest. Free it even if this fails. */
clb_status level3_init(Level3 *level, const Problem3 *problem, const Tuning3 *tuning, double speed,
                       bool is_implicit, clb_error *error);
void level3_free(Level3 *level);
void level3_set_beta(Level3 *level, double beta);
/* For a coarse level. It keeps the Reynolds number. */
void level3_set_speed(Level3 *level, double speed);

/* These two take a line, and may use the sites and values of `room`. Adding a change moves the
 * flow that is read by as much, and keeps the stress's departure from equilibrium. */
void level3_read_flows(const Level3 *level, Line3 line, Flow3 *flows);
void level3_add_flows(const Level3 *level, Line3 line, const Flow3 *changes, const LineRoom *room);
/* Gives a line the force J h b, where b is `factor` times the velocities. */
void level3_push(const Level3 *level, Line3 line, double factor, const Flow3 *flows,
                 const LineRoom *room);

/* Both are collective. The first is as residual_measure. */
Residual level3_measure(const Level3 *level, double fastest);
void level3_level_pressure(const Level3 *level);

Mixture level3_mixture(const Level3 *level, int memory);

static inline Flow3 flow3_plus(Flow3 sum, double weight, Flow3 term)
{
    return (Flow3){sum.excess + weight * term.excess,
                   vec3_plus(sum.velocity, vec3_scaled(weight, term.velocity))};
}

#endif
