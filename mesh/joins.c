/* TRANSITIONAL: finds seams only. */
#include "base/error.h"
#include "mesh/mesh.h"

#include <stdlib.h>

clb_status joins_find(clb_mesh *mesh, clb_error *error)
{
    mesh->joins = calloc((size_t)mesh->block_count * AXES, sizeof *mesh->joins);
    mesh->free_ranges = calloc((size_t)mesh->block_count * SIDES, sizeof *mesh->free_ranges);
    if (!mesh->joins || !mesh->free_ranges)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the joins.");
    for (int b = 0; b < mesh->block_count; b++)
        for (int axis = 0; axis < AXES; axis++) {
            const int last = mesh->blocks[b].cells[1 - axis] + 1;
            const clb_range low = {b + 1, side_at(axis, true), 1, last};
            const clb_range high = {b + 1, side_at(axis, false), 1, last};
            if (block_has_seam(&mesh->blocks[b], axis)) {
                mesh->joins[mesh->join_count++] = (clb_join){low, high};
                continue;
            }
            mesh->free_ranges[mesh->free_count++] = low;
            mesh->free_ranges[mesh->free_count++] = high;
        }
    return CLB_OK;
}
