#include "io/images/canvas.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/files.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { GLYPH_COLUMNS = 5, GLYPH_ROWS = 9, DOT = 2 };

/* A row of five dots in each number, with the left one in bit 4. */
static const uint8_t glyphs[128][GLYPH_ROWS] = {
    ['0'] = {14, 17, 17, 17, 17, 17, 14},
    ['1'] = {4, 12, 4, 4, 4, 4, 14},
    ['2'] = {14, 17, 1, 2, 4, 8, 31},
    ['3'] = {14, 17, 1, 6, 1, 17, 14},
    ['4'] = {2, 6, 10, 18, 31, 2, 2},
    ['5'] = {31, 16, 30, 1, 1, 17, 14},
    ['6'] = {6, 8, 16, 30, 17, 17, 14},
    ['7'] = {31, 1, 2, 4, 8, 8, 8},
    ['8'] = {14, 17, 17, 14, 17, 17, 14},
    ['9'] = {14, 17, 17, 15, 1, 2, 12},
    ['+'] = {0, 4, 4, 31, 4, 4},
    ['-'] = {0, 0, 0, 31},
    ['.'] = {0, 0, 0, 0, 0, 12, 12},
    ['='] = {0, 0, 31, 0, 31},
    ['c'] = {0, 0, 14, 16, 16, 17, 14},
    ['d'] = {1, 1, 15, 17, 17, 17, 15},
    ['e'] = {0, 0, 14, 17, 31, 16, 14},
    ['i'] = {4, 0, 12, 4, 4, 4, 14},
    ['o'] = {0, 0, 14, 17, 17, 17, 14},
    ['p'] = {0, 0, 30, 17, 17, 17, 30, 16, 16},
    ['r'] = {0, 0, 22, 25, 16, 16, 16},
    ['s'] = {0, 0, 15, 16, 14, 1, 30},
    ['t'] = {8, 8, 30, 8, 8, 9, 6},
    ['v'] = {0, 0, 17, 17, 17, 10, 4},
    ['a'] = {0, 0, 14, 1, 15, 17, 15},
    ['b'] = {16, 16, 30, 17, 17, 17, 30},
    ['f'] = {6, 9, 8, 28, 8, 8, 8},
    ['h'] = {16, 16, 22, 25, 17, 17, 17},
    ['j'] = {2, 0, 6, 2, 2, 2, 2, 18, 12},
    ['k'] = {16, 16, 18, 20, 24, 20, 18},
    ['l'] = {12, 4, 4, 4, 4, 4, 14},
    ['m'] = {0, 0, 26, 21, 21, 21, 21},
    ['n'] = {0, 0, 22, 25, 17, 17, 17},
    ['u'] = {0, 0, 17, 17, 17, 19, 13},
    ['w'] = {0, 0, 17, 17, 21, 21, 10},
    [':'] = {0, 12, 12, 0, 12, 12},
    [','] = {0, 0, 0, 0, 0, 12, 12, 4, 8},
    ['x'] = {0, 0, 17, 10, 4, 10, 17},
    ['y'] = {0, 0, 17, 17, 17, 17, 15, 1, 14},
    ['A'] = {14, 17, 17, 31, 17, 17, 17},
    ['B'] = {30, 17, 17, 30, 17, 17, 30},
    ['C'] = {14, 17, 16, 16, 16, 17, 14},
    ['D'] = {30, 17, 17, 17, 17, 17, 30},
    ['E'] = {31, 16, 16, 30, 16, 16, 31},
    ['F'] = {31, 16, 16, 30, 16, 16, 16},
    ['G'] = {14, 17, 16, 23, 17, 17, 15},
    ['H'] = {17, 17, 17, 31, 17, 17, 17},
    ['I'] = {14, 4, 4, 4, 4, 4, 14},
    ['J'] = {1, 1, 1, 1, 1, 17, 14},
    ['K'] = {17, 18, 20, 24, 20, 18, 17},
    ['L'] = {16, 16, 16, 16, 16, 16, 31},
    ['M'] = {17, 27, 21, 21, 17, 17, 17},
    ['N'] = {17, 25, 25, 21, 19, 19, 17},
    ['O'] = {14, 17, 17, 17, 17, 17, 14},
    ['P'] = {30, 17, 17, 30, 16, 16, 16},
    ['Q'] = {14, 17, 17, 17, 21, 18, 13},
    ['R'] = {30, 17, 17, 30, 20, 18, 17},
    ['S'] = {15, 16, 16, 14, 1, 1, 30},
    ['T'] = {31, 4, 4, 4, 4, 4, 4},
    ['U'] = {17, 17, 17, 17, 17, 17, 14},
    ['V'] = {17, 17, 17, 17, 10, 10, 4},
    ['W'] = {17, 17, 17, 21, 21, 27, 17},
    ['X'] = {17, 17, 10, 4, 10, 17, 17},
    ['Y'] = {17, 17, 10, 4, 4, 4, 4},
    ['Z'] = {31, 1, 2, 4, 8, 16, 31},
    ['g'] = {0, 0, 15, 17, 17, 17, 15, 1, 14},
    ['q'] = {0, 0, 15, 17, 17, 17, 15, 1, 1},
    ['z'] = {0, 0, 31, 2, 4, 8, 31},
    ['_'] = {0, 0, 0, 0, 0, 0, 0, 31},
    ['?'] = {14, 17, 1, 2, 4, 0, 4},
};

