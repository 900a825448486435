/* OpenFOAM's polyMesh. It lists faces, with the cell that owns each and the neighbour beyond it.
 * The faces without a neighbour come last, patch by patch. */
#include "io/unstructured/foam_file.h"
#include "io/unstructured/readers.h"
#include "io/util/files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    int points[4];
} Quad;

typedef struct {
    int faces[HEX_SIDES], count;
} CellFaces;

typedef ARRAY(int) Labels;

typedef struct {
    CellList *list;
    ARRAY(Quad) faces;
    Labels starts, owners, neighbours;
    int odd_face, odd_points; /* the first face that is no quadrilateral, or -1 */
    CellFaces *cells;
    bool has_wedge;
} PolyMesh;

static bool holds(const char *folder, const char *name)
{
    Path path;
    return join_path(&path, NULL, folder, "%s", name) == CLB_OK && file_exists(path.text);
}

/* False if there is no mesh. `folder` is then the one that was searched, or "". */
static bool find_mesh(const char *path, Path *folder)
{
    static const char *const places[] = {"constant/polyMesh", "polyMesh", "."};
    static const char *const files[] = {"points", "faces", "owner", "neighbour", "boundary"};
    const char *name = basename(path), *extension = strrchr(name, '.');
    bool is_inside = extension && (!strcmp(extension, ".foam") || !strcmp(extension, ".OpenFOAM"));
    for (int k = 0; k < COUNT(files); k++)
        is_inside |= strncmp(name, files[k], strlen(files[k])) == 0 &&
                     (!name[strlen(files[k])] || !strcmp(name + strlen(files[k]), ".gz"));
    struct stat facts;
    *folder->text = '\0';
    if (stat(path, &facts) != 0 || (!S_ISDIR(facts.st_mode) && !is_inside))
        return false;
    Path start;
    if ((S_ISDIR(facts.st_mode) ? join_path(&start, NULL, path, ".")
                                : path_beside(path, ".", &start, NULL)) != CLB_OK)
        return false;
    for (int k = 0; k < COUNT(places); k++)
        if (join_path(folder, NULL, start.text, "%s", places[k]) == CLB_OK &&
            (holds(folder->text, "owner") || holds(folder->text, "owner.gz") ||
             holds(folder->text, "faces") || holds(folder->text, "faces.gz")))
            return true;
    *folder = start;
    return false;
}

bool is_openfoam_mesh(const char *path)
{
    Path folder;
    return find_mesh(path, &folder) || (*folder.text && holds(folder.text, "system/controlDict"));
}

static void read_points(PolyMesh *mesh, FoamFile *file)
{
    Scanner *s = &file->scanner;
    for (FoamList list = foam_list(file, "points"); foam_has_item(file, &list);) {
        double at[3];
        if (!s->is_binary)
            scan_expect(s, '(');
        for (int c = 0; c < 3; c++)
            at[c] = scan_real(s, file->scalar_bytes);
        if (!s->is_binary)
            scan_expect(s, ')');
        SCAN_APPEND(s, mesh->list->points, (Vec3){at[0], at[1], at[2]});
    }
}

static void read_labels(FoamFile *file, const char *items, Labels *labels)
{
    for (FoamList list = foam_list(file, items); foam_has_item(file, &list);) {
        const int label = foam_label(file, &list);
        SCAN_APPEND(&file->scanner, *labels, label);
    }
}

/* Reads `count` points of the list, or all of them if that is negative. */
static void read_face(PolyMesh *mesh, FoamFile *file, FoamList *list, int count)
{
    Quad face = {{0}};
    int found = 0;
    for (; found != count && foam_has_item(file, list); found++)
        face.points[found % 4] = foam_label(file, list);
    if (found != 4 && mesh->odd_face < 0)
        mesh->odd_face = mesh->faces.count, mesh->odd_points = found;
    SCAN_APPEND(&file->scanner, mesh->faces, face);
}

