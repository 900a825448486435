#include "io/fields/vtk.h"

#include "base/error.h"
#include "base/ranks/team.h"
#include "base/vec3.h"
#include "io/fields/field_rows.h"
#include "io/util/files.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { VELOCITY, PRESSURE, VORTICITY, EDDY_VISCOSITY, POINTS, ARRAYS };

static const char *const array_names[ARRAYS] = {"velocity", "pressure", "vorticity",
                                                "eddy_viscosity", "points"};

/* VTK's first index is the mesh's j, and its last is i. Its cells would be inside out in a 3D block
 * that is left-handed, so there k comes before j. */
typedef struct {
    int axes, cells[INDICES];
    bool k_first, is_turbulent;
} Grid;

static int components_of(const Grid *grid, int array)
{
    if (array == EDDY_VISCOSITY)
        return grid->is_turbulent;
    return array == PRESSURE || (array == VORTICITY && grid->axes == 2) ? 1 : 3;
}

static int items_along(const Grid *grid, int array, int axis)
{
    return grid->cells[axis] + (array == POINTS && axis < grid->axes);
}

static int64_t array_bytes(const Grid *grid, int array)
{
    int64_t bytes = components_of(grid, array) * (int64_t)sizeof(double);
    for (int m = 0; m < INDICES; m++)
        bytes *= items_along(grid, array, m);
    return bytes;
}

/* From the start of the appended data. Each array follows a count of its bytes. */
static int64_t array_offset(const Grid *grid, int array)
{
    int64_t offset = 0;
    for (int k = 0; k < array; k++)
        offset += components_of(grid, k) ? (int64_t)sizeof(int64_t) + array_bytes(grid, k) : 0;
    return offset;
}

static void declare_array(FILE *stream, const Grid *grid, int array)
{
    fprintf(stream,
            "<DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
            "offset=\"%" PRId64 "\"/>\n",
            array_names[array], components_of(grid, array), array_offset(grid, array));
}

static void declare_title_and_time(FILE *stream, const char *title, double time)
{
    fprintf(
        stream,
        "<FieldData>\n"
        "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%.17g"
        "</DataArray>\n"
        "<Array type=\"String\" Name=\"title\" NumberOfTuples=\"1\" format=\"ascii\">",
        time);
    /* VTK spells a string as its bytes' numbers, so no title can be taken for markup. */
    for (const char *letter = title; *letter; letter++)
        fprintf(stream, "%d ", (signed char)*letter);
    fputs("0</Array>\n</FieldData>\n", stream);
}

void vtk_begin_file(FILE *stream, const char *type)
{
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n",
            type, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian");
}

static void write_header(FILE *stream, const Grid *grid, const char *title, double time)
{
    const int i = grid->cells[AXIS_I], j = grid->cells[AXIS_J], k = grid->cells[AXIS_K];
    char extent[64];
    if (grid->axes == 2)
        snprintf(extent, sizeof extent, "0 %d 0 %d 0 0", j, i);
    else
        snprintf(extent, sizeof extent, "0 %d 0 %d 0 %d", grid->k_first ? k : j,
                 grid->k_first ? j : k, i);
    vtk_begin_file(stream, "StructuredGrid");
    fprintf(stream, "<StructuredGrid WholeExtent=\"%s\">\n", extent);
    declare_title_and_time(stream, title, time);
    fprintf(stream, "<Piece Extent=\"%s\">\n<CellData Vectors=\"velocity\" Scalars=\"pressure\">\n",
            extent);
    for (int array = 0; array < POINTS && components_of(grid, array); array++)
        declare_array(stream, grid, array);
    fputs("</CellData>\n<Points>\n", stream);
    declare_array(stream, grid, POINTS);
    fputs("</Points>\n</Piece>\n</StructuredGrid>\n<AppendedData encoding=\"raw\">\n_", stream);
}

/* The row has `stride` numbers for each item, which start with the array's own. */
static void put_row(FILE *stream, const Grid *grid, int array, const double *row, ptrdiff_t stride)
{
    const ptrdiff_t nj = items_along(grid, array, AXIS_J), nk = items_along(grid, array, AXIS_K);
    const int components = components_of(grid, array);
    for (ptrdiff_t n = 0; n < nj * nk; n++) {
        const double *from = row + stride * (grid->k_first || nk == 1 ? n : n % nj * nk + n / nj);
        const double item[] = {from[0], components > 1 ? from[1] : 0,
                               components > 1 && grid->axes == 3 ? from[2] : 0};
        fwrite_unlocked(item, (size_t)components * sizeof *item, 1, stream);
    }
}

