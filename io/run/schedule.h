/* When a run records what. */
#ifndef CURVLB_IO_RUN_SCHEDULE_H
#define CURVLB_IO_RUN_SCHEDULE_H

#include "io/case/case_file.h"

/* In equal steps, or else as a time. Each is counted from the flow's start, so a resumed run keeps
 * the same beat. */
typedef struct {
    int64_t steps; /* INT64_MAX if it is a time, or never */
    double time;   /* or 0 */
} Beat;

typedef struct {
    Beat history, frame, checkpoint;
    bool lands; /* steps are fitted to the times, unless the case has fixed them */
} Schedule;

/* Of uneven steps that do not land on a time, the first to pass it is due. */
Beat beat_of(const clb_solver *solver, double interval);
bool is_due(Beat beat, const clb_solver *solver);

Schedule schedule_of(const CaseFile *case_file, const clb_solver *solver);
/* Returns the step at which something is next due, and makes uneven steps land on its time. */
int64_t await_next_event(const Schedule *schedule, clb_solver *solver);

#endif