/* Samples of viridis (van der Walt and Smith) and of ColorBrewer's RdBu (Brewer); and Okabe and
 * Ito's colours, with a grey and a brown. */
static const uint32_t colour_maps[][STOPS] = {
    [MAP_SEQUENTIAL] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962,
                        0xaddc30, 0xfde725},
    [MAP_DIVERGING] = {0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582,
                       0xd6604d, 0xb2182b},
    [MAP_DISTINCT] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000,
                      0x777777, 0x8c510a},
};

clb_status canvas_create(Canvas *canvas, int width, int height, clb_error *error)
{
    *canvas = (Canvas){width, height, malloc((size_t)width * (size_t)height)};
    if (!canvas->pixels)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
    canvas_fill(canvas, 0, 0, width, height, COLOUR_PAPER);
    return CLB_OK;
}

void canvas_fill(Canvas *canvas, int left, int top, int width, int height, int colour)
{
    const int first = max_int(left, 0), count = min_int(left + width, canvas->width) - first;
    for (int y = max_int(top, 0); y < min_int(top + height, canvas->height) && count > 0; y++)
        memset(&canvas->pixels[y * canvas->width + first], colour, (size_t)count);
}

void canvas_line(Canvas *canvas, Point from, Point to, int weight, int colour)
{
    /* The part of it, from 0 to 1, that lies on the canvas. */
    double first = 0, last = 1;
    for (int y = 0; y < 2; y++) {
        const double start = y ? from.y : from.x, run = (y ? to.y : to.x) - start;
        const double enter = (-weight - start) / run,
                     leave = ((y ? canvas->height : canvas->width) + weight - start) / run;
        first = fmax(first, fmin(enter, leave));
        last = fmin(last, fmax(enter, leave));
    }
    const double length = (last - first) * fmax(fabs(to.x - from.x), fabs(to.y - from.y));
    if (!(first <= last && isfinite(length + from.x + from.y + to.x + to.y)))
        return;
    for (int k = 0, dots = (int)length + 1; k <= dots; k++) {
        const Point at = blend(from, to, first + (last - first) * k / dots);
        canvas_fill(canvas, (int)floor(at.x) - weight / 2, (int)floor(at.y) - weight / 2, weight,
                    weight, colour);
    }
}

void canvas_text(Canvas *canvas, int left, int top, const char *text)
{
    for (; *text; text++, left += LETTER_WIDTH)
        for (int row = 0; row < GLYPH_ROWS; row++)
            for (int column = 0; column < GLYPH_COLUMNS; column++)
                if (glyphs[*text & 128 ? '?' : *text & 127][row] >> (GLYPH_COLUMNS - 1 - column) &
                    1)
                    canvas_fill(canvas, left + DOT * column, top + DOT * row, DOT, DOT, COLOUR_INK);
}

void canvas_palette(ColourMap map, uint8_t palette[COLOURS][CHANNELS])
{
    const uint32_t *stops = colour_maps[map];
    for (int shade = 0; shade < SHADES; shade++) {
        const double place = (double)shade * (STOPS - 1) / (SHADES - 1);
        const int stop = min_int((int)place, STOPS - 2);
        for (int channel = 0; channel < CHANNELS; channel++) {
            const int shift = 8 * (CHANNELS - 1 - channel);
            const double from = stops[stop] >> shift & 255, to = stops[stop + 1] >> shift & 255;
            palette[shade][channel] = (uint8_t)lround(from + (place - stop) * (to - from));
        }
    }
    memset(palette[COLOUR_SOLID], 0xb0, CHANNELS);
    memset(palette[COLOUR_INK], 0x20, CHANNELS);
    memset(palette[COLOUR_PAPER], 0xff, CHANNELS);
}

clb_status canvas_save(const Canvas *canvas, ColourMap map, const char *path, clb_error *error)
{
    uint8_t palette[COLOURS][CHANNELS];
    canvas_palette(map, palette);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB_COLORMAP,
                       .flags = PNG_IMAGE_FLAG_FAST,
                       .colormap_entries = COLOURS};
    OutputFile file;
    TRY(open_output(&file, path, error));
    const bool written =
        png_image_write_to_stdio(&image, file.stream, 0, canvas->pixels, 0, palette);
    return close_output(&file, written ? CLB_OK : write_failed(path, error), error);
}
