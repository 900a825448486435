/* A validation case is a flow with a known answer. A experiment is one run of it. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASE_H
#define CURVLB_DRIVERS_VALIDATE_CASE_H

#include "drivers/validate/cases/table.h"
#include "drivers/validate/result.h"
#include "io/util/progress.h"
#include "solver/setup.h"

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
    bool transient;                   /* it has no steady state to seek */
    bool is_driven; /* in time, by functions; `validate --full` runs it by each method that can */
    bool also_implicit; /* `validate --full` runs it by implicit steps too, where it is in time */
    double sheds_from;  /* nor has it from this Reynolds number up, unless that is 0 */
    bool as_user; /* it fixes no lattice units, and runs by method auto unless told otherwise */
    bool is_3d;
    struct {
        int first_n, last_n; /* doubling; 0 for the default alone */
        double least_order;
        bool damped;  /* again, in the damped form */
        int sizes[3]; /* of a 3D case, in place of doublings; the rest are 0 */
    } full;           /* its rows in `validate --full` */
    double work;      /* rough seconds at the defaults; it only weights the progress report */
    clb_status (*run)(Run *run, clb_error *error);
} Case;

typedef struct {
    const Case *flow;
    clb_setup kernel; /* its scheme, lattice, precision, variant and so on */
    Parameters given;
    double compression; /* of the paper's channel; NaN for its 0.4 */
    bool whole;         /* a flow that does not vary along j gets the whole mesh, not a strip */
    int method;         /* a Method, or AUTOMATIC for the case's own */
    bool plain;         /* steps to a steady state without extrapolating */
    double
        least_order; /* wanted of the error, from the series' experiment before; 0 for no limit */
    const char *series; /* tells apart two series of one case and model; may be NULL */
} Experiment;

#define DECLARE_CASE(flow) extern const Case flow;
CASE_TABLE(DECLARE_CASE)

#define COUNT_CASE(flow) 1 + /* NOLINT(bugprone-macro-parentheses): a term of a sum */
enum {
    STANDARD_CASES = STANDARD_CASE_TABLE(COUNT_CASE) 0,
    CASES = CASE_TABLE(COUNT_CASE) 0,
    LEAST_N = 4,
    MOST_N = 1 << 20
};
extern const Case *const all_cases[CASES];

static inline bool sheds_at(const Case *flow, double reynolds)
{
    return flow->sheds_from > 0 && reynolds >= flow->sheds_from;
}

static inline int published_count(const Case *flow)
{
    int count = 0;
    while (count < MOST_PUBLISHED && flow->published[count] != 0)
        count++;
    return count;
}

clb_status find_case(const char *name, const Case **flow, clb_error *error);

Experiment default_experiment(const Case *flow);

/* The given parameters with the defaults filled in, or why the experiment makes no sense. */
clb_status resolve_experiment(const Experiment *experiment, Parameters *parameters,
                              clb_error *error);

/* Where an experiment's share of the progress bar lies, and where its picture goes. */
typedef struct {
    Progress *progress;
    double done_before, done_after;
    const char *picture_path; /* may be NULL */
} Observer;

/* `observer` may be NULL. Free the result whatever the status. */
clb_status run_experiment(const Experiment *experiment, const Observer *observer, Result *result,
                          clb_error *error);

#endif
