/* What a run was and what it found, as JSON. docs/output.md lists the keys. */
#ifndef CURVLB_IO_RUN_SUMMARY_H
#define CURVLB_IO_RUN_SUMMARY_H

#include "io/run/recorder.h"

typedef struct {
    clb_outcome outcome;
    clb_compressibility compressibility; /* unless it diverged */
    clb_stability_report stability;
    clb_kink kink;
    clb_wall_errors *errors; /* for each of the recorder's walls, or NULL */
    double seconds;          /* in this process */
} Findings;

/* Call it after record_histories, unless the run diverged. The caller frees `line`, which is the
 * same on one line. */
clb_status record_summary(Recorder *recorder, const Findings *findings, char **line,
                          clb_error *error);

#endif
