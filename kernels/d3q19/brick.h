/* How the engine stores its rows of one block. line.h has the order within a line. */
#ifndef CURVLB_KERNELS_D3Q19_BRICK_H
#define CURVLB_KERNELS_D3Q19_BRICK_H

#include "kernels/d3q19/engine.h"
#include "kernels/d3q19/line.h"

typedef struct {
    char *bytes;
    size_t size;
} Pages;

/* What a line's update needs besides the fields. */
typedef struct {
    int first_link, links;
    int filters; /* which of the brick's lines of filters */
} LinePlan;

typedef struct {
    int block;
    IndexBox box;
    int lanes, size; /* of the kernels */
    LineShape shape;
    int spare_records; /* that hold the ghosts at a line's ends */

    /* The state has ghost lines all round, and a layout of its own. Other fields have neither. */
    Layout3 layout;
    Pages fields[FIELDS3], next_state;
    ptrdiff_t value_step; /* between the numbers of one cell's state */
    bool *sends;          /* by padded_line: some of its cells are real or joined */

    Geometry3 kind;
    bool varies[INDICES];
    Vec3 axes[3]; /* unit vectors, unless it is general */
    Pages geometry;
    int geometry_width;
    ptrdiff_t geometry_line_step[2]; /* in bytes, along i and j */

    LinePlan *plans; /* by line_number */
    char *filters;
    int filter_lines;
    int tile;
} Brick;

static inline double get_number(const char *numbers, int size, ptrdiff_t at)
{
    return size == sizeof(float) ? ((const float *)numbers)[at] : ((const double *)numbers)[at];
}

static inline void put_number(char *numbers, int size, ptrdiff_t at, double value)
{
    if (size == sizeof(float))
        ((float *)numbers)[at] = (float)value;
    else
        ((double *)numbers)[at] = value;
}

static inline int brick_extent(const Brick *brick, int axis)
{
    return box_extent(brick->box, axis);
}

static inline ptrdiff_t brick_lines(const Brick *brick, int ghosts)
{
    return (ptrdiff_t)(brick_extent(brick, AXIS_I) + 2 * ghosts) *
           (brick_extent(brick, AXIS_J) + 2 * ghosts);
}

static inline ptrdiff_t line_number(const Brick *brick, int i, int j)
{
    return (ptrdiff_t)(i - brick->box.begin.at[AXIS_I]) * brick_extent(brick, AXIS_J) + j;
}

static inline ptrdiff_t padded_line(const Brick *brick, int i, int j)
{
    return (ptrdiff_t)(i + 1 - brick->box.begin.at[AXIS_I]) * (brick_extent(brick, AXIS_J) + 2) +
           j + 1;
}

static inline ptrdiff_t vector_bytes(const Brick *brick)
{
    return (ptrdiff_t)brick->lanes * brick->size;
}

typedef struct {
    int record, lane;
} Seat;

static inline Seat seat_of(const Brick *brick, int k)
{
    return (Seat){k % brick->shape.records, k / brick->shape.records};
}

/* Of the ghost at k = -1 or at the line's length, among spare records that begin at `first`. */
static inline Seat spare_seat(const Brick *brick, int first, int k)
{
    return (Seat){first + (k > 0) / brick->lanes, (k > 0) % brick->lanes};
}

/* Counts numbers from a line's first record. */
static inline ptrdiff_t seat_offset(const Brick *brick, Seat seat, int width, int value)
{
    return ((ptrdiff_t)seat.record * width + value) * brick->lanes + seat.lane;
}

static inline int state_records(const Brick *brick)
{
    return brick->shape.records + brick->spare_records;
}

/* Of a line that has end records. */
static inline int records_with_ends(const Brick *brick) { return state_records(brick) + 2; }

static inline ptrdiff_t state_line_bytes(const Brick *brick)
{
    return vector_bytes(brick) * MOMENTS * state_records(brick);
}

/* Whether kernels can work on the state where it lies. */
static inline bool is_tiled(const Brick *brick)
{
    return brick->layout == LAYOUT3_TILED || (brick->layout == LAYOUT3_AOS && brick->lanes == 1);
}

/* Of a seat's first number, in the whole state. */
static inline ptrdiff_t state_offset(const Brick *brick, int i, int j, Seat seat)
{
    const ptrdiff_t vector = padded_line(brick, i, j) * state_records(brick) + seat.record;
    if (brick->layout == LAYOUT3_TILED)
        return vector * brick->lanes * MOMENTS + seat.lane;
    return (vector * brick->lanes + seat.lane) * (brick->layout == LAYOUT3_AOS ? MOMENTS : 1);
}

/* Of a real cell, or of a ghost. */
static inline ptrdiff_t cell_offset(const Brick *brick, Index cell)
{
    const int k = cell.at[AXIS_K];
    const bool is_past_end = k < 0 || k >= brick_extent(brick, AXIS_K);
    return state_offset(brick, cell.at[AXIS_I], cell.at[AXIS_J],
                        is_past_end ? spare_seat(brick, brick->shape.records, k)
                                    : seat_of(brick, k));
}

static inline void read_moments(const Brick *brick, ptrdiff_t offset, double moments[MOMENTS])
{
    for (int value = 0; value < MOMENTS; value++)
        moments[value] = get_number(brick->fields[FIELD_STATE].bytes, brick->size,
                                    offset + value * brick->value_step);
}

/* Of any field but the state, in bytes. */
static inline ptrdiff_t field_offset(const Brick *brick, Field3 field, int i, int j)
{
    return line_number(brick, i, j) * brick->shape.records * field3_width(field) *
           vector_bytes(brick);
}

/* NULL if the field is absent. */
static inline char *field_line(const Brick *brick, Field3 field, int i, int j)
{
    char *all = brick->fields[field].bytes;
    return all ? all + field_offset(brick, field, i, j) : NULL;
}

/* The first record after the end record. */
static inline char *geometry_line(const Brick *brick, int i, int j)
{
    return brick->geometry.bytes + brick->shape.geometry_step +
           (i + 1 - brick->box.begin.at[AXIS_I]) * brick->geometry_line_step[AXIS_I] +
           (j + 1) * brick->geometry_line_step[AXIS_J];
}

/* Sets the sizes, and allocates nothing. */
Brick brick_shaped(const Domain *domain, int block, const LineKernels *kernels, Layout3 layout);
size_t brick_field_bytes(const Brick *brick, Field3 field);
bool pages_claim(Pages *pages, size_t size);
/* For memory that is swept again and again, which pays for a huge page unless it is tiny. */
bool pages_claim_dense(Pages *pages, size_t size);
void pages_release(Pages *pages);
void brick_free(Brick *brick);

/* Between a copy of the state and one line in the tiled layout. */
void brick_get_line(const Brick *brick, const char *state, int i, int j, char *line);
void brick_put_line(const Brick *brick, char *state, int i, int j, const char *line);

#endif
