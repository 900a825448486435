#include "curvlb_io.h"
#include "mesh/mesh.h"
#include "tests/fuzz/input.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path = saved(bytes, size);
    clb_mesh *mesh = NULL;
    clb_error error = {""};
    if (clb_read_grid(path, NULL, &mesh, NULL, &error) != CLB_OK) {
        if (mesh || strstr(error.message, path) != error.message)
            abort();
        return 0;
    }
    const size_t vertices =
        (size_t)(mesh->blocks->cells[AXIS_I] + 1) * (size_t)(mesh->blocks->cells[AXIS_J] + 1);
    for (size_t k = 0; k < vertices; k++)
        if (!isfinite(mesh->blocks->vertices[k].x) || !isfinite(mesh->blocks->vertices[k].y))
            abort();
    if (vertices > 2 * size) /* a small file must not take much memory */
        abort();
    clb_mesh_destroy(mesh);
    return 0;
}
