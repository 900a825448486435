/* A PNG of a solver's flow, with a colour bar. */
#include "io/images/picture.h"

#include "base/error.h"
#include "io/fields/field_rows.h"
#include "io/images/streamlines.h"
#include "io/util/slices.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WIDTH = 1100, MOST_HEIGHT = 720, LEAST_WIDTH = 720, MARGIN = 20 };
enum { BAR_WIDTH = 2 * SHADES, BAR_HEIGHT = 16, LINE = LETTER_HEIGHT + 8 };

/* Walls in a far field are a body. Without both, the bounds are empty. */
static clb_status find_body(clb_solver *solver, Bounds *body, clb_error *error)
{
    const clb_setup *setup = clb_solver_setup(solver);
    const int axes = clb_solver_info(solver)->dimensions;
    bool has_far_field = false;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const clb_named_boundary named = clb_setup_boundary_at(setup, k);
        has_far_field |= clb_boundary_faces(solver, named.name) > 0 &&
                         clb_kind_has(named.boundary.kind, CLB_HOLDS_FREE_STREAM);
    }
    *body = empty_bounds();
    clb_status status = CLB_OK;
    for (int k = 0; has_far_field && k < clb_setup_boundaries(setup) && status == CLB_OK; k++) {
        const clb_named_boundary named = clb_setup_boundary_at(setup, k);
        if (!clb_kind_has(named.boundary.kind, CLB_IS_SOLID | CLB_FIXES_VELOCITY))
            continue;
        double *corners = NULL;
        status = face_field_get(solver, named.name, "corners", &corners, error);
        const ptrdiff_t numbers = (ptrdiff_t)clb_boundary_faces(solver, named.name) *
                                  clb_face_field_components(solver, "corners");
        for (ptrdiff_t n = 0; n < numbers && status == CLB_OK; n += axes)
            bounds_include(
                body, (double[]){corners[n], corners[n + 1], axes == 3 ? corners[n + 2] : 0}, 1);
        free(corners);
    }
    return status;
}

/* A body would be a speck in a picture of the whole mesh. */
static Box usual_window(const clb_solver *solver, const clb_slice *slice, Box whole, Box body)
{
    const clb_field field = slice->picture.field;
    const double sizes_around = field == CLB_STREAMLINES                   ? 0.75
                                : clb_solver_info(solver)->dimensions == 3 ? 2
                                                                           : 3,
                 sizes_behind = field == CLB_STREAMLINES                   ? 0.8
                                : clb_solver_info(solver)->dimensions == 3 ? 5
                                                                           : 10;
    const double size = fmax(body.high.x - body.low.x, body.high.y - body.low.y),
                 around = sizes_around * size;
    if (!(size > 0))
        return whole;
    double velocity[3];
    clb_free_stream_vector(clb_solver_setup(solver), velocity);
    const Point centre = midway(body.low, body.high), stream = on_slice(velocity, slice->axis);
    Box box = {centre, centre};
    if (norm(stream) > 0)
        box = including(box, plus(centre, scaled(sizes_behind * size, unit(stream))));
    return (Box){
        {fmax(box.low.x - around, whole.low.x), fmax(box.low.y - around, whole.low.y)},
        {fmin(box.high.x + around, whole.high.x), fmin(box.high.y + around, whole.high.y)}};
}

static Raster raster_over(Box window, double shrink)
{
    const Point size = minus(window.high, window.low);
    const double scale = shrink * fmin(MOST_WIDTH / size.x, MOST_HEIGHT / size.y);
    return (Raster){.width = max_int((int)lround(scale * size.x), 1),
                    .height = max_int((int)lround(scale * size.y), 1),
                    .top_left = {window.low.x, window.high.y},
                    .pixels_per_unit = scale};
}

