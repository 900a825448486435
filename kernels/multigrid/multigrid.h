/* The steady state by W-cycles of full approximation storage, mixed by Anderson's method. */
#ifndef CURVLB_KERNELS_MULTIGRID_MULTIGRID_H
#define CURVLB_KERNELS_MULTIGRID_MULTIGRID_H

#include "kernels/kinks/cure.h"
#include "kernels/multigrid/bodies.h"
#include "kernels/multigrid/implicit/past.h"
#include "kernels/multigrid/mixer.h"
#include "kernels/multigrid/residual.h"
#include "kernels/multigrid/transfer.h"
#include "kernels/multigrid/unbounded.h"

typedef struct {
    double speed, viscosity; /* in lattice units */
    double fastest;          /* the reference speed, or a faster one that a boundary imposes */
    bool is_unbounded, cures_kinks;
    /* A time derivative steadies coarse levels, and slows the pressure, which then needs more. */
    bool is_timed;
    double filter_share;
    int threads;
    const SteadyKernels *kernels; /* NULL for the reference */
} MultigridPlan;

typedef struct {
    Coarsening coarsening; /* this and the transfer relate it to the stage before */
    Transfer transfer;
    Level level;
    Smoother smoother;
    double built_speed, mean_step; /* for implicit time steps; the mean is geometric */
} Stage;

typedef struct {
    double rate;         /* gamma */
    double coarse_speed; /* in lattice units, at most */
    double speed_gain;   /* from one level to the next, at most */
    int steps;           /* of each visit */
    int dropped_stages, least_stages, unmixed_cycles;
} Cycling;

enum { MOST_STAGES = 16 };

typedef struct {
    Cycling cycling;
    int patience; /* the cycles in which the residual must halve */
} Attempt;

typedef struct Multigrid Multigrid;

/* All that the cycle and its policy know of the levels, whatever their dimension. Stage 0 is the
 * finest. Each operation but the first is collective. */
typedef struct {
    const Attempt *attempts; /* each is gentler than the one before */
    int attempt_count;
    const Domain *(*domain)(const Multigrid *multigrid, int stage);
    /* For the present `cycling`. False if memory runs out. */
    bool (*build_coarse_stages)(Multigrid *multigrid);
    void (*smooth)(Multigrid *multigrid, int stage, int steps);
    void (*find_residual)(Multigrid *multigrid, int stage);
    Residual (*measure)(Multigrid *multigrid); /* finds the finest level's, and sums it */
    /* To a stage from the one before it, whose residual is current, and back. */
    void (*go_down)(Multigrid *multigrid, int stage);
    void (*go_up)(Multigrid *multigrid, int stage);
    /* Shifts the pressure so that its mean is 0, as a march from rest keeps it. */
    void (*level_pressure)(Multigrid *multigrid);
    /* Keeps the finest flow, or puts back what was kept. */
    void (*copy_first_flow)(Multigrid *multigrid, bool back);
} Hierarchy;

struct Multigrid {
    const Hierarchy *hierarchy;
    Stage *stages; /* MOST_STAGES of them, in 2D */
    int count;
    double speed; /* the reference speed, in the finest level's lattice units */
    Cycling cycling;
    int coarsest_steps; /* of a visit to the last stage, if more than the usual */
    double speed_share; /* the reference speed over the fastest that a boundary imposes */
    Mixer mixer;
    Cure *cure; /* for the finest level's kinks, or NULL */
    Unbounded unbounded;
    bool is_timed;
    Past past;
    Residual *row_residuals;
    Conserved *first_flow; /* to begin again from */
    bool is_closed;        /* nothing sets the pressure's level */
    double work;           /* updates, in steps of the finest mesh */
    int64_t steps;

    int attempt, cycles;    /* the cycles are this attempt's */
    Progression made;       /* by the last cycle */
    double residual, moved; /* after it and in it, relative to the flow */
    double mass_gain;       /* in a step, likewise; in lattice units */
    double milestone;       /* a residual that it has got under, and the cycle that did */
    int milestone_cycle;
    double halving_cycles; /* that the residual has lately needed to halve */
    int still_cycles;      /* in a row, that hardly moved a flow which is not steady */
};

static inline Team *multigrid_team(const Multigrid *multigrid)
{
    return team_of(multigrid->hierarchy->domain(multigrid, 0));
}

/* hierarchy.c */
extern const Hierarchy plane_hierarchy;
Mixture level_mixture(const Level *level);

double multigrid_bytes(const Domain *domain);
/* What the problem points to must outlive it. The fluid starts at rest. NULL if memory runs out. */
Multigrid *multigrid_create(const Problem *problem, const Bodies *bodies, MultigridPlan plan);
void multigrid_destroy(Multigrid *multigrid);
/* Collective. Gives an unbounded far field, if there is one, this force to allow for. */
void multigrid_move_far_field(Multigrid *multigrid, Point force);

static inline bool is_confined(const Problem *problem)
{
    for (int k = 0; k < problem->boundary_count; k++)
        if (is_far_field(&problem->boundaries[k]))
            return false;
    return true;
}

static inline const Level *finest_of(const Multigrid *multigrid)
{
    return &multigrid->stages->level;
}

/* For the present `cycling`. If memory runs out, those that were built still serve one rank. */
bool multigrid_build_coarse_stages(Multigrid *multigrid);

/* cycle.c. Set `cycles` to 0 whenever the finest level's state has been changed. */
void multigrid_cycle(Multigrid *multigrid);
void multigrid_count_work(Multigrid *multigrid, int stage, int steps);

/* attempts.c: the policy round that cycle. Call it after changing the finest level's state. */
void multigrid_restart(Multigrid *multigrid);

typedef enum {
    CYCLE_DONE,
    CYCLE_RETRIES, /* it stalled or diverged, and goes on more gently */
    CYCLE_STALLED, /* these two leave nothing more to try */
    CYCLE_DIVERGED /* and put back the flow that it began with */
} CycleOutcome;

/* Call the two in turn. The level's source may change only between the first and the second, since
 * the next cycle starts from the residual that was judged. `distance` estimates how far the
 * velocity is from its steady state, relative to its size. */
void multigrid_advance(Multigrid *multigrid);
CycleOutcome multigrid_judge(Multigrid *multigrid, double *distance);

#endif
