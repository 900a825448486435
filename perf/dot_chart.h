/* A figure with a named row for each thing measured, and a dot in it for each set of values. It
 * stays readable however many rows there are. */
#ifndef CURVLB_PERF_DOT_CHART_H
#define CURVLB_PERF_DOT_CHART_H

#include "perf/labels.h"

typedef struct {
    Label name;    /* "" leaves it out of the key */
    Point *dots;   /* by row; the caller sets each x, which is NaN at first */
    bool is_limit; /* of the set before it, whose colour it takes */
} DotSet;

typedef struct {
    Label title;
    const char *measure;
    Label *rows;
    DotSet *sets;
    int row_count, set_count;
} DotChart;

/* Makes the rows and the sets. After a failure there is nothing to close. */
clb_status dot_chart_open(DotChart *chart, int rows, int sets, clb_error *error);
clb_status dot_chart_save_and_close(DotChart *chart, const char *path, clb_error *error);

#endif
