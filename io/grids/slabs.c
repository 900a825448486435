#include "io/grids/slabs.h"

#include <stdlib.h>
#include <string.h>

clb_status slab_note_size(GridFile *grid, int block, const int vertices[FILE_AXES])
{
    const int thin = thinnest_index(vertices);
    grid->planes[block - 1] = plane_across(vertices, thin);
    return vertices[thin] <= 2 ? CLB_OK : CLB_BAD_INPUT;
}

Slab slab_of(const GridFile *grid, int block)
{
    const Plane *plane = &grid->planes[block - 1];
    const clb_rows own = clb_mesh_own_rows(grid->mesh, block);
    Slab slab = {.count = own.count > 0};
    for (int k = 0; k < FILE_AXES; k++) {
        slab.first[k] = k == plane->index[AXIS_I] ? own.first : 0;
        slab.vertices[k] = k == plane->index[AXIS_I] ? own.count + 1 : plane->vertices[k];
        slab.count *= slab.vertices[k];
    }
    return slab;
}

clb_status slab_take(GridFile *grid, int block, int coordinates, const double *numbers)
{
    const Slab slab = slab_of(grid, block);
    const int *n = slab.vertices;
    Plane *whole = &grid->planes[block - 1], part = {0};
    const Volume volume = {
        {n[0], n[1], n[2]}, coordinates, numbers, {1, n[0], (ptrdiff_t)n[0] * n[1], slab.count}};
    const bool is_sound = plane_of_slab(&volume, whole->thin, &part, NULL) == CLB_OK &&
                          part.drift == 0 && plane_share_folded(&part) < 0.02;
    if (is_sound) {
        const size_t line = (size_t)part.block.cells[AXIS_J] + 1;
        memcpy(clb_mesh_vertices_to_fill(grid->mesh, block) +
                   line * (size_t)slab.first[whole->index[AXIS_I]],
               part.block.vertices, line * ((size_t)part.block.cells[AXIS_I] + 1) * sizeof(Point));
        whole->flat = part.flat;
    }
    free(part.block.vertices);
    return is_sound ? CLB_OK : CLB_BAD_INPUT;
}

bool slabs_agree(GridFile *grid, clb_status status)
{
    const uint64_t doubt = 1 << FILE_AXES;
    uint64_t flats = status == CLB_OK ? 0 : doubt;
    for (int b = 0; status == CLB_OK && b < grid->count; b++)
        flats |= slab_of(grid, b + 1).count > 0 ? 1U << grid->planes[b].flat : 0;
    clb_team_combine(grid->team, CLB_OR, &flats, 1);
    if (flats >= doubt || __builtin_popcountll(flats) != 1)
        return false;
    clb_team_broadcast(grid->team, &grid->flavour, sizeof grid->flavour);
    return true;
}
