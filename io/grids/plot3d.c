#include "io/grids/plot3d.h"

#include "io/grids/plot3d_source.h"

#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static const double most_file_bytes = 256e9, most_vertices = 1e9;
enum { CHUNK = 512, X = 0, Y = 1, Z = 2 };

typedef struct {
    Source source;
    Plot3dHeader header;
    int thin;        /* the file's index that counts planes */
    int index[AXES]; /* the file's indices that become i and j */
    int flat;        /* the coordinate that is dropped */
    clb_mesh *mesh;
    double low[3], high[3]; /* of each coordinate, in the first plane */
    double mismatch;        /* the most that the second plane strays from the first */
    int64_t blanked;
    int first_blanked[AXES];
} Grid;

static clb_status read_numbers(Grid *grid, bool reals, int count, double *numbers, clb_error *error)
{
    if (grid->source.storage == STORED_AS_TEXT)
        return plot3d_read_text(&grid->source, count, numbers, error);
    return plot3d_read_binary(&grid->source, reals ? grid->header.real_bytes : 0, count, numbers,
                              error);
}

static clb_status take_coordinate(Grid *grid, int coordinate, const int at[3], double value,
                                  clb_error *error)
{
    const int i = at[grid->index[AXIS_I]], j = at[grid->index[AXIS_J]];
    if (!isfinite(value))
        return FAIL(error, CLB_BAD_INPUT, "%s: %c is %g at vertex (%d, %d), counting from 0.",
                    grid->source.path, "xyz"[coordinate], value, i, j);
    const bool first_plane = at[grid->thin] == 0;
    if (first_plane && value < grid->low[coordinate])
        grid->low[coordinate] = value;
    if (first_plane && value > grid->high[coordinate])
        grid->high[coordinate] = value;
    if (coordinate == grid->flat)
        return CLB_OK;
    Point *vertex = vertex_at(grid->mesh, i, j);
    double *slot = coordinate == (grid->flat == X ? Y : X) ? &vertex->x : &vertex->y;
    if (first_plane)
        *slot = value;
    else
        grid->mismatch = worse(grid->mismatch, fabs(value - *slot));
    return CLB_OK;
}

/* Only 0 blanks a vertex. Other values mark walls and joins, which the case file describes. */
static void take_iblank(Grid *grid, const int at[3], double value)
{
    if (value == 0 && grid->blanked++ == 0)
        for (int axis = 0; axis < AXES; axis++)
            grid->first_blanked[axis] = at[grid->index[axis]];
}

/* Arrays 0 to rank - 1 are the coordinates, and the next is iblank. */
static clb_status read_array(Grid *grid, int array, clb_error *error)
{
    const int *sizes = grid->header.vertices;
    const bool is_coordinate = array < grid->header.rank;
    int at[3] = {0};
    for (int64_t left = (int64_t)sizes[0] * sizes[1] * sizes[2]; left > 0; left -= CHUNK) {
        double numbers[CHUNK];
        const int count = left < CHUNK ? (int)left : CHUNK;
        TRY(read_numbers(grid, is_coordinate, count, numbers, error));
        for (int k = 0; k < count; k++) {
            if (is_coordinate)
                TRY(take_coordinate(grid, array, at, numbers[k], error));
            else
                take_iblank(grid, at, numbers[k]);
            for (int index = 0; index < 3 && ++at[index] == sizes[index]; index++)
                at[index] = 0;
        }
    }
    return CLB_OK;
}

static clb_status read_arrays(Grid *grid, int flat, clb_error *error)
{
    grid->flat = flat;
    grid->mismatch = 0;
    if (grid->source.storage == STORED_AS_TEXT)
        plot3d_rewind_text(&grid->source);
    else
        plot3d_rewind_binary(&grid->source);
    double sizes[4];
    TRY(read_numbers(grid, false, grid->header.block_count + grid->header.rank, sizes, error));
    for (int array = 0; array < grid->header.rank + grid->header.iblank; array++)
        TRY(read_array(grid, array, error));
    if (grid->blanked > 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: iblank is 0 at %" PRId64 " of its vertices, first at (%d, %d). Blanked "
                    "cells are not supported: export a mesh without holes or overlaps.",
                    grid->source.path, grid->blanked, grid->first_blanked[AXIS_I],
                    grid->first_blanked[AXIS_J]);
    return CLB_OK;
}

/* Reads x and y first, and reads again if the plane proves to be another: holding all three
 * coordinates would take half as much memory again. */
