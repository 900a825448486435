#include "io/grids/grid_file.h"

#include "io/cells/meshing.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

clb_status grid_file_expect(GridFile *grid, int blocks, clb_error *error)
{
    if (blocks < 1 || blocks > CLB_MOST_BLOCKS)
        return FAIL(error, CLB_BAD_INPUT, "%s: it holds %d blocks, and a mesh has 1 to %d.",
                    grid->path, blocks, CLB_MOST_BLOCKS);
    if (!(grid->planes = calloc((size_t)blocks, sizeof(Plane))))
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for %d blocks.", grid->path, blocks);
    grid->count = blocks;
    return CLB_OK;
}

clb_status grid_file_take(GridFile *grid, const Volume *volume, Plane *plane, clb_error *error)
{
    if (grid->dimensions == INDICES)
        return solid_of_volume(volume, plane, error);
    const clb_status status = plane_of_volume(volume, plane, error);
    grid->seems_3d =
        status == CLB_BAD_INPUT && volume->vertices[thinnest_index(volume->vertices)] > 1;
    return status;
}

clb_status grid_file_blame(const GridFile *grid, int block, clb_status status, clb_error *error)
{
    if (status == CLB_OK || !error)
        return status;
    if (grid->count > 1 && block > 0)
        return FAIL(error, status, "%s: block %d: %s", grid->path, block, error->message);
    return FAIL(error, status, "%s: %s", grid->path, error->message);
}

void grid_file_note(GridFile *grid, Note kind, const char *format, ...)
{
    if (*grid->notes[kind].message)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(grid->notes[kind].message, sizeof grid->notes[kind].message, format, arguments);
    va_end(arguments);
}

static void note_planes(GridFile *grid)
{
    const Plane *worst = grid->planes;
    for (const Plane *plane = grid->planes; plane < grid->planes + grid->count; plane++) {
        worst = plane->drift > worst->drift ? plane : worst;
        if (plane->vertices[plane->thin] > plane->vertices[thinnest_index(plane->vertices)])
            grid_file_note(
                grid, NOTE_PLANE,
                "Block %d has %d x %d x %d vertices, and is read as %d copies of a plane "
                "along %c. If another plane was meant, export that one alone. For a 3D flow, set "
                "dimensions = 3.",
                (int)(plane - grid->planes) + 1, plane->vertices[0], plane->vertices[1],
                plane->vertices[2], plane->vertices[plane->thin], "ijk"[plane->thin]);
    }
    if (worst->drift > 0)
        grid_file_note(grid, NOTE_DRIFT,
                       "Block %d departs from copies of one flat plane by up to %.2g%% of a cell. "
                       "The first plane is used.",
                       (int)(worst - grid->planes) + 1, 100 * worst->drift);
}

/* Blocks that are each copies of a plane may still lie across or above each other. */
static clb_status check_one_plane(GridFile *grid, clb_error *error)
{
    const double *first = grid->planes->heights, depth = first[1] - first[0];
    for (int b = 1; b < grid->count; b++) {
        const Plane *plane = &grid->planes[b];
        const double *own = plane->heights,
                     shared = fmin(own[1], first[1]) - fmax(own[0], first[0]);
        const bool are_deep = depth > 0 && own[1] > own[0];
        if (plane->flat != grid->planes->flat ||
            (are_deep && shared < 1e-6 * depth && grid->dimensions != AXES)) {
            grid->seems_3d = are_deep;
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: block %d lies in another plane than block 1. A 2D grid lies in one.",
                        grid->path, b + 1);
        }
        if (are_deep && shared < 0.99 * fmax(depth, own[1] - own[0]))
            grid_file_note(grid, NOTE_DEPTHS,
                           "Blocks 1 and %d differ in depth, which a 2D flow ignores. For a 3D "
                           "flow, set dimensions = 3.",
                           b + 1);
    }
    note_planes(grid);
    return CLB_OK;
}

clb_status grid_file_begin_mesh(GridFile *grid, clb_error *error)
{
    const int dimensions = axes_of(&grid->planes->block);
    if (dimensions == AXES)
        TRY(check_one_plane(grid, error));
    clb_size *sizes = calloc((size_t)grid->count + 1, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for the mesh.", grid->path);
    for (int b = 0; b < grid->count; b++) {
        const int *cells = grid->planes[b].block.cells;
        sizes[b] = (clb_size){cells[AXIS_I], cells[AXIS_J], cells[AXIS_K]};
    }
    const clb_status status =
        clb_mesh_begin_nd(grid->team, dimensions, grid->count, sizes, &grid->mesh, error);
    for (int b = 0; b < grid->count && status == CLB_OK && !grid->team; b++) {
        const Block *block = &grid->planes[b].block;
        memcpy(clb_mesh_coordinates(grid->mesh, b + 1),
               block->is_3d ? (void *)block->points : (void *)block->vertices,
               (size_t)(box_count(vertex_box(block)) * dimensions) * sizeof(double));
        plane_free(&grid->planes[b]);
    }
    free(sizes);
    return grid_file_blame(grid, 0, status, error);
}

clb_status grid_file_finish_mesh(GridFile *grid, clb_error *error)
{
    if (grid->cells.noun) {
        TRY(mesh_of_cells(&grid->cells, grid->dimensions, &grid->mesh, error));
    } else {
        TRY(clb_team_agree(grid->team, patches_before_joins(grid, error), error));
        TRY(clb_mesh_finish(grid->mesh, error));
    }
    clb_status status = patches_after_joins(grid, error);
    for (int kind = 0; kind < NOTES && status == CLB_OK; kind++)
        if (*grid->notes[kind].message)
            status = clb_mesh_add_note(grid->mesh, grid->notes[kind].message, error);
    return clb_team_agree(grid->team, status, error);
}
