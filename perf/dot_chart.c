#include "perf/dot_chart.h"

#include "base/error.h"
#include "io/images/plot.h"

#include <stdlib.h>

clb_status dot_chart_open(DotChart *chart, int rows, int sets, clb_error *error)
{
    Point *dots = calloc((size_t)rows * (size_t)sets, sizeof *dots);
    chart->rows = calloc((size_t)rows, sizeof *chart->rows);
    chart->sets = calloc((size_t)sets, sizeof *chart->sets);
    chart->row_count = rows;
    chart->set_count = sets;
    if (!dots || !chart->rows || !chart->sets) {
        free(dots);
        free(chart->rows);
        free(chart->sets);
        return FAIL(error, CLB_NO_MEMORY, "out of memory for a figure.");
    }
    chart->sets->dots = dots;
    for (int set = 0; set < sets; set++) {
        chart->sets[set].dots = dots + (ptrdiff_t)set * rows;
        for (int row = 0; row < rows; row++)
            chart->sets[set].dots[row] = (Point){NAN, -row};
    }
    return CLB_OK;
}

/* The axis starts at 0, unless that would crush the small values against it. */
static PlotAxis axis_for(const DotChart *chart)
{
    double least = INFINITY, most = 0;
    for (int n = 0; n < chart->row_count * chart->set_count; n++) {
        const double x = chart->sets->dots[n].x;
        least = x > 0 ? fmin(least, x) : least;
        most = fmax(most, x);
    }
    return most > 30 * least ? (PlotAxis){chart->measure, 10, least / 1.3, 1.3 * most}
                             : (PlotAxis){chart->measure, 0, 0, 1.05 * most};
}

static clb_status draw(const DotChart *chart, Series *series, const char *path, clb_error *error)
{
    int count = 0, colour = 0;
    for (const DotSet *set = chart->sets; set < chart->sets + chart->set_count; set++)
        series[count++] =
            (Series){*set->name.text ? set->name.text : NULL, set->dots, chart->row_count,
                     set->is_limit ? PLOT_CROSSES : PLOT_POINTS, set->is_limit ? colour : ++colour};
    for (int row = 0; row < chart->row_count; row++)
        series[count++] =
            (Series){chart->rows[row].text, &chart->sets->dots[row], 1, PLOT_ROW_NAME, 0};
    const Plot plot = {chart->title.text, axis_for(chart), {"", 0, 0.4 - chart->row_count, 0.6},
                       KEY_OUTSIDE,       series,          count};
    return plot_save(path, &plot, 1, 1, error);
}

clb_status dot_chart_save_and_close(DotChart *chart, const char *path, clb_error *error)
{
    Series *series = calloc((size_t)chart->row_count + (size_t)chart->set_count, sizeof *series);
    const clb_status status = series ? draw(chart, series, path, error)
                                     : FAIL(error, CLB_NO_MEMORY, "out of memory for a figure.");
    free(series);
    free(chart->sets->dots);
    free(chart->sets);
    free(chart->rows);
    return status;
}
