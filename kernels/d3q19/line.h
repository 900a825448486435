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
    if (!is_curved3(geometry))
        return RECTILINEAR_WIDTH;
    return form == FORM_PLAIN ? GENERAL_MU : GENERAL_WIDTH;
}

/* An extruded block's line has one record. These plain numbers follow it, and spare its cells all
 * work on the geometry. With w = n'_alpha + n_opposite, the inertial force is the sum of FORCE w,
 * and H + H^T is STRESS times R U. */
enum {
    EXTRUDED_J,
    EXTRUDED_SCALE,
    EXTRUDED_MU,
    EXTRUDED_SIGMA,
    EXTRUDED_CHI,
    EXTRUDED_G,
    EXTRUDED_DUAL = EXTRUDED_G + PAIRS,
    EXTRUDED_FORCE = EXTRUDED_DUAL + 9,               /* by alpha - 1, then by m */
    EXTRUDED_STRESS = EXTRUDED_FORCE + 3 * (Q19 - 1), /* by pair, then by r */
    EXTRUDED_WIDTH = 96                               /* fills whole vectors */
};
_Static_assert(EXTRUDED_STRESS + 3 * PAIRS <= EXTRUDED_WIDTH, "the coefficients fit");

/* What lines send is kept in two rings, so that it takes as little cache as it can. The values that
 * the next plane reads must last for two planes, and the others for one. */
enum { RING_BRIEF, RING_LASTING, RINGS };

typedef struct {
    int ring, value;
} RingPlace;

/* Simpler blocks use only the first few values of each ring's records. */
static inline RingPlace ring_place(int value)
{
    enum { L = SENT_VALUES };
    // clang-format off
    static const uint8_t places[SENT_VALUES] = {
        0, L + 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, L + 1, 10, L + 2, 11, L + 3, 12, L + 4, 13,
        [SENT_K] = L + 5, 14, 15,
        [SENT_D] = L + 6, 16, 17,
        [SENT_T] = L + 7, 18, 19, 20, L + 8, L + 9,
        [SENT_Z] = L + 10,
        [SENT_Y] = L + 11, L + 13, L + 12, 21, L + 14, 22};
    // clang-format on
    return (RingPlace){places[value] / L, places[value] % L};
}

static inline int ring_width(Geometry3 geometry, Form3 form, int ring)
{
    static const uint8_t widths[GEOMETRIES3][2][RINGS] = {
        {{14, 5}}, {{18, 7}, {21, 10}}, {{18, 11}, {21, 13}}, {{18, 11}, {23, 15}}};
    return widths[geometry][form != FORM_PLAIN][ring];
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

/* Of a value in the lines of both rings. */
static inline int sent_line(int value, int di, int dj)
{
    return ring_place(value).ring * WINDOW_LINES + window_line(di, dj);
}

/* Sets `count` lanes of a ghost's value:  target = sign * source + constant.  Targets and sources
 * count numbers from the first record of a sent_line. */
typedef struct {
    int32_t target, source, constant;
    uint8_t target_line, source_line, count;
    int8_t sign;
} Link3;

typedef struct {
    const char *state, *geometry;
    char *sent[RINGS]; /* the first is NULL if no line sends */
} SendTask;

typedef struct {
    char *sent[RINGS * WINDOW_LINES];
    const char *geometry[WINDOW_LINES];
    const Link3 *links, *links_end; /* applied first */
    const char *constants;
    const char *filters; /* an integer as wide as a number for each cell: see Neighbourhood */
    const char *state;
    char *result;              /* may be `state`; NULL if no line receives */
    const char *source, *push; /* each of these may be NULL */
    char *residual, *lead;
    ptrdiff_t ahead; /* in records of those four, to the line that receives next */
} ReceiveTask;

/* One line sends while another receives, which reads nothing of the first. So memory is read at an
 * even pace, and the processor has two chains of work to overlap. */
typedef struct {
    LineShape shape;
    StepSettings settings; /* a rectilinear block's acceleration is along its own axes */
    SendTask send, next;   /* the second is only prefetched */
    ReceiveTask receive;
} LineTask;

typedef void LineKernel(const LineTask *task);

/* One line of a tiled field, and its cells' Cartesian flows in the order of k. */
typedef struct {
    const LineShape *shape;
    int cells;
    const char *geometry;
    const Vec3 *axes; /* NULL in a general block */
    bool is_steady;
    char *field;
    const char *lead;
    double (*flows)[4]; /* as Flow3 */
} FlowTask;

typedef enum { READ_FLOWS, READ_CONSERVED, READ_CONSERVED_PER_J, ADD_FLOWS } FlowJob;

typedef struct {
    int lanes, size; /* of a number, in bytes */
    LineKernel *kernels[GEOMETRIES3][FORMS3];
    void (*flows)(const FlowTask *task, FlowJob job); /* does what access.c does; or NULL */
} LineKernels;

/* It treats every block as general. */
extern const LineKernels reference_line_kernels;
const LineKernels *line_kernels_for(Isa isa, Precision precision);

#endif
