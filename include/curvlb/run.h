/* Running a solver to a goal, and judging the flow that it reaches. */
#ifndef CURVLB_API_RUN_H
#define CURVLB_API_RUN_H

#include "solver.h"

CLB_BEGIN_API

/* A wall's drag and lift coefficients at rising times, which need not be evenly spaced. */
typedef struct {
    const double *time, *cd, *cl;
    int64_t count;
} clb_force_history;

/* The statistics of vortex shedding, over whole periods of the lift. */
typedef struct {
    int periods; /* 0 if the lift does not oscillate, and then so is the rest */
    double start, end;
    double frequency, strouhal;
    double cd_mean, cl_mean;
    double cd_max, cl_max; /* each period's peak, averaged */
    double cl_amplitude;   /* half the swing from trough to peak, likewise */
    double cl_drift;       /* the last period's amplitude over the first's, minus 1 */
} clb_shedding;

/* Looks at the history's last half, or at less if the swing was still growing then. `time_scale`
 * is the reference length over the reference speed. */
clb_shedding clb_find_shedding(clb_force_history history, double time_scale);

/* The mean of a signal between two times within it, or else NaN. `uncertainty`, which may be NULL,
 * gets how far that may be from the mean over all time, with 95% confidence. */
double clb_time_average(const double *time, const double *values, int64_t count, double start,
                        double end, double *uncertainty);

typedef enum {
    CLB_UNTIL_STEADY,   /* a marched flow also stops if it turns out to be periodic */
    CLB_UNTIL_PERIODIC, /* likewise, if it turns out to be steady */
    CLB_UNTIL_TIME,
    CLB_UNTIL_STEP,
    /* Until the watched wall's force is steady, or periodic, or has means that are known to 2%. A
     * cap gives the means that there are by then, if it is 36 crossings of the length or more. */
    CLB_UNTIL_AVERAGED
} clb_until;

/* Any member may be left 0, so {0} runs until the flow is steady. Times and steps count from the
 * flow's start, not from the call. */
typedef struct {
    clb_until until;
    double time;      /* for CLB_UNTIL_TIME */
    int64_t step;     /* for CLB_UNTIL_STEP */
    double tolerance; /* of clb_unsteadiness or clb_cycle; 1e-6 if 0 */
    double max_time;  /* caps, which end a run that has missed its goal */
    int64_t max_steps;
    /* A flow is periodic once the mean drag and the frequency of two successive spans of at least
     * five periods agree to this, and their amplitudes to five times this. 2e-3 if 0. */
    double periodic_tolerance;
    const char *wall; /* whose force shows that; the shortest wall if NULL */
    clb_point about;  /* for its moment */
    /* If above 0, multigrid is steady only once that force has also stayed within this share of its
     * size for the last quarter of its cycles, and five at least. That allows a much looser
     * `tolerance`. */
    double force_tolerance;
    double earlier_unsteadiness; /* of a march that is resumed */
} clb_goal;

typedef enum {
    CLB_RUNNING,
    CLB_ENDED_STEADY,
    CLB_ENDED_PERIODIC,
    CLB_ENDED_FINISHED, /* at the goal's time or step */
    CLB_ENDED_CAPPED,
    CLB_ENDED_INTERRUPTED, /* by the monitor */
    CLB_ENDED_DIVERGED,
    CLB_ENDED_AVERAGED
} clb_ending;
const char *clb_ending_name(clb_ending ending); /* "steady", and so on, as in summary.json */

/* A flow that ended averaged has no periods, but its shedding has the start, the end, the means,
 * and as cl_amplitude the r.m.s. times sqrt(2). Its unsteadiness is the means' relative
 * uncertainty. */
