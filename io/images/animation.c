/* An animated PNG, which libpng cannot write. Frames are kept as values, not colours, since the
 * scale that suits them is known only at the end. */
#include "base/error.h"
#include "io/images/picture.h"
#include "io/util/files.h"

#include <stdlib.h>
#include <zlib.h>

typedef struct {
    double time, limit;
    Bytef *packed;
    uLongf bytes;
} Frame;

struct clb_animation {
    clb_slice slice;
    Raster shape; /* without its arrays */
    int count;
    bool is_follower; /* a rank that holds no frames */
    Frame frames[CLB_MOST_FRAMES];
};

static clb_status lacks_memory(clb_error *error)
{
    return FAIL(error, CLB_NO_MEMORY, "no memory for the animation.");
}

static uLong pixels_in(int width, int height) { return (uLong)width * (uLong)height; }

clb_status clb_animation_create(const clb_picture *picture, clb_animation **animation,
                                clb_error *error)
{
    const clb_slice slice = usual_slice(*picture);
    return clb_animation_of_slice(&slice, animation, error);
}

clb_status clb_animation_of_slice(const clb_slice *slice, clb_animation **animation,
                                  clb_error *error)
{
    *animation = NULL;
    TRY(slice_check(slice, error));
    const clb_picture *picture = &slice->picture;
    if (picture->field != CLB_SPEED && picture->field != CLB_VORTICITY)
        return FAIL(error, CLB_BAD_INPUT, "an animation shows the speed or the vorticity.");
    if (!(*animation = calloc(1, sizeof **animation)))
        return lacks_memory(error);
    (*animation)->slice = *slice;
    return CLB_OK;
}

void clb_animation_destroy(clb_animation *animation)
{
    for (int k = 0; animation && k < animation->count; k++)
        free(animation->frames[k].packed);
    free(animation);
}

static clb_status keep(clb_animation *animation, const Raster *raster, double time,
                       clb_error *error)
{
    const uLong bytes = pixels_in(raster->width, raster->height) * sizeof *raster->values;
    uLongf size = compressBound(bytes);
    Bytef *packed = malloc(size);
    if (!packed ||
        compress2(packed, &size, (const Bytef *)raster->values, bytes, Z_BEST_SPEED) != Z_OK) {
        free(packed);
        return lacks_memory(error);
    }
    Bytef *fitted = realloc(packed, size);
    const Frame frame = {time, picture_limit(raster, animation->slice.picture.field),
                         fitted ? fitted : packed, size};
    if (animation->count == CLB_MOST_FRAMES) {
        free(animation->frames->packed);
        memmove(animation->frames, animation->frames + 1,
                (size_t)--animation->count * sizeof frame);
    }
    animation->frames[animation->count++] = frame;
    animation->shape = (Raster){.width = raster->width, .height = raster->height};
    return CLB_OK;
}

static clb_status add_frame(clb_animation *animation, clb_solver *solver, clb_error *error)
{
    const double shrink = 0.65, time = clb_solver_info(solver)->time;
    animation->is_follower = false;
    if (animation->count > 0 && !(time > animation->frames[animation->count - 1].time))
        return FAIL(error, CLB_BAD_INPUT, "a frame at time %g must come after the one at %g.", time,
                    animation->frames[animation->count - 1].time);
    Raster raster;
    clb_status status = picture_sample(&raster, solver, &animation->slice, shrink, error);
    if (status == CLB_OK)
        status = keep(animation, &raster, time, error);
    free(raster.values);
    return status;
}

clb_status clb_animation_add(clb_animation *animation, clb_solver *solver, clb_error *error)
{
    USE_C_LOCALE;
    animation->is_follower = true;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             add_frame(animation, solver, error));
}

static uint8_t *put_word(uint8_t *to, uLong word)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        *to++ = (uint8_t)(word >> shift);
    return to;
}

static void put_chunk(FILE *stream, const char *type, const uint8_t *data, size_t size)
{
    uint8_t length[4], check[4];
    put_word(length, size);
    put_word(check, crc32_z(crc32_z(0, (const Bytef *)type, 4), data, size));
    fwrite(length, 1, sizeof length, stream);
    fwrite(type, 1, 4, stream);
    fwrite(data, 1, size, stream);
    fwrite(check, 1, sizeof check, stream);
}

typedef struct {
    const clb_animation *animation;
    clb_slice slice;
    Raster raster;
    FILE *stream;
    uLong sequence; /* of the next chunk that has one */
} Writer;

