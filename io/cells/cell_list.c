#include "io/cells/cell_list.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const ShapeFacts shape_facts[SHAPES] = {
    {"point", 0, 1},       {"line", 1, 2},    {"triangle", 2, 3}, {"quadrilateral", 2, 4},
    {"tetrahedron", 3, 4}, {"pyramid", 3, 5}, {"prism", 3, 6},    {"hexahedron", 3, 8}};

const char recombine_in_gmsh[] =
    "In Gmsh, give every surface `Transfinite Surface` and `Recombine Surface`; in 3D also use "
    "`Transfinite Volume`, or extrude with `Layers` and `Recombine`.";

clb_status cell_list_name_face(CellList *list, ElementShape shape, const int *nodes, int group,
                               int cell, clb_error *error)
{
    if (group == NO_GROUP || (shape != SHAPE_LINE && shape != SHAPE_QUADRILATERAL))
        return CLB_OK;
    NamedFace face = {.group = group, .cell = cell};
    memcpy(face.points, nodes, (size_t)shape_facts[shape].nodes * sizeof *nodes);
    list->groups.all[group].faces++;
    return APPEND(list->faces_of[shape_facts[shape].dimensions + 1], error, face);
}

clb_status cell_list_add(CellList *list, ElementShape shape, const int *nodes, int64_t label,
                         int group, clb_error *error)
{
    const ShapeFacts facts = shape_facts[shape];
    TRY(cell_list_name_face(list, shape, nodes, group, ANY_CELL, error));
    if (shape != SHAPE_QUADRILATERAL && shape != SHAPE_HEXAHEDRON) {
        OtherShapes *others = &list->others[facts.dimensions];
        if (others->count++ == 0)
            others->shape = shape, others->label = label;
        return CLB_OK;
    }
    ListedCell cell = {.label = label};
    for (int k = 0; k < facts.nodes; k++)
        cell.corners[k] = nodes[k ^ (k >> 1 & 1)];
    /* MSH 2 lists an element once for each physical group that it is in. */
    ListedCells *cells = &list->cells_of[facts.dimensions];
    if (cells->count > 0 &&
        memcmp(cells->all[cells->count - 1].corners, cell.corners, sizeof cell.corners) == 0)
        return CLB_OK;
    return APPEND(*cells, error, cell);
}

clb_status cell_list_add_group(CellList *list, const char *name, const char *kind, clb_error *error)
{
    FaceGroup group = {0};
    snprintf(group.name, sizeof group.name, "%.127s", *name ? name : "unnamed");
    snprintf(group.kind, sizeof group.kind, "%.32s", kind);
    return APPEND(list->groups, error, group);
}

