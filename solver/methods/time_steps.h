/* The lengths and the difference formulas of implicit time steps, in any dimension. Times are the
 * user's, and speeds are over the reference speed. docs/unsteady.md has the method. */
#ifndef CURVLB_SOLVER_METHODS_TIME_STEPS_H
#define CURVLB_SOLVER_METHODS_TIME_STEPS_H

#include "kernels/multigrid/implicit/past.h"

enum { TRAVEL_WINDOWS = 8 };

typedef struct {
    double fixed;            /* the user's step, or 0 */
    double natural, longest; /* of a step that is chosen: for the flow, and for the user too */
    double tolerance;        /* of du/dt, relative to its size */
    double shortest;         /* that the error may ask for, or 0 */
    double first;
    double time_scale;
    double window; /* of time, over which the flow's travel toward a steady state is summed */
} StepRules;

/* All that steps remember but their flows. Checkpoints store it as an array, so it holds only
 * doubles, and grows only into `spare`. */
typedef struct {
    double time;
    double taken;                   /* steps since the flow was set, with the parts of split ones */
    double lengths[PAST_FLOWS - 1]; /* of the last of those, the latest first */
    double wanted;                  /* the next one's */
    double reported;                /* the length of the last whole step */
    double rate;                    /* the recent size of du/dt */
    double caution, calm_steps;     /* how gently it cycles, and for how long that has served */
    double retries;
    double windows, window_start, travel[1 + TRAVEL_WINDOWS]; /* the first is still growing */
    double mean_force[3];                                     /* that an unbounded far field has */
    double spare[8];
} StepMemory;

typedef struct {
    StepRules rules;
    StepMemory memory;
    double landing; /* a time that steps do not pass; none if it has been reached */
} Stepper;

typedef struct {
    double end, length;
    FlowWeights guess;
    FlowWeights derivatives[2]; /* the first and the third; the third is 0 until it is known */
} StepPlan;

void stepper_restart(Stepper *stepper, double time);
bool stepper_has_reached(const Stepper *stepper, double time);
void stepper_land_on(Stepper *stepper, double time);
/* The usual length of the steps to come. */
double stepper_pace(const Stepper *stepper);

/* Where the next step is to end. A fixed step gets there even if it must be split. */
double stepper_aim(const Stepper *stepper);
/* The next try at getting there. */
StepPlan stepper_plan(const Stepper *stepper, double aim);

/* Root mean squares over the cells, after a cycle. */
typedef struct {
    double derivatives[2]; /* the plan's */
    double velocity;
    double move, change; /* by that cycle: of the velocity, and of it and the density */
    double residual;
    double imbalance; /* of mass, as a speed across the reference length; 0 within a far field */
} StepSizes;

/* The second meets the tolerance, but more cycles would make the step more accurate. */
typedef enum { STEP_UNCONVERGED, STEP_TOLERABLE, STEP_CONVERGED } Convergence;
Convergence stepper_convergence(const Stepper *stepper, const StepPlan *plan,
                                const StepSizes *sizes);

/* Accepts a step that has converged, or else shortens it for its error. */
bool stepper_judge(Stepper *stepper, const StepPlan *plan, const StepSizes *sizes);
/* After a step that did not converge. False if the next try will be no shorter. */
bool stepper_shorten(Stepper *stepper, const StepPlan *plan);

#endif
