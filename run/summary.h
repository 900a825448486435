/* What a run was and what it found, as JSON. docs/output.md lists the keys. */
#ifndef CURVLB_IO_SUMMARY_H
#define CURVLB_IO_SUMMARY_H

#include "analysis/compression.h"
#include "run/recorder.h"

#include <cJSON.h>

typedef enum {
    ENDING_NONE,
    ENDING_STEADY,
    ENDING_FINISHED,
    ENDING_CAPPED,
    ENDING_INTERRUPTED,
    ENDING_DIVERGED,
    ENDINGS
} Ending;

typedef struct {
    Ending ending;
    double unsteadiness;
    Compression compression;          /* unless it diverged */
    int64_t first_step;               /* where this process took the run up */
    double seconds, stepping_seconds; /* in this process */
} RunOutcome;

/* Call it after record_histories, unless the run diverged. The caller deletes *summary, even if
 * this fails. */
clb_status record_summary(Recorder *recorder, const RunOutcome *outcome, cJSON **summary,
                          clb_error *error);

#endif
