#include "io/images/chart.h"

#include "base/error.h"
#include "io/images/canvas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 800, LEFT = 150, PANEL_WIDTH = WIDTH - LEFT - 50, PANEL_HEIGHT = 220 };
enum { LINE = LETTER_HEIGHT + 6, ABOVE_PANEL = LINE + 16, SWATCH = 24, MOST_LETTERS = 40 };

/* It runs from `first` to `last` times the step between its ticks. */
typedef struct {
    double first, last, step;
} Scale;

static Scale scale_over(double low, double high, double least_step)
{
    const int most_steps = 5;
    if (!(low <= high && isfinite(high - low)))
        low = 0, high = 1;
    /* A label has room for six digits, so smaller differences than those show as none. */
    const double span = fmax(high - low, 2e-4 * fmax(fabs(low), fabs(high)));
    const double rough = fmax(span > 1e-300 ? span / most_steps : 1, least_step);
    const double power = pow(10, floor(log10(rough)));
    const double step = power * (rough <= power       ? 1
                                 : rough <= 2 * power ? 2
                                 : rough <= 5 * power ? 5
                                                      : 10);
    const double first = floor(low / step + 1e-6), last = ceil(high / step - 1e-6);
    return first < last ? (Scale){first, last, step} : (Scale){first - 1, last + 1, step};
}

static double share_of(Scale scale, double value)
{
    return (value / scale.step - scale.first) / (scale.last - scale.first);
}

static Point shown(const Chart *chart, Point point)
{
    return (Point){point.x, chart->logarithmic ? log10(point.y) : point.y};
}

static Box box_of(const Chart *chart, const Trace *traces, int count, double least_x)
{
    Box box = empty_box();
    for (const Trace *trace = traces; trace < traces + count; trace++)
        for (size_t k = 0; k < trace->count; k++) {
            const Point at = shown(chart, trace->points[k]);
            if (isfinite(at.x + at.y) && at.x >= least_x)
                box = including(box, at);
        }
    return box;
}

static int width_of(const char *text) { return LETTER_WIDTH * (int)strlen(text); }

static int colour_of(int trace) { return trace % STOPS * (SHADES - 1) / (STOPS - 1); }

static Point pixel_of(Scale x, Scale y, Point at)
{
    return (Point){PANEL_WIDTH * share_of(x, at.x), PANEL_HEIGHT * (1 - share_of(y, at.y))};
}

/* `panel` is a canvas of its own, which clips the traces. */
static void draw_traces(Canvas *panel, const Chart *chart, const Trace *traces, Scale x, Scale y)
{
    canvas_fill(panel, 0, 0, panel->width, panel->height, COLOUR_PAPER);
    for (int k = 0, steps = (int)(x.last - x.first); k <= steps; k++)
        canvas_fill(panel, PANEL_WIDTH * k / steps, 0, 1, panel->height, COLOUR_SOLID);
    for (int k = 0, steps = (int)(y.last - y.first); k <= steps; k++)
        canvas_fill(panel, 0, PANEL_HEIGHT * k / steps, panel->width, 1, COLOUR_SOLID);
    for (int n = 0; n < chart->trace_count; n++)
        for (size_t k = 0; k < traces[n].count; k++) {
            const Point to = pixel_of(x, y, shown(chart, traces[n].points[k]));
            const Point from = pixel_of(x, y, shown(chart, traces[n].points[k - (k > 0)]));
            canvas_line(panel, isfinite(from.x + from.y) ? from : to, to, 3, colour_of(n));
        }
}

static void label_y(Canvas *canvas, const Chart *chart, int top, Scale y)
{
    for (int k = 0, steps = (int)(y.last - y.first); k <= steps; k++) {
        char label[32];
        snprintf(label, sizeof label, chart->logarithmic ? "1e%g" : "%g",
                 (y.last - k) * y.step + 0);
        canvas_text(canvas, LEFT - 8 - width_of(label), top + PANEL_HEIGHT * k / steps - 7, label);
    }
}

