/* A case on its way into a folder of results. */
#ifndef CURVLB_IO_RUN_CASE_RUN_H
#define CURVLB_IO_RUN_CASE_RUN_H

#include "base/c_locale.h"
#include "io/checkpoint/checkpoint.h"
#include "io/run/schedule.h"
#include "io/run/summary.h"

typedef struct {
    CaseFile *case_file;
    const clb_case_options *options;
    locale_t host_locale; /* for the monitor */
    clb_goal goal;
    clb_solver *solver;
    Recorder recorder;
    Schedule schedule;
    Findings findings;
    CheckpointHeader checkpoint;
    clb_mesh *own_mesh; /* the case's, with its flow, while the checkpoint's stands in */
    clb_settings own_flow;
    Path aside; /* where a change of method has put the earlier results */
    int lock;   /* on rank 0, which alone touches the folder */
    bool has_time, stops;
    int64_t saved_step;           /* of the checkpoint in the folder, or -1 */
    double started, saved_second; /* on omp_get_wtime's clock */
    const char *method;           /* the name of the one that runs */
    clb_error noted;              /* the method's note, as last passed on */
} CaseRun;

#define ON_FIRST_RANK(run, error, call)                                                            \
    CLB_ON_FIRST_RANK((run)->case_file->mesh, (run)->solver, error, call)

/* events.c: each tells the caller's monitor, and notes whether it asks to stop. */
void tell(CaseRun *run, clb_case_event_kind kind, clb_solver *solver, const clb_outcome *outcome);
void tell_text(CaseRun *run, clb_case_event_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* earlier_mesh.c: puts the checkpoint's mesh in place of the case's, if it is round the same
 * airfoil. */
bool take_earlier_mesh(CaseRun *run, const char *checkpoint);
/* Leaves the case as it was read. Call it once the solver is gone. */
void give_back_earlier_mesh(CaseRun *run);

/* preparation.c: makes the solver and claims the folder. Whatever can be refused is refused before
 * anything is written. */
clb_status prepare_run(CaseRun *run, clb_error *error);
/* After implicit steps that auto chose have failed: sets their results aside, and starts again with
 * a march. False, with nothing changed, if the case has no march to turn to. */
bool prepare_march_instead(CaseRun *run, clb_status *status, clb_error *error);
/* Whether a resumed run has another method than its checkpoint. */
bool changes_method(const CaseRun *run);

#endif