static clb_status read_plane(Grid *grid, clb_error *error)
{
    TRY(read_arrays(grid, Z, error));
    if (grid->header.rank == 2)
        return CLB_OK;
    double span[3];
    int flat = Z;
    for (int k = Z; k >= X; k--) {
        span[k] = grid->high[k] - grid->low[k];
        flat = span[k] < span[flat] ? k : flat;
    }
    const double tolerance = 1e-5 * fmin(span[(flat + 1) % 3], span[(flat + 2) % 3]);
    if (span[flat] > tolerance + FLT_EPSILON * fabs(grid->high[flat]))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it spans %g in x, %g in y and %g in z. Tilted or curved surfaces are not "
                    "supported: turn the grid into a coordinate plane.",
                    grid->source.path, span[X], span[Y], span[Z]);
    if (flat != Z)
        TRY(read_arrays(grid, flat, error));
    if (grid->mismatch > 1e-5 * fmax(span[X], fmax(span[Y], span[Z])))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: its two planes differ by up to %g. Wedges and other 3D grids are not "
                    "supported: export one plane.",
                    grid->source.path, grid->mismatch);
    return CLB_OK;
}

static clb_status allocate_plane(Grid *grid, clb_error *error)
{
    const int *sizes = grid->header.vertices;
    const char *path = grid->source.path;
    grid->thin = 2;
    for (int index = 1; index >= 0; index--)
        if (sizes[index] < sizes[grid->thin])
            grid->thin = index;
    if (sizes[grid->thin] > 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it has %d x %d x %d vertices. 3D grids are not supported: export one or "
                    "two planes.",
                    path, sizes[0], sizes[1], sizes[2]);
    grid->index[AXIS_I] = grid->thin == 0 ? 1 : 0;
    grid->index[AXIS_J] = grid->thin == 2 ? 1 : 2;
    const int along_i = sizes[grid->index[AXIS_I]], along_j = sizes[grid->index[AXIS_J]];
    if ((double)along_i * along_j > most_vertices)
        return FAIL(error, CLB_BAD_INPUT, "%s: %d x %d vertices are over the limit of %.0f.", path,
                    along_i, along_j, most_vertices);
    clb_error cause;
    const clb_status status = mesh_allocate(along_i - 1, along_j - 1, &grid->mesh, &cause);
    return status == CLB_OK ? CLB_OK : FAIL(error, status, "%s: %s", path, cause.message);
}

static void describe(const Grid *grid, char flavour[FLAVOUR_BYTES])
{
    static const char *const storages[] = {"text", "Fortran records", "raw binary"};
    static const char *const planes[] = {"y-z", "x-z", "x-y"};
    const Plot3dHeader *header = &grid->header;
    char numbers[32] = "", shape[40] = "2D";
    if (grid->source.storage != STORED_AS_TEXT)
        snprintf(numbers, sizeof numbers, ", %s-endian, %s",
                 grid->source.big_endian ? "big" : "little",
                 header->real_bytes == 4 ? "single" : "double");
    if (header->rank == 3)
        snprintf(shape, sizeof shape, "3D, %s along %c, in %s",
                 header->vertices[grid->thin] == 1 ? "one plane" : "two planes", "ijk"[grid->thin],
                 planes[grid->flat]);
    snprintf(flavour, FLAVOUR_BYTES, "Plot3D %s%s, %s%s%s", storages[grid->source.storage], numbers,
             shape, header->block_count ? ", block count" : "", header->iblank ? ", iblank" : "");
}

static clb_status open_source(const char *path, Source *source, clb_error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", path, strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: a grid must be an ordinary file, not a folder, a pipe or a device.", path);
    if ((double)facts.st_size > most_file_bytes)
        return FAIL(error, CLB_BAD_INPUT, "%s: it is over the limit of %.0f GB.", path,
                    most_file_bytes / 1e9);
    *source = (Source){.file = fopen(path, "rb"), .path = path, .bytes = facts.st_size};
    if (!source->file)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", path, strerror(errno));
    return CLB_OK;
}

static clb_status read_grid(Grid *grid, clb_error *error)
{
    TRY(plot3d_find_header(&grid->source, &grid->header, error));
    TRY(allocate_plane(grid, error));
    TRY(read_plane(grid, error));
    return clb_mesh_finish(grid->mesh, error);
}

clb_status plot3d_read(const char *path, clb_mesh **mesh, char flavour[FLAVOUR_BYTES],
                       clb_error *error)
{
    *mesh = NULL;
    Grid grid = {.low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}};
    TRY(open_source(path, &grid.source, error));
    const clb_status status = read_grid(&grid, error);
    fclose(grid.source.file);
    if (status != CLB_OK) {
        clb_mesh_destroy(grid.mesh);
        return status;
    }
    describe(&grid, flavour);
    *mesh = grid.mesh;
    return CLB_OK;
}
