/* Line charts for a run's folder. Unlike plot.h they need no other program, and take milliseconds.
 */
#ifndef CURVLB_IO_CHART_H
#define CURVLB_IO_CHART_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    Point *points; /* one that is not finite leaves a gap */
    size_t count;
} Trace;

enum { MOST_PANELS = 2 };

/* Panels lie one above the other, and share the x axis, y's unit and their traces' names. */
typedef struct {
    const char *x_label, *y_labels[MOST_PANELS];
    int panel_count, trace_count;
    const Trace *traces;   /* trace_count of them, panel after panel */
    const clb_text *names; /* for the key, or NULL */
    bool logarithmic;      /* in y */
    double start_share;    /* this first share of the x axis may run off the scale */
} Chart;

clb_status write_chart(const char *path, const Chart *chart, clb_error *error);

#endif