static void label_x(Canvas *canvas, const Chart *chart, int top, Scale x)
{
    for (int k = 0, steps = (int)(x.last - x.first); k <= steps; k++) {
        char label[32];
        snprintf(label, sizeof label, "%g", (x.first + k) * x.step + 0);
        canvas_text(canvas, LEFT + PANEL_WIDTH * k / steps - width_of(label) / 2, top, label);
    }
    canvas_text(canvas, LEFT + (PANEL_WIDTH - width_of(chart->x_label)) / 2, top + LINE,
                chart->x_label);
}

/* Returns its height. With a canvas of no size it only measures. */
static int draw_key(Canvas *canvas, const Chart *chart, int top)
{
    int left = LEFT, row = 0;
    for (int n = 0; chart->names && n < chart->trace_count; n++) {
        char name[MOST_LETTERS + 1];
        snprintf(name, sizeof name, "%.*s", MOST_LETTERS, chart->names[n].text);
        if (left + SWATCH + 8 + width_of(name) > WIDTH)
            left = LEFT, row++;
        canvas_fill(canvas, left, top + row * LINE + 6, SWATCH, 4, colour_of(n));
        canvas_text(canvas, left + SWATCH + 8, top + row * LINE, name);
        left += 2 * SWATCH + 8 + width_of(name);
    }
    return chart->names ? (row + 1) * LINE : 0;
}

static void draw_chart(Canvas *canvas, Canvas *panel, const Chart *chart)
{
    const Box all =
        box_of(chart, chart->traces, chart->panel_count * chart->trace_count, -INFINITY);
    const Scale x = scale_over(all.low.x, all.high.x, 0);
    const double settled = all.low.x + chart->start_share * (all.high.x - all.low.x);
    /* The panels share a unit, so a symmetric body's lift shows as 0, and not as its rounding. */
    const Box late = box_of(chart, chart->traces, chart->panel_count * chart->trace_count, settled);
    const double largest = late.low.y <= late.high.y ? fmax(-late.low.y, late.high.y) : 0;
    const double least_step = chart->logarithmic ? 1 : 1e-9 * largest;
    int top = 0;
    for (ptrdiff_t k = 0; k < chart->panel_count; k++, top += PANEL_HEIGHT) {
        const Trace *traces = chart->traces + k * chart->trace_count;
        const Box box = box_of(chart, traces, chart->trace_count, settled);
        const Scale y = scale_over(box.low.y, box.high.y, least_step);
        top += ABOVE_PANEL;
        canvas_text(canvas, LEFT, top - LINE, chart->y_labels[k]);
        label_y(canvas, chart, top, y);
        draw_traces(panel, chart, traces, x, y);
        for (ptrdiff_t row = 0; row < panel->height; row++)
            memcpy(canvas->pixels + (top + row) * canvas->width + LEFT,
                   panel->pixels + row * panel->width, (size_t)panel->width);
    }
    label_x(canvas, chart, top + 12, x);
    draw_key(canvas, chart, top + 16 + 2 * LINE);
}

clb_status write_chart(const char *path, const Chart *chart, clb_error *error)
{
    Canvas canvas = {0}, panel = {0};
    const int height = chart->panel_count * (ABOVE_PANEL + PANEL_HEIGHT) + 20 + 2 * LINE +
                       draw_key(&canvas, chart, 0);
    clb_status status = canvas_create(&canvas, WIDTH, height, error);
    if (status == CLB_OK)
        status = canvas_create(&panel, PANEL_WIDTH + 1, PANEL_HEIGHT + 1, error);
    if (status == CLB_OK) {
        draw_chart(&canvas, &panel, chart);
        status = canvas_save(&canvas, MAP_DISTINCT, path, error);
    }
    free(canvas.pixels);
    free(panel.pixels);
    return status;
}
