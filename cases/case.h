/* A validation case is a flow with a known answer. A trial is one run of it. */
#ifndef CURVLB_CASES_CASE_H
#define CURVLB_CASES_CASE_H

#include "cases/result.h"
#include "solver/setup.h"
#include "util/progress.h"

/* Any two of tau, speed and reynolds fix the third. 0 leaves a value to the case. */
typedef struct {
    int n;
    double tau, speed, reynolds; /* the speed is in lattice units */
    int64_t steps;               /* of a case that runs for a fixed number of them */
} Parameters;

typedef struct Run Run;

enum { MOST_PUBLISHED = 3 };

typedef struct {
    const char *name, *source;
    Parameters defaults;              /* for `corrected` */
    double paper_speed;               /* for `chen`, which runs only the cases that have one */
    double published[MOST_PUBLISHED]; /* the only Reynolds numbers with an answer, if any */
    bool open;                        /* mass may enter and leave */
    double work; /* rough seconds at the defaults; it only weights the progress report */
    clb_status (*run)(Run *run, clb_error *error);
} Case;

typedef struct {
    const Case *flow;
    clb_setup kernel; /* its scheme, lattice, precision, variant and so on */
    Parameters given;
    double compression; /* of the paper's channel; NaN for its 0.4 */
    bool whole;         /* a flow that does not vary along j gets the whole mesh, not a strip */
    bool plain;         /* steps to a steady state without extrapolating */
    double least_order; /* wanted of the error, from the series' trial before; 0 for no limit */
    const char *series; /* tells apart two series of one case and model; may be NULL */
} Trial;

/* The first STANDARD_CASES are run when none is named. */
enum { STANDARD_CASES = 8, CASES = 14, LEAST_N = 4, MOST_N = 1 << 20 };
extern const Case *const all_cases[CASES];

extern const Case planar_couette, planar_poiseuille, circular_couette, circular_poiseuille,
    taylor_green, eccentric_cylinders, cavity, cylinder, open_channel, half_channel, noisy_ring,
    slip_ring, skewed_cavity, still_fluid;

clb_status find_case(const char *name, const Case **flow, clb_error *error);

Trial default_trial(const Case *flow);

/* The given parameters with the defaults filled in, or why the trial makes no sense. */
clb_status resolve_trial(const Trial *trial, Parameters *parameters, clb_error *error);

/* Where a trial's share of the progress bar lies, and where its picture goes. */
typedef struct {
    Progress *progress;
    double done_before, done_after;
    const char *picture_path; /* may be NULL */
} Observer;

/* `observer` may be NULL. Free the result whatever the status. */
clb_status run_trial(const Trial *trial, const Observer *observer, Result *result,
                     clb_error *error);

#endif