void side_points(int dimensions, const ListedCell *cell, int side, int points[4])
{
    static const int corners[2][HEX_SIDES][4] = {
        {{2, 0}, {1, 3}, {0, 1}, {3, 2}},
        {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};
    for (int k = 0; k < 4; k++)
        points[k] = cell->corners[corners[dimensions == 3][side][k]];
}

Vec3 cell_centre(const CellList *list, const ListedCell *cell)
{
    Vec3 sum = {0};
    for (int k = 0; k < corners_of_cells(list); k++)
        sum = vec3_plus(sum, corner_at(list, cell, k));
    return vec3_scaled(1.0 / corners_of_cells(list), sum);
}

CellText describe_cell(const CellList *list, int cell)
{
    const Vec3 at = cell_centre(list, &list->cells.all[cell]);
    char z[32] = "";
    if (list->dimensions == 3)
        snprintf(z, sizeof z, ", %g", at.z);
    CellText name;
    snprintf(name.text, sizeof name.text, "%s %" PRId64 ", at (%g, %g%s)", list->noun,
             list->cells.all[cell].label, at.x, at.y, z);
    return name;
}

static clb_status check_corners(const CellList *list, int number, clb_error *error)
{
    const ListedCell *cell = &list->cells.all[number];
    for (int k = 0; k < corners_of_cells(list); k++)
        if (cell->corners[k] < 0 || cell->corners[k] >= list->points.count)
            return FAIL(error, CLB_BAD_INPUT,
                        "%s %" PRId64 " uses a point that is not among the file's %d.", list->noun,
                        cell->label, list->points.count);
    for (int k = 1; k < corners_of_cells(list); k++)
        for (int before = 0; before < k; before++)
            if (cell->corners[before] == cell->corners[k])
                return FAIL(error, CLB_BAD_INPUT,
                            "%s, is collapsed: it has one point at two corners. Mesh that place "
                            "with blocks that have no pointed end.",
                            describe_cell(list, number).text);
    return CLB_OK;
}

static clb_status check_points(const CellList *list, clb_error *error)
{
    const double farthest = 1e50; /* so that no volume, or its square, overflows */
    for (int k = 0; k < list->points.count; k++) {
        const Vec3 at = list->points.all[k];
        if (!(fabs(at.x) + fabs(at.y) + fabs(at.z) < farthest))
            return FAIL(error, CLB_BAD_INPUT, "it has a point at (%g, %g, %g).", at.x, at.y, at.z);
    }
    for (int k = 0; k < list->cells.count; k++)
        TRY(check_corners(list, k, error));
    for (int n = 0; n < list->faces.count; n++) {
        const NamedFace *face = &list->faces.all[n];
        for (int k = 0; k < face_points_of(list); k++)
            if (face->points[k] < 0 || face->points[k] >= list->points.count)
                return FAIL(error, CLB_BAD_INPUT,
                            "a face of %s uses a point that is not among the file's %d.",
                            list->groups.all[face->group].name, list->points.count);
    }
    return CLB_OK;
}

clb_status cell_list_settle(CellList *list, clb_error *error)
{
    const int d = list->dimensions = list->cells_of[3].count || list->others[3].count ? 3 : 2;
    const OtherShapes others = list->others[d];
    list->cells = list->cells_of[d], list->cells_of[d] = (ListedCells){0};
    list->faces = list->faces_of[d], list->faces_of[d] = (NamedFaces){0};
    if (others.count > 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s %" PRId64 " is a %s. Every cell must be a %s, and %" PRId64 " of %" PRId64
                    " are not. %s",
                    list->noun, others.label, shape_facts[others.shape].name,
                    shape_facts[d == 3 ? SHAPE_HEXAHEDRON : SHAPE_QUADRILATERAL].name, others.count,
                    others.count + list->cells.count, recombine_in_gmsh);
    if (list->cells.count == 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "it holds no cells. Gmsh needs -2 or -3, and once there is a physical group it "
                    "saves only those: add a Physical Surface or Volume for the fluid.");
    if ((double)list->cells.count * HEX_SIDES + list->faces.count > INT_MAX)
        return FAIL(error, CLB_BAD_INPUT, "its %d cells are too many. Export it as structured.",
                    list->cells.count);
    return check_points(list, error);
}

void cell_list_free(CellList *list)
{
    for (int d = 0; d < COUNT(list->cells_of); d++) {
        free(list->cells_of[d].all);
        free(list->faces_of[d].all);
    }
    free(list->points.all);
    free(list->groups.all);
    free(list->cells.all);
    free(list->faces.all);
    *list = (CellList){0};
}

static int place_in(const int *face, int point)
{
    for (int k = 0; k < 4; k++)
        if (face[k] == point)
            return k;
    return -1;
}

/* The first face is the base. Each of its points has one edge that leaves it, in two faces. */
bool hexahedron_of_faces(const int *const faces[HEX_SIDES], int nodes[HEX_CORNERS])
{
    int found[4] = {0};
    const int *lid = NULL;
    memcpy(nodes, faces[0], 4 * sizeof *nodes);
    for (int f = 1; f < HEX_SIDES; f++) {
        int places[4], on_base = 0;
        for (int k = 0; k < 4; k++)
            on_base += (places[k] = place_in(faces[0], faces[f][k])) >= 0;
        lid = on_base == 0 ? faces[f] : lid;
        for (int k = 0; k < 8; k++) {
            const int from = places[k / 2], to = (k / 2 + (k % 2 ? 1 : 3)) % 4;
            if (from < 0 || places[to] >= 0)
                continue;
            if (found[from]++ && nodes[4 + from] != faces[f][to])
                return false;
            nodes[4 + from] = faces[f][to];
        }
    }
    for (int k = 0; k < 4; k++)
        if (found[k] != 2 || !lid || place_in(lid, nodes[4 + k]) < 0)
            return false;
    return true;
}
