#include "io/fields/field_rows.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

clb_status field_rows_get(FieldRows *rows, int i, const double **row, clb_error *error)
{
    /* A derived field reads the rows round a slab too, so a slab must not be thin. */
    const clb_mesh *mesh = clb_solver_mesh(rows->solver);
    const int slab_cells = 1 << 14, least_rows = clb_mesh_dimensions(mesh) == 3 ? 8 : 16;
    const clb_size size = clb_mesh_size(mesh, rows->block);
    const int cells = row_cells(mesh, rows->block);
    const int height = min_int(max_int(slab_cells / cells, least_rows), size.i);
    const size_t length = (size_t)cells * (size_t)rows->components;
    if (!rows->values && !(rows->values = calloc((size_t)height * length, sizeof(double))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d rows of the %s.", height, rows->name);
    if (!contains(rows->held, i)) {
        const Range slab = {i, min_int(i + height, size.i)};
        rows->held = (Range){0, 0};
        TRY(clb_get_field(rows->solver, rows->block, rows->name, i, length_of(slab), rows->values,
                          error));
        rows->held = slab;
    }
    *row = rows->values + (size_t)(i - rows->held.begin) * length;
    return CLB_OK;
}

clb_status vertex_rows_get(const clb_mesh *mesh, int block, int first, int rows, double *numbers,
                           clb_error *error)
{
    if (clb_mesh_dimensions(mesh) == 2)
        return clb_mesh_get_vertices(mesh, block, first, rows, (clb_point *)numbers, error);
    const size_t length = 3 * row_vertices(mesh, block);
    memcpy(numbers, clb_mesh_coordinates(mesh, block) + (size_t)first * length,
           (size_t)rows * length * sizeof *numbers);
    return CLB_OK;
}

clb_status face_field_get(clb_solver *solver, const char *boundary, const char *name,
                          double **values, clb_error *error)
{
    const size_t faces = (size_t)clb_boundary_faces(solver, boundary);
    *values = calloc(faces * (size_t)clb_face_field_components(solver, name) + 1, sizeof **values);
    return *values ? clb_get_face_field(solver, boundary, name, *values, error)
                   : FAIL(error, CLB_NO_MEMORY, "no memory for the faces of %s.", boundary);
}
