/* Case files, running them into a folder of results, and checkpoints. */
#ifndef CURVLB_API_CASES_H
#define CURVLB_API_CASES_H

#include "airfoils.h"
#include "grids.h"

CLB_BEGIN_API

typedef struct clb_case clb_case;

/* Each override is "SECTION.KEY=VALUE", as for --set. */
clb_status clb_case_read(const char *path, const char *const *overrides, int override_count,
                         clb_case **flow_case, clb_error *error);
/* The same for a team, which then shares the mesh and runs the case together. */
clb_status clb_case_read_shared(clb_team *team, const char *path, const char *const *overrides,
                                int override_count, clb_case **flow_case, clb_error *error);
/* The same, with only the mesh, which need not be fit to run. */
clb_status clb_case_read_mesh(const char *path, const char *const *overrides, int override_count,
                              clb_case **flow_case, clb_error *error);
void clb_case_destroy(clb_case *flow_case);

/* The case owns all of these. Changes to the setup and the goal apply to later runs. */
const clb_mesh *clb_case_mesh(const clb_case *flow_case);
const char *clb_case_mesh_source(const clb_case *flow_case); /* a generator, or a file's flavour */
const clb_outline *clb_case_outline(const clb_case *flow_case); /* NULL without an airfoil */
const char *clb_case_title(const clb_case *flow_case);
clb_setup *clb_case_setup(clb_case *flow_case);
clb_goal *clb_case_goal(clb_case *flow_case);

/* A solver with the case's method and initial flow. A refusal gives the file and the line. */
clb_status clb_case_solver(clb_case *flow_case, clb_solver **solver, clb_error *error);

typedef enum {
    CLB_CASE_STARTED,  /* the solver is ready, and nothing in the folder has changed yet */
    CLB_CASE_ADVANCED, /* by some steps, or a cycle */
    CLB_CASE_ENDED,    /* and the results are about to be written */
    CLB_CASE_CHECKING, /* the stability check or an error bar has advanced, in a copy */
    CLB_CASE_NOTE,     /* `text` says something that the user should know */
    CLB_CASE_WARNING   /* `text` casts doubt on the results */
} clb_case_event_kind;

typedef struct {
    clb_case_event_kind kind;
    clb_solver *solver;
    const clb_outcome *outcome;
    const char *text; /* or "" */
} clb_case_event;

typedef struct {
    const char *folder;    /* NULL for CASE-results, in the working folder */
    int resume, overwrite; /* without either, a folder that holds results is refused */
    /* May be NULL. If it returns other than 0 on any rank, the run stops, and is saved. */
    int (*monitor)(void *context, const clb_case_event *event);
    void *context;
} clb_case_options;

/* Its strings belong to the case, and last until its next run. */
typedef struct {
    clb_outcome outcome;
    const char *folder;
    const char *summary; /* summary.json on one line, or NULL if the run never got that far */
} clb_case_result;

/* Does all that `curvlb run` does. A run that diverges fails, but has a summary. Missing the goal
 * is no error: see result->outcome.reached. */
clb_status clb_case_run(clb_case *flow_case, const clb_case_options *options,
                        clb_case_result *result, clb_error *error);

/* Refuses a diverged flow. On any failure an earlier file stays. `unsteadiness` is the outcome's,
 * or infinity. */
clb_status clb_save_checkpoint(const char *path, clb_solver *solver, double unsteadiness,
                               clb_error *error);
/* The solver must have the checkpoint's mesh, physics and method. A march goes on bit for bit.
 * `unsteadiness` may be NULL. After a failure the solver's flow is not to be used. */
clb_status clb_resume_checkpoint(const char *path, clb_solver *solver, double *unsteadiness,
                                 clb_error *error);
/* Restarts at step 0 from the flow in a folder of results, which may have another mesh, viscosity
 * or free stream. */
clb_status clb_start_from_results(const char *folder, clb_solver *solver, clb_error *error);

CLB_END_API
#endif
