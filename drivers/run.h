/* The parts of `curvlb run`: run.c sets up, run_loop.c steps, and run_report.c prints. */
#ifndef CURVLB_DRIVERS_RUN_H
#define CURVLB_DRIVERS_RUN_H

#include "io/checkpoint/checkpoint.h"
#include "run/summary.h"
#include "util/progress.h"

#define NEVER INT64_MAX

/* In steps. Each interval is counted from step 0, so a resumed run keeps the same beat. */
typedef struct {
    int64_t history, frame, checkpoint, steady;
    int64_t goal; /* `until`, or NEVER for a steady run */
    int64_t cap;
} Schedule;

typedef struct {
    CaseFile case_file;
    clb_solver *solver;
    Recorder recorder;
    Schedule schedule;
    RunOutcome outcome;
    Progress progress;
    FILE *notes;         /* for what was derived: standard output, unless that is JSON */
    int64_t saved_step;  /* of the checkpoint in the folder, or -1 */
    double saved_second; /* on the clock of `progress` */
} Run;

/* A low guess at the flow's time to settle. */
double settling_time(const clb_setup *setup);
Schedule schedule_of(const CaseFile *case_file, const clb_info *info);

/* From now on SIGINT, SIGTERM and SIGHUP only ask the run to stop. */
void catch_signals(void);
/* Ends the process by the signal that stopped the run, so that a calling script stops too. */
void pass_on_signal(void);

/* Steps and records until outcome.ending is set, and writes the last checkpoint. */
clb_status run_to_end(Run *run, clb_error *error);

void print_setup(const Run *run);
void print_resumption(const Run *run, const CheckpointHeader *checkpoint);
void print_estimate(Run *run, double seconds_per_step);
void print_progress(Run *run);
void print_ending(Run *run);
void warn_if_compressed(const Run *run);
clb_status print_results(const Run *run, const cJSON *summary, bool json, clb_error *error);

#endif
