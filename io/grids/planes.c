#include "io/grids/planes.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { X, Y, Z };

static double coordinate_at(const Volume *v, const Plane *plane, int c, int i, int j, int k)
{
    return c >= v->coordinates
               ? 0
               : v->numbers[c * v->step[FILE_AXES] + i * v->step[plane->index[AXIS_I]] +
                            j * v->step[plane->index[AXIS_J]] + k * v->step[plane->thin]];
}

/* Of each coordinate. */
typedef struct {
    double span[3], size[3]; /* in the first plane */
    double stray[3];         /* the most that another plane differs from the first */
} Extent;

static clb_status measure(const Volume *v, const Plane *plane, Extent *extent, clb_error *error)
{
    for (int c = 0; c < 3; c++) {
        double low = INFINITY, high = -INFINITY, stray = 0;
        for (int j = 0; j <= plane->block.cells[AXIS_J]; j++)
            for (int i = 0; i <= plane->block.cells[AXIS_I]; i++) {
                const double first = coordinate_at(v, plane, c, i, j, 0);
                low = first < low ? first : low;
                high = first > high ? first : high;
                for (int k = 0; k < v->vertices[plane->thin]; k++) {
                    const double value = coordinate_at(v, plane, c, i, j, k);
                    if (!isfinite(value))
                        return FAIL(error, CLB_BAD_INPUT,
                                    "%c is %g at vertex (%d, %d), counting from 0.", "xyz"[c],
                                    value, i, j);
                    stray = worse(stray, fabs(value - first));
                }
            }
        extent->span[c] = high - low;
        extent->size[c] = fabs(high);
        extent->stray[c] = stray;
    }
    return CLB_OK;
}

Plane plane_across(const int n[FILE_AXES], int thin)
{
    Plane plane = {.vertices = {n[0], n[1], n[2]},
                   .thin = thin,
                   .index = {thin == 0, thin == 2 ? 1 : 2},
                   .flat = Z};
    for (int axis = 0; axis < AXES; axis++)
        plane.block.cells[axis] = n[plane.index[axis]] - 1;
    return plane;
}

int thinnest_index(const int vertices[FILE_AXES])
{
    int thinnest = 2;
    for (int index = 1; index >= 0; index--)
        thinnest = vertices[index] < vertices[thinnest] ? index : thinnest;
    return thinnest;
}

/* Whether the volume is copies of one flat plane along the file's index `thin`. */
static clb_status try_index(const Volume *v, int thin, Plane *plane, clb_error *error)
{
    const int *n = v->vertices;
    *plane = plane_across(n, thin);
    Extent e;
    TRY(measure(v, plane, &e, error));
    for (int c = Y; c >= X && v->coordinates == 3; c--)
        plane->flat = e.span[c] < e.span[plane->flat] ? c : plane->flat;
    const int a = (plane->flat + 1) % 3, b = (plane->flat + 2) % 3;
    const double narrower = fmin(e.span[a], e.span[b]), stray = fmax(e.stray[a], e.stray[b]);
    const bool tilted = e.span[plane->flat] > 1e-5 * narrower + FLT_EPSILON * e.size[plane->flat];
    const bool differs = stray > 1e-5 * fmax(e.span[a], e.span[b]);
    if (n[thin] > 2 && (tilted || differs || narrower == 0))
        return FAIL(
            error, CLB_BAD_INPUT,
            "it has %d x %d x %d vertices, and its planes are not copies of one. 3D grids are "
            "not supported: export one plane.",
            n[0], n[1], n[2]);
    if (tilted)
        return FAIL(error, CLB_BAD_INPUT,
                    "it spans %g in x, %g in y and %g in z. Tilted or curved surfaces are not "
                    "supported: turn the grid into a coordinate plane.",
                    e.span[X], e.span[Y], e.span[Z]);
    if (differs)
        return FAIL(
            error, CLB_BAD_INPUT,
            "its two planes differ by up to %g. Wedges and other 3D grids are not supported: "
            "export one plane.",
            stray);
    return CLB_OK;
}

/* A Cartesian box is copies of a plane along every index, so x-y is preferred among many planes. */
static clb_status find_plane(const Volume *v, Plane *plane, clb_error *error)
{
    const int thinnest = thinnest_index(v->vertices);
    clb_status status = try_index(v, thinnest, plane, error);
    for (int index = 2; index >= 0 && v->vertices[thinnest] > 1; index--) {
        Plane other;
        const bool may_improve =
            status != CLB_OK || (v->vertices[thinnest] > 2 && plane->flat != Z);
        if (may_improve && index != thinnest && try_index(v, index, &other, NULL) == CLB_OK &&
            (status != CLB_OK || other.flat == Z) &&
            (v->vertices[thinnest] > 2 || v->vertices[index] > 2))
            *plane = other, status = CLB_OK;
    }
    return status;
}

