#include "io/images/decay_plot.h"

#include "base/error.h"
#include "io/images/canvas.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDTH = 640,
    HEIGHT = 420,
    LEFT = 84,
    RIGHT = WIDTH - 36,
    TOP = 44,
    BOTTOM = HEIGHT - 64,
    BLUE = 10
};

/* Its y is the residual's power of ten. */
static Point pixel_of(Box axes, Point at)
{
    return (Point){LEFT + (RIGHT - LEFT) * at.x / axes.high.x,
                   TOP + (BOTTOM - TOP) * (axes.high.y - at.y) / (axes.high.y - axes.low.y)};
}

static void draw_axes(Canvas *canvas, Box axes)
{
    char label[32];
    for (int power = (int)axes.high.y; power >= axes.low.y;
         power -= 1 + (int)(axes.high.y - axes.low.y) / 12) {
        const int y = (int)pixel_of(axes, (Point){0, power}).y;
        canvas_fill(canvas, LEFT, y, RIGHT - LEFT, 1, COLOUR_SOLID);
        snprintf(label, sizeof label, "1e%d", power);
        canvas_text(canvas, LEFT - 8 - LETTER_WIDTH * (int)strlen(label), y - 7, label);
    }
    for (int quarter = 0; quarter <= 4; quarter++) {
        const int x = LEFT + (RIGHT - LEFT) * quarter / 4;
        canvas_fill(canvas, x, TOP, 1, BOTTOM - TOP, COLOUR_SOLID);
        snprintf(label, sizeof label, "%g", axes.high.x * quarter / 4);
        canvas_text(canvas, x - LETTER_WIDTH * (int)strlen(label) / 2, BOTTOM + 10, label);
    }
    canvas_text(canvas, LEFT, 12, "residual");
    canvas_text(canvas, LEFT + 50, BOTTOM + 36, "work, in steps of the finest mesh");
}

clb_status write_decay_plot(const char *path, const double *work, const double *residual,
                            size_t count, clb_error *error)
{
    Box axes = {{0, -1}, {4, 0}};
    for (size_t k = 0; k < count; k++)
        if (isfinite(log10(residual[k]) + work[k]))
            axes = including(axes, (Point){work[k], log10(residual[k])});
    const double round_work = 4 * pow(10, floor(log10(axes.high.x / 4))) / 2;
    axes = (Box){{0, floor(axes.low.y)},
                 {round_work * ceil(axes.high.x / round_work), ceil(axes.high.y)}};
    Canvas canvas;
    TRY(canvas_create(&canvas, WIDTH, HEIGHT, error));
    draw_axes(&canvas, axes);
    for (size_t k = 1; k < count; k++)
        canvas_line(&canvas, pixel_of(axes, (Point){work[k - 1], log10(residual[k - 1])}),
                    pixel_of(axes, (Point){work[k], log10(residual[k])}), 3, BLUE);
    const clb_status status = canvas_save(&canvas, MAP_DIVERGING, path, error);
    free(canvas.pixels);
    return status;
}
