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

static void put_row(FILE *stream, int array, const clb_cell *cells, const double *vorticity,
                    int columns)
{
    for (int j = 0; j < columns; j++)
        if (array == VELOCITY)
            put_vector(stream, (Point){cells[j].u, cells[j].v});
        else
            fwrite_unlocked(array == PRESSURE ? &cells[j].p : &vorticity[j], sizeof(double), 1,
                            stream);
}

/* Goes to where row `i` of an array belongs, writing the array's size before its first row. */
static bool seek_row(FILE *stream, off_t start, const Block *block, int array, int i)
{
    const int64_t bytes = array_bytes(block, array);
    const int64_t within = i ? (int64_t)sizeof bytes + bytes / block->cells[AXIS_I] * i : 0;
    if (fseeko(stream, start + array_offset(block, array) + within, SEEK_SET) != 0)
        return false;
    return i > 0 || fwrite(&bytes, sizeof bytes, 1, stream) == 1;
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

/* The arrays are filled side by side, since reading the flow costs more than seeking. */
static clb_status write_grid(OutputFile *file, FieldRows *flow, FieldRows *vorticity,
                             const char *title, clb_error *error)
{
    FILE *stream = file->stream;
    const clb_mesh *mesh = clb_solver_mesh(flow->solver);
    const Block block = block_of(mesh, flow->block);
    write_header(stream, &block, title, clb_solver_info(flow->solver)->time);
    const off_t start = ftello(stream);
    for (int i = 0; i < block.cells[AXIS_I]; i++) {
        const double *cells = NULL, *curl = NULL;
        TRY(field_rows_get(flow, i, &cells, error));
        TRY(field_rows_get(vorticity, i, &curl, error));
        for (int array = 0; array < POINTS; array++) {
            if (!seek_row(stream, start, &block, array, i))
                return write_failed(file->path.text, error);
            put_row(stream, array, (const clb_cell *)cells, curl, block.cells[AXIS_J]);
        }
    }
    if (!seek_row(stream, start, &block, POINTS, 0))
        return write_failed(file->path.text, error);
    TRY(put_points(stream, mesh, flow->block, error));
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
    const clb_status status = write_grid(&file, &flow, &vorticity, title, error);
    free(flow.values);
    free(vorticity.values);
    return close_output(&file, status, error);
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