/* Goes to where row `i` of an array belongs, writing the array's size before its first row. */
static bool seek_row(FILE *stream, off_t start, const Grid *grid, int array, int i)
{
    const int64_t bytes = array_bytes(grid, array);
    const int64_t within = i ? (int64_t)sizeof bytes + bytes / grid->cells[AXIS_I] * i : 0;
    if (fseeko(stream, start + array_offset(grid, array) + within, SEEK_SET) != 0)
        return false;
    return i > 0 || fwrite(&bytes, sizeof bytes, 1, stream) == 1;
}

/* By the first two rows of a block's vertices. */
static bool is_left_handed(const Vec3 *first, const int cells[INDICES])
{
    const ptrdiff_t line = cells[AXIS_K] + 1;
    return vec3_triple(vec3_minus(first[line * (cells[AXIS_J] + 1)], *first),
                       vec3_minus(first[line], *first), vec3_minus(first[1], *first)) < 0;
}

/* `vertices` has room for two rows. */
static clb_status grid_of(const clb_mesh *mesh, int block, double *vertices, Grid *grid,
                          clb_error *error)
{
    const clb_size size = clb_mesh_size(mesh, block);
    *grid = (Grid){
        clb_mesh_dimensions(mesh), {size.i, size.j, row_cells(mesh, block) / size.j}, false, false};
    if (grid->axes == 2)
        return CLB_OK;
    TRY(vertex_rows_get(mesh, block, 0, 2, vertices, error));
    grid->k_first = is_left_handed((const Vec3 *)vertices, grid->cells);
    return CLB_OK;
}

