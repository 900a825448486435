/* A comparison as a figure. */
#include "perf/compare/comparison.h"

#include "base/error.h"
#include "io/images/plot.h"
#include "perf/dot_chart.h"

#include <stdlib.h>
#include <string.h>

/* The end of a long path is what tells it from the others. */
static const char *short_name(const Run *run)
{
    enum { LONGEST = 32 };
    const char *name = run->folder;
    while (strlen(name) > LONGEST && strchr(name, '/') && strchr(name, '/')[1])
        name = strchr(name, '/') + 1;
    return name;
}

static clb_status plot_speeds(const Comparison *comparison, const char *path, clb_error *error)
{
    const Subject *subject = comparison->subject;
    const int sets_a_run = subject->limit ? 2 : 1;
    DotChart chart = {.title = match_label(comparison, comparison->matches, false),
                      .measure = subject->limit ? "MLUPS; a cross is the roof" : "MLUPS"};
    TRY(dot_chart_open(&chart, comparison->match_count, sets_a_run * comparison->run_count, error));
    for (int n = 0; n < chart.row_count; n++)
        chart.rows[n] = match_label(comparison, &comparison->matches[n], true);
    for (int k = 0; k < chart.set_count; k++) {
        DotSet *set = &chart.sets[k];
        const int run = k / sets_a_run;
        set->is_limit = k % sets_a_run;
        if (!set->is_limit)
            snprintf(set->name.text, sizeof set->name.text, "%s",
                     short_name(&comparison->runs[run]));
        for (int n = 0; n < chart.row_count; n++)
            set->dots[n].x = match_number(comparison, &comparison->matches[n], run,
                                          set->is_limit ? subject->limit : subject->values->key);
    }
    return dot_chart_save_and_close(&chart, path, error);
}

enum { PANELS = 4 };
static const struct {
    const char *x, *y;
} panels[PANELS] = {{"angle", "cl"}, {"cd", "cl"}, {"angle", "cd"}, {"angle", "cm"}};

/* One point of one run. A curve has one run, airfoil and Reynolds number. */
typedef struct {
    Label curve;
    int run;
    double angle;
    const Match *match;
} PolarPoint;

static int compare_curves(const PolarPoint *a, const PolarPoint *b)
{
    return a->run != b->run ? a->run - b->run : strcmp(a->curve.text, b->curve.text);
}

static int compare_points(const void *first, const void *second)
{
    const PolarPoint *a = first, *b = second;
    return compare_curves(a, b) ?: (a->angle > b->angle) - (a->angle < b->angle);
}

static int gather_points(const Comparison *comparison, PolarPoint *points)
{
    int count = 0;
    for (int run = 0; run < comparison->run_count; run++)
        for (int n = 0; n < comparison->match_count; n++) {
            const Match *match = &comparison->matches[n];
            const Sheet *sheet = &comparison->runs[run].sheet;
            const int row = match->rows[run];
            if (row < 0)
                continue;
            PolarPoint *point = &points[count++];
            *point = (PolarPoint){{""}, run, sheet_number(sheet, row, "angle"), match};
            snprintf(point->curve.text, sizeof point->curve.text, "%s: %s Re %g",
                     short_name(&comparison->runs[run]), sheet_text(sheet, row, "airfoil"),
                     sheet_number(sheet, row, "reynolds"));
        }
    qsort(points, (size_t)count, sizeof *points, compare_points);
    return count;
}

static clb_status draw_polars(const Comparison *comparison, PolarPoint *points, Point *places,
                              Series *series, const char *path, clb_error *error)
{
    const int count = gather_points(comparison, points);
    Plot plots[PANELS];
    for (int panel = 0; panel < PANELS; panel++) {
        Plot *plot = &plots[panel];
        *plot = (Plot){
            "", {.label = panels[panel].x}, {.label = panels[panel].y}, KEY_BELOW, series, 0};
        for (const PolarPoint *point = points; point < points + count; point++) {
            if (point == points || compare_curves(point, point - 1) != 0) {
                *series++ = (Series){point->curve.text, places, 0, PLOT_LINE_POINTS, 0};
                plot->series_count++;
            }
            *places++ =
                (Point){match_number(comparison, point->match, point->run, panels[panel].x),
                        match_number(comparison, point->match, point->run, panels[panel].y)};
            series[-1].count++;
        }
        plot->key = plot->series_count > 3 ? KEY_OUTSIDE : KEY_BELOW;
    }
    return plot_save(path, plots, PANELS, 2, error);
}

clb_status plot_comparison(const Comparison *comparison, const char *path, clb_error *error)
{
    if (!comparison->subject->is_polar)
        return plot_speeds(comparison, path, error);
    const size_t count = (size_t)comparison->match_count + (size_t)comparison->shared_count;
    PolarPoint *points = calloc(count, sizeof *points);
    Point *places = calloc(PANELS * count, sizeof *places);
    Series *series = calloc(PANELS * count, sizeof *series);
    const clb_status status = points && places && series
                                  ? draw_polars(comparison, points, places, series, path, error)
                                  : FAIL(error, CLB_NO_MEMORY, "out of memory for a figure.");
    free(points);
    free(places);
    free(series);
    return status;
}
