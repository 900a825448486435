#include "io/fields/field_rows.h"

#include "base/error.h"

#include <stdlib.h>

clb_status field_rows_get(FieldRows *rows, int i, const double **row, clb_error *error)
{
    /* A derived field reads the rows round a slab too, so a slab must not be thin. */
    const int slab_cells = 1 << 14, least_rows = 16;
    const clb_size size = clb_mesh_size(clb_solver_mesh(rows->solver), rows->block);
    const int height = min_int(max_int(slab_cells / size.j, least_rows), size.i);
    const size_t length = (size_t)size.j * (size_t)rows->components;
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