static void read_faces(PolyMesh *mesh, FoamFile *file)
{
    Scanner *s = &file->scanner;
    if (!file->is_compact) {
        for (FoamList list = foam_list(file, "faces"); foam_has_item(file, &list);) {
            FoamList points = foam_list(file, NULL);
            if (points.is_uniform)
                scan_fail(s, "a face has one point at all its corners.");
            read_face(mesh, file, &points, -1);
        }
        return;
    }
    read_labels(file, "starts of faces", &mesh->starts);
    FoamList points = foam_list(file, "points of faces");
    for (int k = 1; k < mesh->starts.count && scan_ok(s); k++) {
        const int *start = &mesh->starts.all[k - 1];
        if (start[0] != points.done || start[1] < start[0] || start[1] > points.count)
            scan_fail(s, "face %d does not lie in the list of the faces' points.", k - 1);
        else
            read_face(mesh, file, &points, start[1] - start[0]);
    }
    if (foam_has_item(file, &points))
        scan_fail(s, "it lists more points than its faces have.");
}

static void read_owners(PolyMesh *mesh, FoamFile *file)
{
    read_labels(file, "owners", &mesh->owners);
    if (mesh->owners.count != mesh->faces.count)
        scan_fail(&file->scanner, "it has %d owners for %d faces.", mesh->owners.count,
                  mesh->faces.count);
}

static void read_neighbours(PolyMesh *mesh, FoamFile *file)
{
    Labels *neighbours = &mesh->neighbours;
    read_labels(file, "neighbours", neighbours);
    while (neighbours->count > 0 && neighbours->all[neighbours->count - 1] < 0)
        neighbours->count--; /* old files give the boundary's faces the neighbour -1 */
    if (neighbours->count > mesh->faces.count)
        scan_fail(&file->scanner, "it has %d neighbours for %d faces.", neighbours->count,
                  mesh->faces.count);
}

/* Returns the face after the patch. */
static int read_patch(PolyMesh *mesh, FoamFile *file, int first)
{
    Scanner *s = &file->scanner;
    CellList *list = mesh->list;
    const Word name = scan_word(s);
    Word key, value, type = {""};
    long count = -1, start = -1;
    scan_expect(s, '{');
    while (foam_entry(file, &key, &value))
        if (strcmp(key.text, "type") == 0)
            type = value;
        else if (strcmp(key.text, "nFaces") == 0)
            count = strtol(value.text, NULL, 10);
        else if (strcmp(key.text, "startFace") == 0)
            start = strtol(value.text, NULL, 10);
    if (count < 0 || (count > 0 && start != first) || count > mesh->faces.count - first)
        scan_fail(s, "the patch %s claims %ld faces from face %ld, but %d are left from face %d.",
                  name.text, count, start, mesh->faces.count - first, first);
    if (strncmp(type.text, "processor", strlen("processor")) == 0)
        scan_fail(s, "it is one piece of a decomposed mesh. Run reconstructParMesh.");
    mesh->has_wedge |= strcmp(type.text, "wedge") == 0;
    SCAN_TRY(s, cell_list_add_group(list, name.text, type.text, s->error));
    if (!scan_ok(s))
        return first;
    list->groups.all[list->groups.count - 1].is_closed = true;
    for (int face = first; face < first + count; face++)
        SCAN_TRY(s, cell_list_name_face(list, SHAPE_QUADRILATERAL, mesh->faces.all[face].points,
                                        list->groups.count - 1, mesh->owners.all[face], s->error));
    return first + (int)count;
}

static void read_boundary(PolyMesh *mesh, FoamFile *file)
{
    int next = mesh->neighbours.count;
    for (FoamList list = foam_list(file, "patches"); foam_has_item(file, &list);)
        next = read_patch(mesh, file, next);
    if (next != mesh->faces.count)
        scan_fail(&file->scanner, "its patches end at face %d of %d.", next, mesh->faces.count);
}

static clb_status refuse_cell(const PolyMesh *mesh, int cell, const char *fault, int count,
                              clb_error *error)
{
    const int face = mesh->cells[cell].faces[0], point = mesh->faces.all[face].points[0];
    clb_error place = {""};
    if (mesh->cells[cell].count > 0 && point >= 0 && point < mesh->list->points.count) {
        const Vec3 at = mesh->list->points.all[point];
        error_explain(&place, ", near (%g, %g, %g),", at.x, at.y, at.z);
    }
    return FAIL(error, CLB_BAD_INPUT, "cell %d%s is no hexahedron: it has %d %s. %s %s", cell,
                place.message, count, fault,
                mesh->has_wedge ? "A wedge for axisymmetric flow cannot run: mesh the whole round."
                : count > (strchr(fault, ' ') ? 4 : HEX_SIDES)
                    ? "Such a polyhedron comes from hanging nodes, as refineMesh, snappyHexMesh "
                      "and mergePatchPairs make."
                    : "Use blockMesh, without collapsed blocks.",
                mesh->has_wedge ? "" : recombine_in_gmsh);
}

