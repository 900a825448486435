#include "base/error.h"
#include "base/point_tree.h"
#include "io/fields/field_rows.h"
#include "io/fields/vtk.h"
#include "io/util/files.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PRESSURE, SHEAR, POINTS, CONNECTIVITY, OFFSETS, ARRAYS, CORNERS = 4 };

typedef struct {
    double *pressure, *shear, *points;
    int64_t *connectivity, *offsets;
    TreeNode *tree;
    int64_t faces, point_count;
} Wall;

static void keep_least(void *context, ptrdiff_t label)
{
    int64_t *least = context;
    *least = label < *least ? label : *least;
}

/* Faces share their points, so that a viewer can interpolate and trace lines along the wall. Those
 * of two blocks may differ by rounding. */
static void connect_faces(Wall *wall)
{
    Vec3 *points = (Vec3 *)wall->points;
    const int64_t count = CORNERS * wall->faces;
    for (int64_t n = 0; n < count; n++)
        wall->tree[n] = tree_node3(points[n], n);
    tree_build(wall->tree, count);
    for (int64_t n = 0; n < count; n++) {
        const Vec3 *face = points + n - n % CORNERS;
        const double edge =
            fmin(vec3_norm(vec3_minus(face[1], *face)), vec3_norm(vec3_minus(face[3], *face)));
        wall->connectivity[n] = n;
        tree_visit3(wall->tree, count, points[n], 1e-3 * edge, keep_least, &wall->connectivity[n]);
        wall->offsets[n / CORNERS] = n + 1;
    }
    for (int64_t n = 0; n < count; n++) {
        const int64_t first = wall->connectivity[n];
        wall->connectivity[n] = first < n ? wall->connectivity[first] : wall->point_count;
        if (first == n)
            points[wall->point_count++] = points[n];
    }
}

static void put_wall(FILE *stream, const Wall *wall)
{
    const struct {
        const char *before, *name;
        int components;
        int64_t items;
        const void *data;
    } arrays[ARRAYS] = {
        {"<CellData Scalars=\"pressure\" Vectors=\"shear\">\n", "pressure", 1, wall->faces,
         wall->pressure},
        {"", "shear", 3, wall->faces, wall->shear},
        {"</CellData>\n<Points>\n", "points", 3, wall->point_count, wall->points},
        {"</Points>\n<Polys>\n", "connectivity", 1, CORNERS * wall->faces, wall->connectivity},
        {"", "offsets", 1, wall->faces, wall->offsets}};
    vtk_begin_file(stream, "PolyData");
    fprintf(stream,
            "<PolyData>\n<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfPolys=\"%" PRId64 "\">\n",
            wall->point_count, wall->faces);
    int64_t bytes[ARRAYS], offset = 0;
    for (int k = 0; k < ARRAYS; k++) {
        fprintf(stream,
                "%s<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" "
                "format=\"appended\" offset=\"%" PRId64 "\"/>\n",
                arrays[k].before, k < CONNECTIVITY ? "Float64" : "Int64", arrays[k].name,
                arrays[k].components, offset);
        bytes[k] = arrays[k].items * arrays[k].components * (int64_t)sizeof(double);
        offset += (int64_t)sizeof *bytes + bytes[k];
    }
    fputs("</Polys>\n</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_", stream);
    for (int k = 0; k < ARRAYS; k++) {
        fwrite(&bytes[k], sizeof *bytes, 1, stream);
        fwrite(arrays[k].data, 1, (size_t)bytes[k], stream);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
}

static clb_status write_wall(const char *path, clb_solver *solver, const char *boundary, Wall *wall,
                             clb_error *error)
{
    if (!wall->connectivity || !wall->offsets || !wall->tree)
        return FAIL(error, CLB_NO_MEMORY, "no memory to write '%s'.", path);
    TRY(face_field_get(solver, boundary, "pressure", &wall->pressure, error));
    TRY(face_field_get(solver, boundary, "shear", &wall->shear, error));
    TRY(face_field_get(solver, boundary, "corners", &wall->points, error));
    connect_faces(wall);
    OutputFile file;
    TRY(open_output(&file, path, error));
    put_wall(file.stream, wall);
    return close_output(&file, CLB_OK, error);
}

clb_status vtk_write_wall(const char *path, clb_solver *solver, const char *boundary,
                          clb_error *error)
{
    const int faces = clb_boundary_faces(solver, boundary);
    const size_t room = (size_t)faces + 1;
    Wall wall = {.connectivity = calloc(CORNERS * room, sizeof(int64_t)),
                 .offsets = calloc(room, sizeof(int64_t)),
                 .tree = calloc(CORNERS * room, sizeof(TreeNode)),
                 .faces = faces};
    const clb_status status = write_wall(path, solver, boundary, &wall, error);
    void *const owned[] = {wall.pressure,     wall.shear,   wall.points,
                           wall.connectivity, wall.offsets, wall.tree};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
    return status;
}
