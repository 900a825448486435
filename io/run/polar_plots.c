/* A polar's plots. A curve is one airfoil at one Reynolds number. */
#include "io/images/plot.h"
#include "io/run/polars.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum { LIFT, DRAG, MOMENT, LIFT_TO_DRAG, LIFT_ON_DRAG, FAILURES, PANELS };
enum { POINTS_PER_ROW = 4, MOST_CAUSES = 8, MOST_PRESSURES = 12 };

typedef struct {
    char text[3 * CLB_NAME_BYTES];
} Label;

/* Each is taken from the front as it is needed. */
typedef struct {
    Series *series;
    Point *points;
    Label *labels;
    clb_polar_point *sorted; /* by angle, within each curve */
} Room;

static const char *label_of(bool is_named, const clb_polar_point *point, const char *rest,
                            Room *room)
{
    char *text = room->labels++->text;
    const int letters = is_named ? max_int(38 - (int)strlen(rest), 12) : 0; /* to fit a panel */
    snprintf(text, sizeof(Label), "%.*s%sRe %g, %s%s", letters, point->airfoil,
             is_named ? ", " : "", point->row.reynolds,
             is_turbulent(point) ? "turbulent" : "laminar", rest);
    return text;
}

/* A point's place in a panel, and the half height of its error bar. */
static Point place_of(const clb_polar_point *point, int panel, double *bar)
{
    const clb_polar_row *row = &point->row;
    const double ratio_bar = (row->cl_error + fabs(point->lift_to_drag) * row->cd_error) / row->cd;
    *bar = (double[]){row->cl_error, row->cd_error, row->cm_error, ratio_bar, row->cl_error}[panel];
    return (Point){panel == LIFT_ON_DRAG ? row->cd : row->angle,
                   (double[]){row->cl, row->cd, row->cm, point->lift_to_drag, row->cl}[panel]};
}

static void add_curve(const clb_polars *polars, int curve, int panel, Room *room)
{
    const ptrdiff_t angles = polars->options.angle_count;
    const clb_polar_point *points = room->sorted + curve * angles;
    Point *values = room->points, *strokes = values + angles;
    room->points += POINTS_PER_ROW * angles;
    for (ptrdiff_t k = 0; k < angles; k++) {
        double bar = 0;
        values[k] = place_of(&points[k], panel, &bar);
        strokes[3 * k] = (Point){values[k].x, values[k].y - bar};
        strokes[3 * k + 1] = (Point){values[k].x, values[k].y + bar};
        strokes[3 * k + 2] = (Point){NAN, NAN};
    }
    *room->series++ =
        (Series){panel == LIFT ? label_of(polars->airfoil_count > 1, points, "", room) : NULL,
                 values, (int)angles, PLOT_LINE_POINTS, curve + 1};
    *room->series++ = (Series){NULL, strokes, 3 * (int)angles, PLOT_LINE, curve + 1};
}

static bool fail_alike(const clb_polar_point *a, const clb_polar_point *b)
{
    return !a->row.converged && !b->row.converged &&
           strncmp(a->cause, b->cause, strcspn(a->cause, ":") + 1) == 0;
}

/* A cross at height `y` for each angle that failed. With `are_named`, the key gives the causes. */
static void add_failures(const clb_polars *polars, int curve, double y, bool are_named, Room *room)
{
    const int angles = polars->options.angle_count;
    const clb_polar_point *points = polars->points + (ptrdiff_t)curve * angles;
    for (int k = 0, causes = 0; k < angles && causes < MOST_CAUSES; k++) {
        bool is_new = !points[k].row.converged;
        for (int n = 0; n < k && is_new; n++)
            is_new = !fail_alike(&points[n], &points[k]);
        if (!is_new)
            continue;
        char cause[CLB_NAME_BYTES];
        snprintf(cause, sizeof cause, ": %.*s", (int)strcspn(points[k].cause, ":"),
                 points[k].cause);
        Series *series = room->series++;
        *series =
            (Series){are_named ? label_of(polars->airfoil_count > 1, points, cause, room) : NULL,
                     room->points, 0, PLOT_CROSSES, curve + 1};
        for (int n = k; n < angles; n++)
            if (fail_alike(&points[k], &points[n]))
                *room->points++ = (Point){points[n].row.angle, y}, series->count++;
        causes++;
    }
}

