/* An image of palette indices, with just enough lettering for its labels. */
#ifndef CURVLB_IO_CANVAS_H
#define CURVLB_IO_CANVAS_H

#include "base/numbers.h"
#include "curvlb.h"

/* Indices below SHADES run along the colour map. */
enum { SHADES = 253, COLOUR_SOLID = SHADES, COLOUR_INK, COLOUR_PAPER, COLOURS };
enum { LETTER_WIDTH = 12, LETTER_HEIGHT = 18 };

/* Each passes through STOPS colours, evenly spaced. Those of the last are meant for lines. */
typedef enum { MAP_SEQUENTIAL, MAP_DIVERGING, MAP_DISTINCT } ColourMap;
enum { STOPS = 9 };

typedef struct {
    int width, height;
    uint8_t *pixels; /* from the top left, by rows */
} Canvas;

/* Blank paper. The caller frees `pixels`. */
clb_status canvas_create(Canvas *canvas, int width, int height, clb_error *error);

/* Each clips to the canvas. The text may hold numbers, ASCII letters and ",:=_". */
void canvas_line(Canvas *canvas, Point from, Point to, int weight, int colour);
void canvas_fill(Canvas *canvas, int left, int top, int width, int height, int colour);
void canvas_text(Canvas *canvas, int left, int top, const char *text);

enum { CHANNELS = 3 };
void canvas_palette(ColourMap map, uint8_t palette[COLOURS][CHANNELS]);
clb_status canvas_save(const Canvas *canvas, ColourMap map, const char *path, clb_error *error);

#endif
