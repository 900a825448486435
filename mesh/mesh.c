#include "mesh/mesh.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>

const char *const clb_side_names[SIDES] = {"imin", "imax", "jmin", "jmax"};

clb_status clb_mesh_allocate(int cells_i, int cells_j, clb_mesh **mesh, clb_error *error)
{
    *mesh = NULL;
    char what[64];
    snprintf(what, sizeof what, "a mesh of %d x %d cells", cells_i, cells_j);
    if (min_int(cells_i, cells_j) < 1 || max_int(cells_i, cells_j) > MOST_CELLS_PER_AXIS)
        return FAIL(error, CLB_BAD_INPUT, "%s is not possible: each way needs 1 to %d cells.", what,
                    MOST_CELLS_PER_AXIS);
    const size_t count = ((size_t)cells_i + 1) * ((size_t)cells_j + 1);
    TRY(clb_memory_check((double)(count * sizeof(Point)), what, error));
    clb_mesh *made = malloc(sizeof *made);
    Point *vertices = calloc(count, sizeof *vertices);
    if (!made || !vertices) {
        free(made);
        free(vertices);
        return FAIL(error, CLB_NO_MEMORY, "no memory for %s.", what);
    }
    *made = (clb_mesh){{cells_i, cells_j}, vertices};
    *mesh = made;
    return CLB_OK;
}

clb_status clb_mesh_create(int vertices_i, int vertices_j, const double *x, const double *y,
                           clb_mesh **mesh, clb_error *error)
{
    if (!x || !y || !mesh)
        return FAIL(error, CLB_BAD_INPUT, "clb_mesh_create: x, y and mesh must not be NULL.");
    *mesh = NULL;
    if (vertices_i < 2 || vertices_j < 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "%d x %d vertices make no cell: each way needs 2 or more.", vertices_i,
                    vertices_j);
    TRY(clb_mesh_allocate(vertices_i - 1, vertices_j - 1, mesh, error));
    for (ptrdiff_t k = 0; k < (ptrdiff_t)vertices_i * vertices_j; k++) {
        if (!isfinite(x[k]) || !isfinite(y[k])) {
            clb_mesh_destroy(*mesh);
            *mesh = NULL;
            return FAIL(error, CLB_BAD_INPUT,
                        "vertex (%td, %td) is at (%g, %g): not a finite point.", k / vertices_j,
                        k % vertices_j, x[k], y[k]);
        }
        (*mesh)->vertices[k] = (Point){x[k], y[k]};
    }
    return CLB_OK;
}

clb_status clb_mesh_from_map(int cells_i, int cells_j, MeshMap *map, const void *context,
                             clb_mesh **mesh, clb_error *error)
{
    TRY(clb_mesh_allocate(cells_i, cells_j, mesh, error));
    for (int i = 0; i <= cells_i; i++)
        for (int j = 0; j <= cells_j; j++)
            *vertex_at(*mesh, i, j) = map(context, (double)i / cells_i, (double)j / cells_j);
    return CLB_OK;
}

void clb_mesh_destroy(clb_mesh *mesh)
{
    if (mesh)
        free(mesh->vertices);
    free(mesh);
}

bool clb_mesh_has_seam(const clb_mesh *mesh, int axis)
{
    /* Wide enough for a seam written in single precision or with six digits. */
    const double share_of_a_cell = 1e-2;
    const int last = mesh->cells[axis];
    for (int along = 0; along <= mesh->cells[1 - axis]; along++) {
        const Point first = vertex_on(mesh, axis, 0, along);
        const double gap = norm(minus(vertex_on(mesh, axis, last, along), first));
        const double cell = norm(minus(vertex_on(mesh, axis, 1, along), first));
        if (!(gap < share_of_a_cell * cell))
            return false;
    }
    return true;
}