/* Fills a panel. Crosses lie under its lowest error bar, in a row for each curve. */
static void fill_panel(const clb_polars *polars, int panel, Plot *plot, Room *room)
{
    const int curves = polars->count / polars->options.angle_count;
    Box box = empty_box();
    plot->series = room->series;
    for (int k = 0; k < polars->count && panel != FAILURES; k++) {
        double bar = 0;
        const Point at = place_of(&polars->points[k], panel, &bar), half = {0, fmax(bar, 0)};
        if (polars->points[k].row.converged)
            box = including(including(box, minus(at, half)), plus(at, half));
    }
    const double low = isfinite(box.low.y) ? box.low.y : 0,
                 step = 0.06 * fmax(box.high.y - low, fmax(0.1 * fabs(low), 1e-3));
    for (int curve = 0; curve < curves; curve++) {
        if (panel == FAILURES) {
            add_failures(polars, curve, curve + 1, true, room);
            continue;
        }
        add_curve(polars, curve, panel, room);
        if (panel != LIFT_ON_DRAG)
            add_failures(polars, curve, low - (curve + 1) * step, false, room);
    }
    plot->series_count = (int)(room->series - plot->series);
}

static int by_angle(const void *a, const void *b)
{
    const double first = ((const clb_polar_point *)a)->row.angle,
                 second = ((const clb_polar_point *)b)->row.angle;
    return (first > second) - (first < second);
}

static clb_status draw_coefficients(const clb_polars *polars, const char *title, Room room,
                                    clb_error *error)
{
    static const char *const names[PANELS] = {"Cl",      "Cd", "Cm, about the quarter chord",
                                              "Cl / Cd", "Cl", "curve, counted from 1"};
    const int angles = polars->options.angle_count, curves = polars->count / angles;
    Box tried = empty_box();
    for (int k = 0; k < polars->count; k++) {
        room.sorted[k] = polars->points[k];
        tried = including(tried, (Point){polars->points[k].row.angle, 0});
    }
    for (int first = 0; first < polars->count; first += angles)
        qsort(room.sorted + first, (size_t)angles, sizeof *room.sorted, by_angle);
    const double margin = fmax(0.04 * (tried.high.x - tried.low.x), 0.2);
    const PlotAxis degrees = {"angle, degrees", 0, tried.low.x - margin, tried.high.x + margin};
    Plot plots[PANELS];
    for (int panel = 0; panel < PANELS; panel++) {
        plots[panel] = (Plot){.title = panel == FAILURES ? "Angles that failed" : title,
                              .x = panel == LIFT_ON_DRAG ? (PlotAxis){.label = "Cd"} : degrees,
                              .y.label = names[panel],
                              .key = KEY_TOP_LEFT};
        fill_panel(polars, panel, &plots[panel], &room);
    }
    plots[FAILURES].y.high = 2 * curves + 1; /* the key has the upper half */
    Path path;
    TRY(join_path(&path, error, polars->options.folder, "polar.png"));
    return plot_save(path.text, plots, PANELS - (plots[FAILURES].series_count == 0), 3, error);
}

static clb_status draw_pressures(const clb_polars *polars, const char *title, Room room,
                                 clb_error *error)
{
    Plot plot = {.title = title,
                 .x.label = "x / chord",
                 .y = {"Cp", 0, 0.1, -0.1},
                 .key = KEY_OUTSIDE,
                 .series = room.series};
    for (int k = 0; k < polars->count; k += 1 + (polars->count - 1) / MOST_PRESSURES) {
        const Curve *curve = &polars->pressures[k];
        char angle[32];
        snprintf(angle, sizeof angle, ", %g°", polars->points[k].row.angle);
        room.series[plot.series_count++] =
            (Series){label_of(polars->airfoil_count > 1, &polars->points[k], angle, &room),
                     curve->points, curve->count, PLOT_LINE, 0};
        for (int n = 0; n < curve->count; n++) { /* suction is drawn upward */
            plot.y.low = fmax(plot.y.low, 1.05 * curve->points[n].y);
            plot.y.high = fmin(plot.y.high, 1.05 * curve->points[n].y);
        }
    }
    Path path;
    TRY(join_path(&path, error, polars->options.folder, "pressure.png"));
    return plot_save(path.text, &plot, 1, 1, error);
}

clb_status draw_polars(const clb_polars *polars, clb_error *error)
{
    const char *title = polars->airfoil_count == 1 ? polars->airfoils->name : "";
    const size_t count = (size_t)polars->count;
    const Room room = {calloc(count * 3 * PANELS, sizeof(Series)),
                       calloc(count * (POINTS_PER_ROW + 1) * PANELS, sizeof(Point)),
                       calloc(count * 2, sizeof(Label)), calloc(count, sizeof(clb_polar_point))};
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for the plots.");
    if (room.series && room.points && room.labels && room.sorted &&
        (status = draw_coefficients(polars, title, room, error)) == CLB_OK)
        status = draw_pressures(polars, title, room, error);
    free(room.series);
    free(room.points);
    free(room.labels);
    free(room.sorted);
    return status;
}
