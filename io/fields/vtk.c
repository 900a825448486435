#include "io/fields/vtk.h"

#include "base/error.h"
#include "io/fields/field_rows.h"
#include "io/util/files.h"
#include "io/util/mesh_views.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { VELOCITY, PRESSURE, VORTICITY, POINTS, ARRAYS };

static const struct {
    const char *name;
    int components;
} arrays[ARRAYS] = {{"velocity", 3}, {"pressure", 1}, {"vorticity", 1}, {"points", 3}};

static int64_t array_bytes(const Block *block, int array)
{
    const int extra = array == POINTS;
    return (int64_t)(block->cells[AXIS_I] + extra) * (block->cells[AXIS_J] + extra) *
           arrays[array].components * (int64_t)sizeof(double);
}

/* From the start of the appended data. Each array follows a count of its bytes. */
static int64_t array_offset(const Block *block, int array)
{
    int64_t offset = 0;
    for (int k = 0; k < array; k++)
        offset += (int64_t)sizeof(int64_t) + array_bytes(block, k);
    return offset;
}

static void declare_array(FILE *stream, const Block *block, int array)
{
    fprintf(stream,
            "<DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
            "offset=\"%" PRId64 "\"/>\n",
            arrays[array].name, arrays[array].components, array_offset(block, array));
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

static void write_header(FILE *stream, const Block *block, const char *title, double time)
{
    const int *cells = block->cells;
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"StructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
            "header_type=\"UInt64\">\n<StructuredGrid WholeExtent=\"0 %d 0 %d 0 0\">\n",
            __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", cells[AXIS_J],
            cells[AXIS_I]);
    declare_title_and_time(stream, title, time);
    fprintf(
        stream,
        "<Piece Extent=\"0 %d 0 %d 0 0\">\n<CellData Vectors=\"velocity\" Scalars=\"pressure\">\n",
        cells[AXIS_J], cells[AXIS_I]);
    for (int array = 0; array < POINTS; array++)
        declare_array(stream, block, array);
    fputs("</CellData>\n<Points>\n", stream);
    declare_array(stream, block, POINTS);
    fputs("</Points>\n</Piece>\n</StructuredGrid>\n<AppendedData encoding=\"raw\">\n_", stream);
}

static void put_vector(FILE *stream, Point vector)
{
    const double components[] = {vector.x, vector.y, 0};
    fwrite_unlocked(components, sizeof components, 1, stream);
}

static void put_row(FILE *stream, const double *row, int columns, int components)
{
    if (components == 1)
        fwrite_unlocked(row, sizeof *row, (size_t)columns, stream);
    else
        for (int j = 0; j < columns; j++, row += AXES)
            put_vector(stream, (Point){row[0], row[1]});
}

static clb_status put_field(FILE *stream, clb_solver *solver, int block, int array,
                            clb_error *error)
{
    const clb_size size = clb_mesh_size(clb_solver_mesh(solver), block);
    FieldRows rows = {.solver = solver,
                      .block = block,
                      .name = arrays[array].name,
                      .components = min_int(arrays[array].components, AXES)};
    clb_status status = CLB_OK;
    const double *row = NULL;
    for (int i = 0; i < size.i && (status = field_rows_get(&rows, i, &row, error)) == CLB_OK; i++)
        put_row(stream, row, size.j, rows.components);
    free(rows.values);
    return status;
}

static clb_status put_points(FILE *stream, const clb_mesh *mesh, int block, clb_error *error)
{
    const clb_size size = clb_mesh_size(mesh, block);
    Point *line = calloc((size_t)size.j + 1, sizeof *line);
    if (!line)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a line of vertices.");
    clb_status status = CLB_OK;
    for (int i = 0; i <= size.i && status == CLB_OK; i++) {
        status = clb_mesh_get_vertices(mesh, block, i, 1, line, error);
        for (int j = 0; j <= size.j; j++)
            put_vector(stream, line[j]);
    }
    free(line);
    return status;
}

static clb_status write_grid(FILE *stream, clb_solver *solver, int number, const char *title,
                             clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const Block block = block_of(mesh, number);
    write_header(stream, &block, title, clb_solver_info(solver)->time);
    for (int array = 0; array < ARRAYS; array++) {
        const int64_t bytes = array_bytes(&block, array);
        fwrite(&bytes, sizeof bytes, 1, stream);
        TRY(array == POINTS ? put_points(stream, mesh, number, error)
                            : put_field(stream, solver, number, array, error));
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
    return CLB_OK;
}

static clb_status write_block(const char *path, clb_solver *solver, int block, const char *title,
                              clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    return close_output(&file, write_grid(file.stream, solver, block, title, error), error);
}

static void put_escaped(FILE *stream, const char *text)
{
    for (; *text; text++)
        if (strchr("&<>\"", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
}

/* The blocks come first, so that the file that lists them is never ahead of them. */
static clb_status write_blocks(const char *path, clb_solver *solver, const char *title,
                               clb_error *error)
{
    const int blocks = clb_mesh_blocks(clb_solver_mesh(solver));
    title = title ? title : "";
    TRY(check_path(path, error));
    if (blocks == 1)
        return write_block(path, solver, 1, title, error);
    const char *extension = strrchr(basename(path), '.');
    if (!extension || strcmp(extension, ".vtm") != 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' must end in .vtm, since the mesh has several blocks.", path);
    Path folder, piece;
    TRY(join_path(&folder, error, "", "%.*s", (int)(extension - path), path));
    TRY(make_folders(folder.text, error));
    for (int block = 1; block <= blocks; block++) {
        TRY(join_path(&piece, error, folder.text, BLOCK_FILE, block));
        TRY(write_block(piece.text, solver, block, title, error));
    }
    OutputFile file;
    TRY(open_output(&file, path, error));
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkMultiBlockDataSet\" "
          "version=\"1.0\">\n<vtkMultiBlockDataSet>\n",
          file.stream);
    for (int block = 1; block <= blocks; block++) {
        fprintf(file.stream, "<DataSet index=\"%d\" name=\"block %d\" file=\"", block - 1, block);
        put_escaped(file.stream, basename(folder.text));
        fprintf(file.stream, "/" BLOCK_FILE "\"/>\n", block);
    }
    fputs("</vtkMultiBlockDataSet>\n</VTKFile>\n", file.stream);
    return close_output(&file, CLB_OK, error);
}

clb_status clb_write_vtk(const char *path, clb_solver *solver, const char *title, clb_error *error)
{
    USE_C_LOCALE;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             write_blocks(path, solver, title, error));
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
