/* PNG figures, drawn by gnuplot. No text passes through a shell or is read as a command. */
#ifndef CURVLB_IO_PLOT_H
#define CURVLB_IO_PLOT_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef enum {
    PLOT_LINE,
    PLOT_POINTS,
    PLOT_LINE_POINTS,
    PLOT_DASHED,
    PLOT_CROSSES,
    PLOT_ROW_NAME /* draws nothing: its label stands on the y axis, level with its one point */
} SeriesStyle;
enum { PLOT_BLACK = -1 };

typedef struct {
    const char *label;   /* NULL leaves it out of the key */
    const Point *points; /* one that is not finite leaves a gap */
    int count;
    SeriesStyle style;
    int colour; /* and marker: from 1 up, or PLOT_BLACK; 0 takes the series' place in the plot */
} Series;

typedef struct {
    const char *label;
    int log_base;     /* 0 for a linear axis */
    double low, high; /* automatic if they are equal */
} PlotAxis;

typedef enum {
    KEY_TOP_RIGHT,
    KEY_TOP_LEFT,
    KEY_BOTTOM_RIGHT,
    KEY_BOTTOM_LEFT,
    KEY_OUTSIDE,
    KEY_BELOW
} PlotKey;

typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): there are only a few */
    const char *title;
    PlotAxis x, y;
    PlotKey key;
    const Series *series;
    int series_count;
} Plot;

/* Draws `count` plots into one picture, `columns` of them to a row. CLB_IO_FAILED if the file
 * cannot be written or gnuplot is missing. */
clb_status plot_save(const char *path, const Plot *plots, int count, int columns, clb_error *error);

#endif
