/* Where a cell's values live within a row. */
#ifndef CURVLB_LAYOUTS_LAYOUT_H
#define CURVLB_LAYOUTS_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    LAYOUT_AOS,  /* [i][j][value] */
    LAYOUT_SOA,  /* [value][i][j], a plane of rows at a time */
    LAYOUT_TILED /* the same within each tile of columns */
} Layout;

enum {
    LINE_BYTES = 64, /* a cache line, which is also the widest vector */
    /* From one value of a cell to the next, except in AoS. It is a constant so that a kernel needs
     * one pointer per row instead of one per value. The 69 spreads a row over all of a cache's
     * sets. */
    PLANE_BYTES = (4096 + 69) * LINE_BYTES,
    LONGEST_ROW = 32000 /* columns that fit in a plane, with the widest margins */
};

/* A row is known by the address of its first cell's first value. All steps are in bytes. */
typedef struct {
    int values;
    ptrdiff_t size; /* of one value: a double or a float */
    ptrdiff_t cell_step, value_step;
} RowShape;

typedef uint32_t ValueSet; /* a bit for each value of a cell */

static inline ValueSet first_values(int count) { return ((ValueSet)1 << count) - 1; }

static inline ptrdiff_t offset_in_row(RowShape shape, int column, int value)
{
    return column * shape.cell_step + value * shape.value_step;
}

static inline double read_number(const char *address, ptrdiff_t size)
{
    return size == sizeof(double) ? *(const double *)address : *(const float *)address;
}

static inline void write_number(char *address, ptrdiff_t size, double number)
{
    if (size == sizeof(double))
        *(double *)address = number;
    else
        *(float *)address = (float)number;
}

static inline double read_value(RowShape shape, const char *row, int column, int value)
{
    return read_number(row + offset_in_row(shape, column, value), shape.size);
}

static inline void write_value(RowShape shape, char *row, int column, int value, double number)
{
    write_number(row + offset_in_row(shape, column, value), shape.size, number);
}

/* Rows of one shape in one allocation. Each has room for whole vectors, and for three ghost cells
 * at either end. Except in AoS, one more vector can be read past its end. */
typedef struct {
    RowShape shape;
    ptrdiff_t first_row, row_step;
    ptrdiff_t rows_per_plane;
    size_t bytes, untouched_bytes; /* the last planes have room for more rows */
} RowBlock;

RowBlock layout_row_block(Layout layout, int values, ptrdiff_t size, int columns, ptrdiff_t rows);

static inline char *row_in_block(RowBlock block, char *memory, ptrdiff_t row)
{
    return memory + block.first_row + row % block.rows_per_plane * block.row_step +
           row / block.rows_per_plane * block.shape.values * PLANE_BYTES;
}

/* A block's memory, and a table of its rows. The table has one entry more, which is safe to
 * prefetch. */
typedef struct {
    char *memory, **rows;
    size_t bytes;
} RowStore;

/* Free it even if it fails. */
bool row_store_create(RowBlock block, ptrdiff_t rows, RowStore *store);
void row_store_free(RowStore store);

/* Copies some values of a few cells, `bytes` for each, between a row that is not AoS and a packed
 * array. */
void layout_pack(char *packed, const char *cells, ValueSet values, ptrdiff_t bytes);
void layout_unpack(char *cells, const char *packed, ValueSet values, ptrdiff_t bytes);
/* The same for every value of `count` cells, in any layout. One cell's values end up side by side.
 */
void layout_pack_cells(RowShape shape, char *packed, const char *cells, int count);
void layout_unpack_cells(RowShape shape, char *cells, const char *packed, int count);
/* Copies every value of `count` cells. The addresses are those of the first cells. */
void layout_copy_cells(RowShape shape, char *to, const char *from, int count);
/* The same for `bytes` of each of some values. Not for AoS. */
void layout_copy_values(char *to, const char *from, ValueSet values, ptrdiff_t bytes);

#endif