static clb_status gather_faces(PolyMesh *mesh, int *count, clb_error *error)
{
    const Labels *sides[] = {&mesh->owners, &mesh->neighbours};
    const int most = mesh->faces.count / 2; /* of tetrahedra */
    if (!(mesh->cells = calloc((size_t)most + 1, sizeof *mesh->cells)))
        return NO_ROOM(error);
    for (int k = 0; k < COUNT(sides); k++)
        for (int face = 0; face < sides[k]->count; face++) {
            const int cell = sides[k]->all[face];
            if (cell < 0 || cell > most)
                return FAIL(error, CLB_BAD_INPUT, "%s: face %d names a cell that cannot exist.",
                            k ? "neighbour" : "owner", face);
            mesh->cells[cell].faces[mesh->cells[cell].count++ % HEX_SIDES] = face;
            *count = max_int(*count, cell + 1);
        }
    return CLB_OK;
}

static clb_status make_cells(PolyMesh *mesh, clb_error *error)
{
    int count = 0;
    TRY(gather_faces(mesh, &count, error));
    for (int cell = 0; cell < count; cell++)
        if (mesh->cells[cell].count != HEX_SIDES)
            return refuse_cell(mesh, cell, "faces", mesh->cells[cell].count, error);
    if (mesh->odd_face >= 0)
        return refuse_cell(mesh, mesh->owners.all[mesh->odd_face], "points on one face",
                           mesh->odd_points, error);
    for (int cell = 0; cell < count; cell++) {
        const int *faces[HEX_SIDES];
        int nodes[HEX_CORNERS];
        for (int k = 0; k < HEX_SIDES; k++)
            faces[k] = mesh->faces.all[mesh->cells[cell].faces[k]].points;
        if (!hexahedron_of_faces(faces, nodes))
            return FAIL(error, CLB_BAD_INPUT, "the six faces of cell %d do not close round it.",
                        cell);
        const int before = mesh->list->cells_of[3].count;
        TRY(cell_list_add(mesh->list, SHAPE_HEXAHEDRON, nodes, cell, NO_GROUP, error));
        if (mesh->list->cells_of[3].count == before)
            return FAIL(error, CLB_BAD_INPUT, "cell %d is a copy of the one before it.", cell);
    }
    return CLB_OK;
}

static clb_status read_files(PolyMesh *mesh, const char *folder, clb_flavour *flavour,
                             clb_error *error)
{
    static const struct {
        const char *name;
        void (*read)(PolyMesh *, FoamFile *);
    } files[] = {{"points", read_points},
                 {"faces", read_faces},
                 {"owner", read_owners},
                 {"neighbour", read_neighbours},
                 {"boundary", read_boundary}};
    for (int k = 0; k < COUNT(files); k++) {
        FoamFile file;
        foam_open(&file, folder, files[k].name, error);
        if (k == 0)
            snprintf(flavour->text, sizeof flavour->text, "OpenFOAM polyMesh, %s%s",
                     file.scanner.is_binary ? "binary" : "text",
                     file.is_gzipped ? ", gzipped" : "");
        files[k].read(mesh, &file);
        TRY(foam_close(&file));
    }
    return make_cells(mesh, error);
}

clb_status openfoam_read(const char *path, CellList *list, clb_flavour *flavour, clb_error *error)
{
    Path folder;
    if (!find_mesh(path, &folder))
        return FAIL(error, CLB_BAD_INPUT,
                    "this OpenFOAM case has no mesh in constant/polyMesh. Run blockMesh first.");
    PolyMesh mesh = {.list = list, .odd_face = -1};
    list->noun = "cell";
    const clb_status status = read_files(&mesh, folder.text, flavour, error);
    free(mesh.faces.all);
    free(mesh.starts.all);
    free(mesh.owners.all);
    free(mesh.neighbours.all);
    free(mesh.cells);
    return status;
}
