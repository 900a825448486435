/* A named field of one block, fetched a slab of rows at a time, so that no output needs an array
 * over the whole mesh. */
#ifndef CURVLB_IO_FIELDS_FIELD_ROWS_H
#define CURVLB_IO_FIELDS_FIELD_ROWS_H

#include "base/block.h"
#include "curvlb.h"

typedef struct {
    clb_solver *solver;
    int block; /* from 1 */
    const char *name;
    int components;
    Range held;
    double *values;
} FieldRows;

/* The caller frees `values` when it is done, even after a failure. */
static inline FieldRows field_rows(clb_solver *solver, int block, const char *name)
{
    return (FieldRows){solver, block, name, clb_field_components(solver, name), {0, 0}, NULL};
}

/* The row lasts until the next call. Cheapest in rising order. */
clb_status field_rows_get(FieldRows *rows, int i, const double **row, clb_error *error);

/* The cells of a row, which is all those of one i. */
static inline int row_cells(const clb_mesh *mesh, int block)
{
    const clb_size size = clb_mesh_size(mesh, block);
    return size.j * (clb_mesh_dimensions(mesh) == 3 ? size.k : 1);
}

static inline size_t row_vertices(const clb_mesh *mesh, int block)
{
    const clb_size size = clb_mesh_size(mesh, block);
    return ((size_t)size.j + 1) * (clb_mesh_dimensions(mesh) == 3 ? (size_t)size.k + 1 : 1);
}

/* Like clb_mesh_get_vertices, with a number for each dimension. */
clb_status vertex_rows_get(const clb_mesh *mesh, int block, int first, int rows, double *numbers,
                           clb_error *error);

/* A field of a boundary's faces, in an array that the caller frees even if this fails. */
clb_status face_field_get(clb_solver *solver, const char *boundary, const char *name,
                          double **values, clb_error *error);

#endif