typedef struct {
    clb_ending ending;
    int reached;           /* whether that meets the goal; a steady flow counts as periodic */
    double unsteadiness;   /* infinite until it is known */
    clb_shedding shedding; /* of the watched wall, if the flow ended periodic */
    double cm_mean, cd_pressure_mean; /* likewise */
    int64_t first_step; /* where this call took the flow up, or last changed its method */
    int64_t last_step;  /* where the goal or a cap will end a march; INT64_MAX if neither */
    double seconds;     /* spent advancing the flow since first_step */
} clb_outcome;

/* What a monitor asks of the run. It starts as {0} at each call. */
typedef struct {
    int stop;
    int64_t call_at; /* a later step at which a march is to call again */
} clb_request;

/* Called before the first step; after each multigrid cycle; while marching, at least every quarter
 * of a second and every clb_sample_interval steps; and last with outcome->ending set, unless the
 * run fails. It may read the flow. A status other than CLB_OK ends the run with that status. */
typedef clb_status clb_monitor(void *context, clb_solver *solver, const clb_outcome *outcome,
                               clb_request *request, clb_error *error);

/* Advances the flow by the solver's method. A goal other than a steady flow turns a multigrid
 * solver to marching. `monitor` may be NULL. Missing the goal is no error: see outcome->reached. */
clb_status clb_run(clb_solver *solver, const clb_goal *goal, clb_monitor *monitor, void *context,
                   clb_outcome *outcome, clb_error *error);

/* The first step at or after `time`, give or take rounding; INT64_MAX if there is none. */
int64_t clb_step_at(const clb_solver *solver, double time);
/* The steps between a march's samples of the force: about a tenth of the flow's time scale. */
int64_t clb_sample_interval(const clb_solver *solver);
/* The wall that a goal watches unless it names another, or NULL if no wall gives a force. */
const char *clb_watched_wall(const clb_solver *solver);
/* A low guess at the time that a marched flow takes to settle. */
double clb_settling_time(const clb_setup *setup);

typedef struct {
    double cd, cl, cm;
} clb_coefficients;

/* Of the goal's wall at the end of a run: the means if it ended periodic. */
clb_status clb_get_coefficients(clb_solver *solver, const clb_goal *goal,
                                const clb_outcome *outcome, clb_coefficients *coefficients,
                                clb_error *error);
typedef struct {
    const char *wall;      /* set this; the rest is filled in */
    clb_coefficients bars; /* NaN where none can be given */
    char reason[256];      /* for that, or "" */
} clb_wall_errors;

/* How far each wall's coefficients may be from their values on an infinitely fine mesh. It solves
 * the flow again on two coarser meshes, whose solvers the monitor is shown; they have no
 * clb_solver_mesh. A periodic flow gives bars only on the goal's wall. */
clb_status clb_estimate_wall_errors(clb_solver *solver, const clb_goal *goal,
                                    const clb_outcome *outcome, clb_monitor *monitor, void *context,
                                    clb_wall_errors *walls, int count, clb_error *error);
/* The same for the goal's wall alone. */
clb_status clb_estimate_errors(clb_solver *solver, const clb_goal *goal, const clb_outcome *outcome,
                               clb_monitor *monitor, void *context, clb_coefficients *bars,
                               clb_error *error);

typedef enum { CLB_STABILITY_UNCHECKED, CLB_STABLE, CLB_UNSTABLE } clb_stability;
const char *clb_stability_name(clb_stability stability);

typedef struct {
    clb_stability verdict; /* unchecked if the monitor stopped the check */
    double growth_rate;    /* of a small disturbance, per unit time; negative if it decays */
    double time;           /* that was marched */
} clb_stability_report;

/* Follows two copies of a steady flow, one slightly disturbed, to see whether they come together.
 * They take implicit steps where those cost less than marching.
 * The solver stays as it is. The monitor, which may be NULL, is shown one of the copies. Fails as
 * clb_solver_create does if the mesh cannot be marched. */
clb_status clb_check_stability(clb_solver *solver, clb_monitor *monitor, void *context,
                               clb_stability_report *report, clb_error *error);

CLB_END_API
#endif