/* The size that only `share` of the mesh's pixels exceed, to within a few percent. */
static double size_exceeded_by(const Raster *raster, double share)
{
    enum { BINS = 1 << 13, DROPPED_BITS = 15 - 13 }; /* floats sort as their bits do */
    const int stride = share > 0 ? 7 : 1;
    int counts[BINS] = {0}, total = 0;
    for (int k = 0; k < raster->width * raster->height; k += stride) {
        const float size = fabsf(lengthened(raster->values[k]));
        counts[shortened(size) >> DROPPED_BITS] += isfinite(size) != 0;
        total += isfinite(size) != 0;
    }
    uint32_t bin = BINS - 1;
    for (int above = counts[bin]; bin > 0 && above <= share * total;)
        above += counts[--bin];
    return lengthened((ShortFloat)(bin << DROPPED_BITS));
}

/* Vorticity peaks at walls and corners, and a scale that reached those would show nothing else. */
double picture_limit(const Raster *raster, clb_field field)
{
    const double size = size_exceeded_by(raster, field == CLB_VORTICITY ? 0.02 : 0);
    if (!(size > 0))
        return 1;
    const double digit = pow(10, floor(log10(size)) - 1);
    return digit * ceil(size / digit);
}

static void paint_field(Canvas *canvas, const Raster *raster, double low, double high)
{
    const int left = (canvas->width - raster->width) / 2;
    const float top = SHADES - 0.5F, start = (float)low, scale = (float)(top / (high - low));
    for (ptrdiff_t y = 0; y < raster->height; y++) {
        uint8_t *pixels = &canvas->pixels[(MARGIN + y) * canvas->width + left];
        const ShortFloat *values = raster->values + y * raster->width;
        for (int x = 0, width = raster->width; x < width; x++) {
            const float shade = (lengthened(values[x]) - start) * scale;
            const float within = shade < top ? shade : top;
            pixels[x] = isnan(shade) ? COLOUR_SOLID : (uint8_t)(within > 0 ? within : 0);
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

clb_status picture_paint(Canvas *canvas, const Raster *raster, const clb_slice *slice, double time,
                         clb_error *error)
{
    const clb_picture *picture = &slice->picture;
    const bool speed = picture->field != CLB_VORTICITY;
    const double high = picture->limit > 0 ? picture->limit : picture_limit(raster, picture->field);
    const Box window = {picture->low, picture->high};
    const double low = speed ? 0 : -high;
    const int legend = raster->height + 2 * MARGIN;
    TRY(canvas_create(canvas, max_int(raster->width, LEAST_WIDTH) + 2 * MARGIN,
                      legend + 4 * LINE + MARGIN / 2, error));
    paint_field(canvas, raster, low, high);
    char text[128];
    const char *name = speed ? "speed" : "vorticity";
    if (isnan(time))
        snprintf(text, sizeof text, "%s   steady", name);
    else
        snprintf(text, sizeof text, "%s   t = %.5g", name, time);
    if (!isnan(slice->at))
        snprintf(text + strlen(text), sizeof text - strlen(text), "   %c = %.4g", 'x' + slice->axis,
                 slice->at);
    centre_text(canvas, canvas->width / 2, legend, text);
    paint_bar(canvas, legend + LINE, low, high);
    snprintf(text, sizeof text, "%c = %.4g to %.4g   %c = %.4g to %.4g",
             'x' + slice_axis(slice->axis, 0), window.low.x, window.high.x,
             'x' + slice_axis(slice->axis, 1), window.low.y, window.high.y);
    centre_text(canvas, canvas->width / 2, legend + 3 * LINE + 4, text);
    const int left = (canvas->width - raster->width) / 2;
    return !raster->velocities ||
                   draw_streamlines(canvas, (Point){left + 0.5, MARGIN + 0.5}, raster)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
}

clb_status slice_check(const clb_slice *slice, clb_error *error)
{
    return slice && slice->size == sizeof *slice && slice->axis >= 0 && slice->axis <= 2
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT,
                      "a slice needs the size sizeof(clb_slice), and an axis of 0, 1 or 2.");
}

static clb_status place_slice(clb_slice *slice, Bounds whole, Bounds body, clb_error *error)
{
    const int axis = slice->axis;
    const Bounds *middle = body.low[axis] <= body.high[axis] ? &body : &whole;
    const double low = middle->low[axis], high = middle->high[axis];
    if (isnan(slice->at))
        slice->at = fabs(low + high) < 1e-9 * (high - low) ? 0 : (low + high) / 2;
    return slice->at >= whole.low[axis] && slice->at <= whole.high[axis]
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT,
                      "the slice at %c = %g misses the mesh, which lies from %g to %g.", 'x' + axis,
                      slice->at, whole.low[axis], whole.high[axis]);
}

clb_status picture_sample(Raster *raster, clb_solver *solver, clb_slice *slice, double shrink,
                          clb_error *error)
{
    *raster = (Raster){0};
    clb_picture *picture = &slice->picture;
    const int axis = slice->axis;
    const Bounds whole = mesh_bounds(clb_solver_mesh(solver));
    Bounds body;
    TRY(find_body(solver, &body, error));
    if (clb_solver_info(solver)->dimensions == 3)
        TRY(place_slice(slice, whole, body, error));
    else if (axis != 2 || !isnan(slice->at))
        return FAIL(error, CLB_BAD_INPUT, "a slice is for a 3D mesh. Use clb_write_picture.");
    Box window = {picture->low, picture->high};
    const Box usual =
        usual_window(solver, slice, bounds_on_slice(whole, axis), bounds_on_slice(body, axis));
    if (!(window.high.x > window.low.x))
        window.low.x = usual.low.x, window.high.x = usual.high.x;
    if (!(window.high.y > window.low.y))
        window.low.y = usual.low.y, window.high.y = usual.high.y;
    const Point size = minus(window.high, window.low);
    if (!isfinite(size.x + size.y + MOST_WIDTH / fmax(size.x, size.y)))
        return FAIL(error, CLB_BAD_INPUT, "a picture cannot show a window of %g by %g.", size.x,
                    size.y);
    picture->low = window.low, picture->high = window.high;
    *raster = raster_over(window, shrink);
    /* A plane that is one of the mesh's own sides would cut no cell. */
    const double margin = 1e-9 * (whole.high[axis] - whole.low[axis]);
    raster->normal = axis;
    raster->at = fmin(fmax(slice->at, whole.low[axis] + margin), whole.high[axis] - margin);
    const Sampled field = picture->field == CLB_VORTICITY     ? SAMPLE_VORTICITY
                          : picture->field == CLB_STREAMLINES ? SAMPLE_VELOCITY
                                                              : SAMPLE_SPEED;
    return raster_sample(raster, solver, field, error);
}

static clb_status write_picture(const char *path, clb_solver *solver, clb_slice slice,
                                clb_error *error)
{
    const double time = clb_solver_method(solver)->has_time ? clb_solver_info(solver)->time : NAN;
    Raster raster;
    Canvas canvas = {0};
    clb_status status = picture_sample(&raster, solver, &slice, 1, error);
    if (status == CLB_OK)
        status = picture_paint(&canvas, &raster, &slice, time, error);
    if (status == CLB_OK)
        status = canvas_save(&canvas, colour_map_of(slice.picture.field), path, error);
    free(canvas.pixels);
    free(raster.values);
    free(raster.velocities);
    return status;
}

clb_status clb_write_slice(const char *path, clb_solver *solver, const clb_slice *slice,
                           clb_error *error)
{
    USE_C_LOCALE;
    TRY(slice_check(slice, error));
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             write_picture(path, solver, *slice, error));
}

clb_status clb_write_picture(const char *path, clb_solver *solver, const clb_picture *picture,
                             clb_error *error)
{
    const clb_slice slice = usual_slice(*picture);
    return clb_write_slice(path, solver, &slice, error);
}
