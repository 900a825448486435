/* Gmsh and SU2 files. An input with pairs of form feeds is instead the files of a polyMesh. */
#include "curvlb_io.h"
#include "tests/fuzz/input.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static const char *saved_as_polymesh(const uint8_t *bytes, size_t size)
{
    static const char *const names[] = {"polyMesh/points", "polyMesh/faces", "polyMesh/owner",
                                        "polyMesh/neighbour", "polyMesh/boundary"};
    mkdir("polyMesh", 0700);
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        const uint8_t *end = memmem(bytes, size, "\f\f", 2);
        const size_t length = end ? (size_t)(end - bytes) : size;
        const int file = open(names[k], O_WRONLY | O_CREAT, 0600);
        if (file < 0 || write(file, bytes, length) != (ssize_t)length ||
            ftruncate(file, (off_t)length) != 0)
            abort();
        close(file);
        bytes += length + (end ? 2 : 0), size -= length + (end ? 2 : 0);
    }
    return "polyMesh";
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *path =
        memmem(bytes, size, "\f\f", 2) ? saved_as_polymesh(bytes, size) : saved(bytes, size);
    clb_mesh *mesh = NULL;
    clb_error error = {""};
    if (clb_read_grid(path, NULL, &mesh, NULL, &error) != CLB_OK &&
        (mesh || strstr(error.message, path) != error.message))
        abort();
    clb_mesh_destroy(mesh);
    return 0;
}
