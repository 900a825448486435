#include "io/grids/slabs.h"
#include "io/unstructured/readers.h"
#include "io/util/files.h"
#include "io/util/formats.h"
#include "io/util/mesh_views.h"
#include "io/util/numbers.h"
#include "io/util/same_input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef enum { PLOT3D, CGNS_IN_ADF, CGNS_IN_HDF5 } Format;

/* CGNS is stored as HDF5 or as ADF, and both start with a signature. */
static clb_status look_at_start(const char *path, Format *format, clb_error *error)
{
    const double most_file_bytes = 256e9;
    struct stat facts;
    if (stat(path, &facts) != 0)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", path, strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: a grid must be an ordinary file, not a folder, a pipe or a device.", path);
    if ((double)facts.st_size > most_file_bytes)
        return FAIL(error, CLB_BAD_INPUT, "%s: it is over the limit of %.0f GB.", path,
                    most_file_bytes / 1e9);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", path, strerror(errno));
    char start[16] = "";
    const bool is_long = fread(start, sizeof start, 1, file) == 1;
    *format = is_long && memcmp(start, "\x89HDF\r\n", 6) == 0         ? CGNS_IN_HDF5
              : is_long && memcmp(start + 4, "ADF Database", 12) == 0 ? CGNS_IN_ADF
                                                                      : PLOT3D;
    fclose(file);
    return CLB_OK;
}

static clb_status read_file(GridFile *grid, const char *map, clb_error *error)
{
    Format format = PLOT3D;
    TRY(check_path(grid->path, error));
    CellReader *const read_cells = cell_reader_for(grid->path);
    if (read_cells && grid->team)
        return CLB_BAD_INPUT; /* it has no slabs */
    if (read_cells) {
        TRY(grid_file_blame(grid, 0, read_cells(grid->path, &grid->cells, &grid->flavour, error),
                            error));
    } else {
        TRY(refuse_foreign_grid(grid->path, error));
        TRY(look_at_start(grid->path, &format, error));
        TRY(format == PLOT3D ? plot3d_read(grid, error)
                             : cgns_read(grid, format == CGNS_IN_HDF5, !map, error));
    }
    if (map && grid->cells.noun)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: a map names the sides of structured blocks, and this file lists cells.",
                    grid->path);
    return map ? neutral_map_read(grid, map, error) : CLB_OK;
}

static clb_status finish(GridFile *grid, clb_status status, clb_mesh **mesh, clb_flavour *flavour,
                         clb_error *error)
{
    if (status == CLB_OK)
        status = grid_file_blame(grid, 0, grid_file_finish_mesh(grid, error), error);
    for (int b = 0; b < grid->count; b++)
        plane_free(&grid->planes[b]);
    free(grid->planes);
    free(grid->patches.all);
    cell_list_free(&grid->cells);
    if (status != CLB_OK)
        clb_mesh_destroy(grid->mesh);
    *mesh = status == CLB_OK ? grid->mesh : NULL;
    if (flavour)
        *flavour = grid->flavour;
    return status;
}

static clb_status read_whole(int dimensions, const char *path, const char *map, clb_mesh **mesh,
                             clb_flavour *flavour, clb_error *error)
{
    GridFile grid = {.path = path, .dimensions = dimensions};
    const clb_status status = finish(&grid, read_file(&grid, map, error), mesh, flavour, error);
    return status == CLB_BAD_INPUT && grid.seems_3d && dimensions == 0
               ? read_whole(INDICES, path, map, mesh, flavour, error)
               : status;
}

clb_status clb_read_grid_nd(clb_team *team, int dimensions, const char *path, const char *map,
                            clb_mesh **mesh, clb_flavour *flavour, clb_error *error)
{
    USE_C_LOCALE;
    GridFile grid = {.path = path, .dimensions = dimensions, .team = team};
    *mesh = NULL;
    if (dimensions != 0 && dimensions != AXES && dimensions != INDICES)
        return FAIL(error, CLB_BAD_INPUT, "a grid cannot be read in %d dimensions: give 2 or 3.",
                    dimensions);
    TRY(check_same_file(team, path, error));
    TRY(check_same_file(team, map, error));
    if (team && dimensions != INDICES && slabs_agree(&grid, read_file(&grid, map, error)))
        return finish(&grid, CLB_OK, mesh, flavour, error);
    finish(&grid, CLB_BAD_INPUT, mesh, NULL, NULL);
    const clb_status status =
        clb_team_agree(team, read_whole(dimensions, path, map, mesh, flavour, error), error);
    if (status == CLB_OK)
        return clb_mesh_share(team, mesh, error);
    clb_mesh_destroy(*mesh);
    *mesh = NULL;
    return status;
}

clb_status clb_read_grid(const char *path, const char *map, clb_mesh **mesh, clb_flavour *flavour,
                         clb_error *error)
{
    return clb_read_grid_nd(NULL, 0, path, map, mesh, flavour, error);
}

clb_status clb_read_grid_shared(clb_team *team, const char *path, const char *map, clb_mesh **mesh,
                                clb_flavour *flavour, clb_error *error)
{
    return clb_read_grid_nd(team, 0, path, map, mesh, flavour, error);
}

static void put_coordinates(FILE *stream, const Block *block, int coordinate)
{
    const Index n = vertex_box(block).end;
    int written = 0;
    for (int k = 0; k < n.at[AXIS_K]; k++)
        for (int j = 0; j < n.at[AXIS_J]; j++)
            for (int i = 0; i < n.at[AXIS_I]; i++) {
                char text[NUMBER_BYTES + 1];
                char *end = spell_number(
                    text, vec3_along(vertex_in_space(block, (Index){{i, j, k}}), coordinate));
                written = i == block->cells[AXIS_I] ? 0 : (written + 1) % 4;
                *end++ = written ? ' ' : '\n';
                fwrite_unlocked(text, 1, (size_t)(end - text), stream);
            }
}

clb_status clb_write_plot3d(const char *path, const clb_mesh *mesh, clb_error *error)
{
    USE_C_LOCALE;
    if (clb_mesh_team(mesh))
        return FAIL(error, CLB_BAD_INPUT, "a mesh that ranks share cannot be written as Plot3D.");
    OutputFile file;
    TRY(open_output(&file, path, error));
    fprintf(file.stream, "%d\n", clb_mesh_blocks(mesh));
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++) {
        const Block block = block_of(mesh, b);
        for (int axis = 0; axis < axes_of(&block); axis++)
            fprintf(file.stream, "%d%c", block.cells[axis] + 1,
                    axis + 1 < axes_of(&block) ? ' ' : '\n');
    }
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++) {
        const Block block = block_of(mesh, b);
        for (int coordinate = 0; coordinate < axes_of(&block); coordinate++)
            put_coordinates(file.stream, &block, coordinate);
    }
    return close_output(&file, CLB_OK, error);
}
