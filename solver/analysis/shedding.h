/* Watching a wall's force for the moment when it has become periodic. */
#ifndef CURVLB_SOLVER_ANALYSIS_SHEDDING_H
#define CURVLB_SOLVER_ANALYSIS_SHEDDING_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

enum { WATCHED_TIME, WATCHED_CD, WATCHED_CL, WATCHED_CM, WATCHED_CD_PRESSURE, WATCHED_SERIES };

/* {0} watches nothing. */
typedef struct {
    const char *wall;
    Point about;
    double tolerance;
    double *series[WATCHED_SERIES];
    size_t count, capacity;
    bool averages;
    clb_ending verdict; /* running until it has one */
} Watch;

/* Watches nothing in a flow without a stream, whose lift can swing only with sound. */
void watch_start(Watch *watch, const clb_solver *solver, const clb_goal *goal);
/* Adds a sample, and fills in the outcome's shedding once that has settled. */
clb_status watch_sample(Watch *watch, clb_solver *solver, clb_outcome *outcome, clb_error *error);
void watch_free(Watch *watch);

/* averages.c. `crossing` is the reference length over the reference speed. */
bool watch_has_calmed(const Watch *watch, double crossing);
/* Fills in the outcome's means once they are known well enough, or if `is_last`. */
bool watch_average(const Watch *watch, double crossing, bool is_last, clb_outcome *outcome);

/* The time in which the flow crosses the reference length, or diffuses over it if that is less;
 * and at most a quarter of the period at which it is driven. */
static inline double time_scale_of(const clb_solver *solver)
{
    const clb_settings flow = clb_setup_settings(clb_solver_setup(solver));
    return fmin(fmin(flow.length / flow.speed, clb_driven_period(solver) / 4),
                flow.length * flow.length / clb_solver_info(solver)->viscosity);
}

#endif
