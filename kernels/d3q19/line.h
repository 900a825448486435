/* What a sweep asks of a kernel: to send from one line of cells, or to receive into one.
 *
 * A line is a row of records. A record holds a vector of cells for each value in turn. With V
 * records, cell k is in record k % V, at lane k / V. So a cell's neighbours along k are in the same
 * lane of the records beside its own, and every load is aligned. Lines that are read that way have
 * an end record before the first and after the last. The reference has one lane. */
#ifndef CURVLB_KERNELS_D3Q19_LINE_H
#define CURVLB_KERNELS_D3Q19_LINE_H

#include "base/index.h"
#include "kernels/d3q19/scheme.h"

#include <stddef.h>
#include <stdint.h>

/* The values of a record of geometry. `SCALE` is epsilon in a march, and h in the steady form. */
enum { RECTILINEAR_LENGTH, RECTILINEAR_SCALE = 3, RECTILINEAR_WIDTH };
enum { GENERAL_BASIS, GENERAL_SCALE = 9, GENERAL_MU, GENERAL_WIDTH = GENERAL_MU + 3 };

static inline int geometry_width(Geometry3 geometry, Form3 form)
{
    if (geometry != GEOMETRY3_GENERAL)
        return RECTILINEAR_WIDTH;
    return form == FORM_PLAIN ? GENERAL_MU : GENERAL_WIDTH;
}

/* The 3 x 3 lines round one. */
enum { WINDOW_CENTRE = 4, WINDOW_LINES = 9 };
static inline int window_line(int di, int dj) { return WINDOW_CENTRE + 3 * di + dj; }

/* Where the cells just past a line's ends get what they send. */
typedef enum {
    ENDS_CLOSED,  /* from links */
    ENDS_WRAPPED, /* they are the line's own last and first cells */
    ENDS_JOINED   /* they are ghosts, in spare records: after the end record if there is one */
} LineEnds;

typedef struct {
    int records; /* V */
    LineEnds ends;
    int last_record, last_lane; /* of the last cell */
    ptrdiff_t geometry_step;    /* in bytes between records; 0 if one serves the whole line */
} LineShape;

/* Sets `count` lanes of a ghost's value:  target = sign * source + constant.  Targets and sources
 * count numbers from the first record of a line of the window. */
typedef struct {
    int32_t target, source, constant;
    uint8_t target_line, source_line, count;
    int8_t sign;
} Link3;

typedef struct {
    const LineShape *shape;
    const StepSettings *settings; /* a rectilinear block's acceleration is along its own axes */
    char *sent[WINDOW_LINES];
    const char *geometry[WINDOW_LINES];
    const Link3 *links, *links_end; /* applied first */
    const char *constants;
    const char *filters; /* an integer as wide as a number for each cell: see Neighbourhood */
    const char *state;
    char *result;              /* may be `state` */
    const char *source, *push; /* each of these may be NULL */
    char *residual, *lead;
    const char *next_state, *next_geometry; /* of the line that sends next; only prefetched */
} LineTask;

typedef struct {
    void (*send)(const LineShape *shape, const char *state, const char *geometry, char *sent);
    void (*receive)(const LineTask *task);
} LineKernel;

typedef struct {
    int lanes, size; /* of a number, in bytes */
    LineKernel kernels[GEOMETRIES3][FORMS3];
} LineKernels;

/* It treats every block as general. */
extern const LineKernels reference_line_kernels;
const LineKernels *line_kernels_for(Isa isa, Precision precision);

#endif
