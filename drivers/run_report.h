/* What `curvlb run` prints. */
#ifndef CURVLB_DRIVERS_RUN_REPORT_H
#define CURVLB_DRIVERS_RUN_REPORT_H

#include "curvlb_io.h"
#include "io/util/progress.h"

typedef struct {
    clb_case *flow_case;
    Progress progress;
    FILE *notes; /* for what was derived: standard output, unless that is JSON */
    bool resumes, has_estimated, has_noted_unsettled;
} RunReport;

void report_event(RunReport *report, const clb_case_event *event);
clb_status report_results(const clb_case_result *result, bool json, clb_error *error);

#endif