static clb_status take_vertices(const Volume *volume, Plane *plane, clb_error *error)
{
    Block *block = &plane->block;
    const size_t count = ((size_t)block->cells[AXIS_I] + 1) * ((size_t)block->cells[AXIS_J] + 1);
    if (!(block->vertices = malloc(count * sizeof(Point))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for %zu vertices.", count);
    for (int i = 0; i <= block->cells[AXIS_I]; i++)
        for (int j = 0; j <= block->cells[AXIS_J]; j++)
            *vertex_at(block, i, j) =
                (Point){coordinate_at(volume, plane, plane->flat == X ? Y : X, i, j, 0),
                        coordinate_at(volume, plane, plane->flat == Z ? Y : Z, i, j, 0)};
    return CLB_OK;
}

clb_status plane_of_volume(const Volume *volume, Plane *plane, clb_error *error)
{
    TRY(find_plane(volume, plane, error));
    return take_vertices(volume, plane, error);
}

clb_status plane_of_slab(const Volume *volume, int thin, Plane *plane, clb_error *error)
{
    TRY(try_index(volume, thin, plane, error));
    return take_vertices(volume, plane, error);
}

double plane_share_folded(const Plane *plane)
{
    const Block *block = &plane->block;
    double left = 0, right = 0;
    for (int i = 0; i < block->cells[AXIS_I]; i++)
        for (int j = 0; j < block->cells[AXIS_J]; j++) {
            const Point *low = vertex_at(block, i, j), *high = vertex_at(block, i + 1, j);
            const double first = cross(minus(high[0], low[0]), minus(low[1], low[0]));
            const double last = cross(minus(low[1], high[1]), minus(high[0], high[1]));
            left += first < 0 && last < 0;
            right += first > 0 && last > 0;
        }
    return 1 - fmax(left, right) / fmax((double)cells_in(block), 1);
}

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

clb_status grid_file_blame(const GridFile *grid, int block, clb_status status, clb_error *error)
{
    if (status == CLB_OK || !error)
        return status;
    if (grid->count > 1 && block > 0)
        return FAIL(error, status, "%s: block %d: %s", grid->path, block, error->message);
    return FAIL(error, status, "%s: %s", grid->path, error->message);
}

clb_status grid_file_begin_mesh(GridFile *grid, clb_error *error)
{
    for (int b = 0; b < grid->count; b++)
        if (grid->planes[b].flat != grid->planes->flat)
            return FAIL(
                error, CLB_BAD_INPUT,
                "%s: block %d lies in another plane than block 1. 3D grids are not supported.",
                grid->path, b + 1);
    clb_size *sizes = calloc((size_t)grid->count + 1, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory for the mesh.", grid->path);
    for (int b = 0; b < grid->count; b++)
        sizes[b] =
            (clb_size){grid->planes[b].block.cells[AXIS_I], grid->planes[b].block.cells[AXIS_J], 1};
    const clb_status status =
        clb_mesh_begin_shared(grid->team, grid->count, sizes, &grid->mesh, error);
    for (int b = 0; b < grid->count && status == CLB_OK && !grid->team; b++) {
        Block *block = &grid->planes[b].block;
        memcpy(clb_mesh_vertices_to_fill(grid->mesh, b + 1), block->vertices,
               ((size_t)sizes[b].i + 1) * ((size_t)sizes[b].j + 1) * sizeof(Point));
        free(block->vertices);
        block->vertices = NULL;
    }
    free(sizes);
    return grid_file_blame(grid, 0, status, error);
}

clb_status grid_file_name_patch(GridFile *grid, int block, const int from[FILE_AXES],
                                const int to[FILE_AXES], const char *name, const char *kind,
                                clb_error *error)
{
    /* It must serve in a section's heading and in a file's name. */
    char plain[40];
    snprintf(plain, sizeof plain, "%s", name);
    for (char *c = plain; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("_-.", *c))
            *c = '_';
    const Plane *plane = &grid->planes[block - 1];
    for (int axis = 0; axis < AXES; axis++) {
        const int across = plane->index[axis], along = plane->index[1 - axis];
        if (from[across] != to[across])
            continue;
        if (from[across] != 1 && from[across] != plane->vertices[across])
            return FAIL(error, CLB_BAD_INPUT,
                        "the boundary %s lies inside block %d, not on a side.", plain, block);
        return clb_mesh_name_part(
            grid->mesh, plain, kind,
            (clb_range){block, side_at(axis, from[across] == 1), from[along], to[along]}, error);
    }
    return CLB_OK;
}