static void put_header(const Writer *writer, const Canvas *canvas)
{
    enum { BITS = 8, PALETTED = 3 };
    uint8_t header[13] = {[8] = BITS, PALETTED}, control[8] = {0}, palette[COLOURS][CHANNELS];
    put_word(put_word(header, (uLong)canvas->width), (uLong)canvas->height);
    put_word(control, (uLong)writer->animation->count); /* and it plays for ever */
    canvas_palette(colour_map_of(writer->slice.picture.field), palette);
    fputs("\x89PNG\r\n\x1a\n", writer->stream);
    put_chunk(writer->stream, "IHDR", header, sizeof header);
    put_chunk(writer->stream, "acTL", control, sizeof control);
    put_chunk(writer->stream, "PLTE", (const uint8_t *)palette, sizeof palette);
}

/* The last frames play at 25 a second, and the others at the same speed as far as is pleasant. */
static uLong milliseconds_of(const clb_animation *animation, int k)
{
    const Frame *frames = animation->frames;
    const int last = animation->count - 1, span = min_int(last, 20);
    if (k == last)
        return 500;
    const double usual = (frames[last].time - frames[last - span].time) / span;
    return (uLong)lround(fmin(fmax(40 * (frames[k + 1].time - frames[k].time) / usual, 20), 200));
}

/* Each row starts with its filter, which is none. */
static clb_status put_frame(Writer *writer, const Canvas *canvas, int k, clb_error *error)
{
    enum { SEQUENCE_BYTES = 4 };
    const uLong width = (uLong)canvas->width, bytes = pixels_in(canvas->width + 1, canvas->height);
    uint8_t control[26] = {0};
    put_word(put_word(put_word(control, writer->sequence++), width), (uLong)canvas->height);
    put_word(control + 20, milliseconds_of(writer->animation, k) << 16 | 1000);
    put_chunk(writer->stream, "fcTL", control, sizeof control);
    uLongf size = compressBound(bytes);
    uint8_t *rows = calloc(bytes + SEQUENCE_BYTES + size, 1);
    if (!rows)
        return lacks_memory(error);
    for (uLong y = 0; y < (uLong)canvas->height; y++)
        memcpy(rows + y * (width + 1) + 1, canvas->pixels + y * width, width);
    uint8_t *data = put_word(rows + bytes, writer->sequence);
    const bool is_packed = compress2(data, &size, rows, bytes, 3) == Z_OK;
    if (is_packed && k == 0)
        put_chunk(writer->stream, "IDAT", data, size);
    else if (is_packed)
        put_chunk(writer->stream, "fdAT", data - SEQUENCE_BYTES, size + SEQUENCE_BYTES);
    writer->sequence += k > 0;
    free(rows);
    return is_packed ? CLB_OK : lacks_memory(error);
}

static clb_status put_frames(Writer *writer, clb_error *error)
{
    const Raster *raster = &writer->raster;
    clb_status status = raster->values ? CLB_OK : lacks_memory(error);
    for (int k = 0; status == CLB_OK && k < writer->animation->count; k++) {
        const Frame *frame = &writer->animation->frames[k];
        uLongf bytes = pixels_in(raster->width, raster->height) * sizeof *raster->values;
        if (uncompress((Bytef *)raster->values, &bytes, frame->packed, frame->bytes) != Z_OK)
            return lacks_memory(error);
        Canvas canvas = {0};
        status = picture_paint(&canvas, raster, &writer->slice, frame->time, error);
        if (status == CLB_OK && k == 0)
            put_header(writer, &canvas);
        if (status == CLB_OK)
            status = put_frame(writer, &canvas, k, error);
        free(canvas.pixels);
    }
    put_chunk(writer->stream, "IEND", (const uint8_t *)"", 0);
    return status;
}

clb_status clb_animation_write(const char *path, const clb_animation *animation, clb_error *error)
{
    USE_C_LOCALE;
    TRY(check_path(path, error));
    if (animation->is_follower)
        return CLB_OK;
    if (animation->count == 0)
        return FAIL(error, CLB_BAD_INPUT, "the animation has no frames yet.");
    OutputFile file;
    TRY(open_output(&file, path, error));
    Writer writer = {animation, animation->slice, animation->shape, file.stream, 0};
    for (int k = animation->count / 2;
         !(animation->slice.picture.limit > 0) && k < animation->count; k++)
        writer.slice.picture.limit = fmax(writer.slice.picture.limit, animation->frames[k].limit);
    writer.raster.values =
        malloc(pixels_in(writer.raster.width, writer.raster.height) * sizeof(ShortFloat));
    const clb_status status = put_frames(&writer, error);
    free(writer.raster.values);
    return close_output(&file, status, error);
}