/* The arrays are filled side by side, since reading the flow costs more than seeking. */
static clb_status write_grid(OutputFile *file, FieldRows *flow, FieldRows *vorticity,
                             FieldRows *eddies, double *vertices, const char *title,
                             clb_error *error)
{
    FILE *stream = file->stream;
    const clb_mesh *mesh = clb_solver_mesh(flow->solver);
    Grid grid;
    TRY(grid_of(mesh, flow->block, vertices, &grid, error));
    grid.is_turbulent = strcmp(clb_solver_method(flow->solver)->turbulence, "none") != 0;
    write_header(stream, &grid, title, clb_solver_info(flow->solver)->time);
    const off_t start = ftello(stream);
    for (int i = 0; i < grid.cells[AXIS_I]; i++) {
        const double *cells = NULL, *curl = NULL, *viscosity = NULL;
        TRY(field_rows_get(flow, i, &cells, error));
        TRY(field_rows_get(vorticity, i, &curl, error));
        if (grid.is_turbulent)
            TRY(field_rows_get(eddies, i, &viscosity, error));
        const double *const rows[POINTS] = {cells + grid.axes, cells + grid.axes + grid.axes, curl,
                                            viscosity};
        for (int array = 0; array < POINTS && rows[array]; array++) {
            if (!seek_row(stream, start, &grid, array, i))
                return write_failed(file->path.text, error);
            put_row(stream, &grid, array, rows[array],
                    (array == VORTICITY        ? vorticity
                     : array == EDDY_VISCOSITY ? eddies
                                               : flow)
                        ->components);
        }
    }
    if (!seek_row(stream, start, &grid, POINTS, 0))
        return write_failed(file->path.text, error);
    for (int i = 0; i <= grid.cells[AXIS_I]; i++) {
        TRY(vertex_rows_get(mesh, flow->block, i, 1, vertices, error));
        put_row(stream, &grid, POINTS, vertices, grid.axes);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
    return CLB_OK;
}

static clb_status write_block(const char *path, clb_solver *solver, int block, const char *title,
                              clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    FieldRows flow = field_rows(solver, block, "cell");
    FieldRows vorticity = field_rows(solver, block, "vorticity");
    FieldRows eddies = field_rows(solver, block, "eddy_viscosity");
    double *vertices =
        calloc(2 * row_vertices(clb_solver_mesh(solver), block), 3 * sizeof *vertices);
    const clb_status status =
        vertices ? write_grid(&file, &flow, &vorticity, &eddies, vertices, title, error)
                 : FAIL(error, CLB_NO_MEMORY, "no memory for a row of vertices.");
    free(vertices);
    free(flow.values);
    free(vorticity.values);
    free(eddies.values);
    return close_output(&file, status, error);
}

static bool put_piece(FILE *stream, const Grid *grid, const Block *block, const VtkPiece *piece)
{
    const off_t start = ftello(stream);
    const ptrdiff_t row = (ptrdiff_t)grid->cells[AXIS_J] * grid->cells[AXIS_K];
    const double *const arrays[] = {piece->velocity, piece->pressure, piece->vorticity};
    for (int array = 0; array < COUNT(arrays); array++) {
        const int width = components_of(grid, array);
        if (!seek_row(stream, start, grid, array, 0))
            return false;
        for (ptrdiff_t i = 0; i < grid->cells[AXIS_I]; i++)
            put_row(stream, grid, array, arrays[array] + i * row * width, width);
    }
    if (!seek_row(stream, start, grid, POINTS, 0))
        return false;
    const int slow = grid->k_first ? AXIS_J : AXIS_K, fast = AXIS_J + AXIS_K - slow;
    const IndexBox order = {
        {{0}}, {{grid->cells[AXIS_I] + 1, grid->cells[slow] + 1, grid->cells[fast] + 1}}};
    FOR_BOX (n, order) {
        const Index first = {{piece->first[0] + n.at[0], piece->first[1], piece->first[2]}};
        const Index vertex = index_moved(index_moved(first, slow, n.at[1]), fast, n.at[2]);
        fwrite_unlocked(point_at(block, vertex), sizeof(Vec3), 1, stream);
    }
    return fputs("\n</AppendedData>\n</VTKFile>\n", stream) >= 0;
}

clb_status vtk_write_piece(const char *path, const clb_solver *solver, const VtkPiece *piece,
                           const char *title, clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_size size = clb_mesh_size(mesh, piece->block);
    const Block block =
        space_block(size.i, size.j, size.k, (Vec3 *)clb_mesh_coordinates(mesh, piece->block));
    const int *n = piece->count;
    const Grid grid = {3, {n[0], n[1], n[2]}, is_left_handed(block.points, block.cells), false};
    OutputFile file;
    TRY(open_output(&file, path, error));
    write_header(file.stream, &grid, title, clb_solver_info(solver)->time);
    return close_output(
        &file, put_piece(file.stream, &grid, &block, piece) ? CLB_OK : write_failed(path, error),
        error);
}

static void put_escaped(FILE *stream, const char *text)
{
    for (; *text; text++)
        if (strchr("&<>\"", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
}

/* Wall `number`, counted from 1, of those that a .vtm file lists. NULL after the last. */
static const char *wall_numbered(const clb_solver *solver, int number)
{
    const clb_setup *setup = clb_solver_setup(solver);
    for (int k = 0; clb_solver_info(solver)->dimensions == 3 && k < clb_setup_boundaries(setup);
         k++) {
        const char *name = clb_setup_boundary_at(setup, k).name;
        if (clb_bears_load(solver, name) && --number == 0)
            return name;
    }
    return NULL;
}

static void list_shares(FILE *stream, const clb_solver *solver, const char *folder)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    for (int block = 1, index = 0; block <= clb_mesh_blocks(mesh); block++)
        for (int rank = 0; rank < clb_team_ranks(clb_mesh_team(mesh)); rank++) {
            const clb_text name = vtk_piece_name(solver, block, rank);
            if (!*name.text)
                continue;
            fprintf(stream, "<DataSet index=\"%d\" name=\"block %d, rank %d\" file=\"", index++,
                    block, rank);
            put_escaped(stream, folder);
            fprintf(stream, "/%s\"/>\n", name.text);
        }
}

static void list_pieces(FILE *stream, const clb_solver *solver, const char *folder, bool is_shared)
{
    const bool has_walls = wall_numbered(solver, 1);
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkMultiBlockDataSet\" "
          "version=\"1.0\">\n<vtkMultiBlockDataSet>\n",
          stream);
    fputs(has_walls ? "<Block index=\"0\" name=\"flow\">\n" : "", stream);
    if (is_shared)
        list_shares(stream, solver, folder);
    for (int block = 1; !is_shared && block <= clb_mesh_blocks(clb_solver_mesh(solver)); block++) {
        fprintf(stream, "<DataSet index=\"%d\" name=\"block %d\" file=\"", block - 1, block);
        put_escaped(stream, folder);
        fprintf(stream, "/" BLOCK_FILE "\"/>\n", block);
    }
    fputs(has_walls ? "</Block>\n<Block index=\"1\" name=\"walls\">\n" : "", stream);
    for (int wall = 1; wall_numbered(solver, wall); wall++) {
        fprintf(stream, "<DataSet index=\"%d\" name=\"", wall - 1);
        put_escaped(stream, wall_numbered(solver, wall));
        fputs("\" file=\"", stream);
        put_escaped(stream, folder);
        fprintf(stream, "/" WALL_FILE "\"/>\n", wall);
    }
    fputs(has_walls ? "</Block>\n" : "", stream);
    fputs("</vtkMultiBlockDataSet>\n</VTKFile>\n", stream);
}

static bool names_a_list(const char *path)
{
    const char *extension = path ? strrchr(basename(path), '.') : NULL;
    return extension && strcmp(extension, ".vtm") == 0;
}

static clb_status folder_beside(const char *list, Path *folder, clb_error *error)
{
    return join_path(folder, error, "", "%.*s", (int)(strlen(list) - strlen(".vtm")), list);
}

/* The blocks come first, so that the file that lists them is never ahead of them. If the flow
 * `is_shared`, they are written already. */
static clb_status write_blocks(const char *path, clb_solver *solver, const char *title,
                               bool is_shared, clb_error *error)
{
    const int blocks = clb_mesh_blocks(clb_solver_mesh(solver));
    TRY(check_path(path, error));
    const bool is_list = names_a_list(path);
    if (blocks == 1 && !(is_list && clb_solver_info(solver)->dimensions == 3))
        return write_block(path, solver, 1, title, error);
    if (!is_list)
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' must end in .vtm, since the mesh has several blocks.", path);
    Path folder, piece;
    TRY(folder_beside(path, &folder, error));
    TRY(make_folders(folder.text, error));
    for (int block = 1; !is_shared && block <= blocks; block++) {
        TRY(join_path(&piece, error, folder.text, BLOCK_FILE, block));
        TRY(write_block(piece.text, solver, block, title, error));
    }
    for (int wall = 1; wall_numbered(solver, wall); wall++) {
        TRY(join_path(&piece, error, folder.text, WALL_FILE, wall));
        TRY(vtk_write_wall(piece.text, solver, wall_numbered(solver, wall), error));
    }
    OutputFile file;
    TRY(open_output(&file, path, error));
    list_pieces(file.stream, solver, basename(folder.text), is_shared);
    TRY(close_output(&file, CLB_OK, error));
    vtk_drop_stale_pieces(folder.text, solver, is_shared);
    return CLB_OK;
}

clb_status clb_write_vtk(const char *path, clb_solver *solver, const char *title, clb_error *error)
{
    USE_C_LOCALE;
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_team *team = clb_mesh_team(mesh);
    const bool is_shared = clb_team_ranks(team) > 1 && !team->leads &&
                           clb_mesh_dimensions(mesh) == 3 && names_a_list(path);
    title = title ? title : "";
    if (is_shared) {
        Path folder;
        TRY(folder_beside(path, &folder, error));
        TRY(vtk_write_shares(folder.text, solver, title, error));
    }
    return CLB_ON_FIRST_RANK(mesh, solver, error,
                             write_blocks(path, solver, title, is_shared, error));
}

double time_of_vtk(const char *folder, const char *name)
{
    const char *extension = strrchr(name, '.');
    Path path;
    const clb_status status =
        extension && strcmp(extension, ".vtm") == 0
            ? join_path(&path, NULL, folder, "%.*s/" BLOCK_FILE, (int)(extension - name), name, 1)
            : join_path(&path, NULL, folder, "%s", name);
    FILE *file = status == CLB_OK ? fopen(path.text, "re") : NULL;
    char header[1024] = "";
    if (file) {
        header[fread(header, 1, sizeof header - 1, file)] = '\0';
        fclose(file);
    }
    const char *array = strstr(header, "\"TimeValue\""), *value = array ? strchr(array, '>') : NULL;
    return value ? strtod(value + 1, NULL) : NAN;
}

clb_status write_pvd(const char *path, const Frame *frames, int count, clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          file.stream);
    for (int k = 0; k < count; k++)
        fprintf(file.stream, "<DataSet timestep=\"%.17g\" file=\"%s\"/>\n", frames[k].time,
                frames[k].file);
    fputs("</Collection>\n</VTKFile>\n", file.stream);
    return close_output(&file, CLB_OK, error);
}
