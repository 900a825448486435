#include "io/images/picture.h"

#include "base/error.h"
#include "io/images/canvas.h"
#include "io/images/raster.h"
#include "solver/inspect.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WIDTH = 1100, MOST_HEIGHT = 720, LEAST_WIDTH = 720, MARGIN = 20 };
enum { BAR_WIDTH = 2 * SHADES, BAR_HEIGHT = 16, LINE = LETTER_HEIGHT + 8 };

typedef struct {
    Point low, high;
} Box;

static const Box empty_box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static Box including(Box box, Point p)
{
    return (Box){{fmin(box.low.x, p.x), fmin(box.low.y, p.y)},
                 {fmax(box.high.x, p.x), fmax(box.high.y, p.y)}};
}

static Box including_side(Box box, const clb_mesh *mesh, clb_side side)
{
    const int axis = axis_of(side);
    for (int along = 0; along <= mesh->cells[1 - axis]; along++)
        box = including(box, vertex_on(mesh, axis, is_low(side) ? 0 : mesh->cells[axis], along));
    return box;
}

static Box mesh_box(const clb_mesh *mesh)
{
    Box box = empty_box;
    for (int side = 0; side < SIDES; side++)
        box = including_side(box, mesh, (clb_side)side);
    return box;
}

void frame_body(Picture *picture, const clb_mesh *mesh, clb_side body, Point stream)
{
    const double sizes_around = 3, sizes_behind = 10;
    const Box outline = including_side(empty_box, mesh, body), whole = mesh_box(mesh);
    const Point centre = midway(outline.low, outline.high);
    const double size = fmax(outline.high.x - outline.low.x, outline.high.y - outline.low.y);
    Box box = including(empty_box, centre);
    if (norm(stream) > 0)
        box = including(box, plus(centre, scaled(sizes_behind * size / norm(stream), stream)));
    const double around = sizes_around * size;
    picture->low =
        (Point){fmax(box.low.x - around, whole.low.x), fmax(box.low.y - around, whole.low.y)};
    picture->high =
        (Point){fmin(box.high.x + around, whole.high.x), fmin(box.high.y + around, whole.high.y)};
}

static Raster raster_over(Box window)
{
    const Point size = minus(window.high, window.low);
    const double scale = fmin(MOST_WIDTH / size.x, MOST_HEIGHT / size.y);
    return (Raster){.width = max_int((int)lround(scale * size.x), 1),
                    .height = max_int((int)lround(scale * size.y), 1),
                    .top_left = {window.low.x, window.high.y},
                    .pixels_per_unit = scale};
}

/* The size that only `share` of the mesh's pixels exceed, to within a few percent. */
static double size_exceeded_by(const Raster *raster, double share)
{
    enum { BINS = 1 << 13, DROPPED_BITS = 31 - 13 }; /* floats sort as their bits do */
    int counts[BINS] = {0}, total = 0;
    for (int k = 0; k < raster->width * raster->height; k++) {
        const float size = fabsf(raster->values[k]);
        uint32_t bits;
        memcpy(&bits, &size, sizeof bits);
        counts[bits >> DROPPED_BITS] += isfinite(size) != 0;
        total += isfinite(size) != 0;
    }
    uint32_t bin = BINS - 1;
    for (int above = counts[bin]; bin > 0 && above <= share * total;)
        above += counts[--bin];
    const uint32_t bits = bin << DROPPED_BITS;
    float size;
    memcpy(&size, &bits, sizeof size);
    return size;
}

/* Vorticity peaks at walls and corners, and a scale that reached those would show nothing else. */
static double chosen_limit(const Raster *raster, PictureField field)
{
    const double size = size_exceeded_by(raster, field == PICTURE_SPEED ? 0 : 0.02);
    if (!(size > 0))
        return 1;
    const double digit = pow(10, floor(log10(size)) - 1);
    return digit * ceil(size / digit);
}

static void paint_field(Canvas *canvas, const Raster *raster, double low, double high)
{
    const int left = (canvas->width - raster->width) / 2;
    for (int y = 0; y < raster->height; y++) {
        uint8_t *pixels = &canvas->pixels[(MARGIN + y) * canvas->width + left];
        for (int x = 0; x < raster->width; x++) {
            const double share = (raster->values[y * raster->width + x] - low) / (high - low);
            const double within = share < 0 ? 0 : share > 1 ? 1 : share;
            pixels[x] = isnan(share) ? COLOUR_SOLID : (uint8_t)(within * (SHADES - 0.5));
        }
    }
}

static void centre_text(Canvas *canvas, int middle, int top, const char *text)
{
    canvas_text(canvas, middle - LETTER_WIDTH * (int)strlen(text) / 2, top, text);
}

static void paint_bar(Canvas *canvas, int top, double low, double high)
{
    const int left = (canvas->width - BAR_WIDTH) / 2, intervals = 4;
    for (int x = 0; x < BAR_WIDTH; x++)
        canvas_fill(canvas, left + x, top, 1, BAR_HEIGHT, x * SHADES / BAR_WIDTH);
    for (int k = 0; k <= intervals; k++) {
        const int x = left + k * (BAR_WIDTH - 1) / intervals;
        char label[32];
        snprintf(label, sizeof label, "%.4g", low + (high - low) * (k / (double)intervals));
        canvas_fill(canvas, x, top + BAR_HEIGHT, 1, 4, COLOUR_INK);
        centre_text(canvas, x, top + LINE, label);
    }
}

static clb_status paint(const char *path, const Raster *raster, const Picture *picture, Box window,
                        double time, clb_error *error)
{
    const bool speed = picture->field == PICTURE_SPEED;
    const double high = picture->limit > 0 ? picture->limit : chosen_limit(raster, picture->field);
    const double low = speed ? 0 : -high;
    const int legend = raster->height + 2 * MARGIN;
    Canvas canvas;
    TRY(canvas_create(&canvas, max_int(raster->width, LEAST_WIDTH) + 2 * MARGIN,
                      legend + 4 * LINE + MARGIN / 2, error));
    paint_field(&canvas, raster, low, high);
    char text[128];
    snprintf(text, sizeof text, "%s   t = %.5g", speed ? "speed" : "vorticity", time);
    centre_text(&canvas, canvas.width / 2, legend, text);
    paint_bar(&canvas, legend + LINE, low, high);
    snprintf(text, sizeof text, "x = %.4g to %.4g   y = %.4g to %.4g", window.low.x, window.high.x,
             window.low.y, window.high.y);
    centre_text(&canvas, canvas.width / 2, legend + 3 * LINE + 4, text);
    const clb_status status =
        canvas_save(&canvas, speed ? MAP_SEQUENTIAL : MAP_DIVERGING, path, error);
    free(canvas.pixels);
    return status;
}

clb_status write_picture(const char *path, clb_solver *solver, const Picture *picture,
                         clb_error *error)
{
    Box window = {picture->low, picture->high};
    if (!(window.high.x > window.low.x && window.high.y > window.low.y))
        window = mesh_box(solver_metric(solver)->mesh);
    Raster raster = raster_over(window);
    clb_status status = raster_sample(&raster, solver, picture->field, error);
    if (status == CLB_OK)
        status = paint(path, &raster, picture, window, clb_solver_info(solver)->time, error);
    free(raster.values);
    return status;
}
