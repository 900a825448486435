/* An unstructured CGNS zone. Its sections number cells and faces together, and a boundary condition
 * lists either such elements or points. */
#include "base/memory.h"
#include "io/grids/cgns_zones.h"

#include <stdlib.h>
#include <string.h>

enum { MIXED = 20, POLYGONS = 22, POLYHEDRA = 23 }; /* of ElementType_t */

typedef struct {
    int number;
    int nodes[4];
    ElementShape shape; /* SHAPE_POINT for any polygon but a quadrilateral */
    const Node *section;
} FaceElement;

typedef struct {
    CellList *list;
    const Node *node;
    int dimensions, first_point, first_cell;
    ARRAY(FaceElement) faces;
    double *numbers, *offsets; /* of the node in hand */
    bool *is_listed;           /* by point */
} CellZone;

static int whole(double number) { return fabs(number) < 2e9 ? (int)number : 0; }

static clb_status load(const Node *node, double **numbers, int *count, clb_error *error)
{
    const double size = (double)node->shape[0] * node->shape[1] * node->shape[2];
    TRY(memory_check(8 * size, "reading it", error));
    free(*numbers);
    if (!(*numbers = size < 2e9 ? calloc((size_t)size + 1, sizeof(double)) : NULL))
        return NO_ROOM(error);
    *count = (int)size;
    return node_numbers(node, *count, *numbers, error);
}

static int by_number(const void *a, const void *b)
{
    return ORDER(((const FaceElement *)a)->number, ((const FaceElement *)b)->number);
}

static FaceElement *face_numbered(const CellZone *zone, int number)
{
    return zone->faces.count ? bsearch(&(FaceElement){.number = number}, zone->faces.all,
                                       (size_t)zone->faces.count, sizeof(FaceElement), by_number)
                             : NULL;
}

static clb_status add_polyhedron(const CellZone *zone, int number, const double *items, int count,
                                 clb_error *error)
{
    const int *faces[HEX_SIDES];
    int nodes[HEX_CORNERS], found = 0;
    for (int k = 0; k < count && count == HEX_SIDES; k++) {
        const FaceElement *face = face_numbered(zone, abs(whole(items[k])));
        if (face && face->shape == SHAPE_QUADRILATERAL)
            faces[found++] = face->nodes;
    }
    if (found < HEX_SIDES || !hexahedron_of_faces(faces, nodes))
        return FAIL(
            error, CLB_BAD_INPUT,
            "element %d is a polyhedron of %d faces, and every cell must be a hexahedron. %s",
            number, count, recombine_in_gmsh);
    return cell_list_add(zone->list, SHAPE_HEXAHEDRON, nodes, number, NO_GROUP, error);
}

static ElementShape shape_of(int type, int count)
{
    static const int types[SHAPES] = {2, 3, 5, 7, 10, 12, 14, 17};
    if (type == POLYGONS)
        return count == 4 ? SHAPE_QUADRILATERAL : count == 3 ? SHAPE_TRIANGLE : SHAPE_POINT;
    ElementShape shape = 0;
    while (shape < SHAPES && types[shape] != type)
        shape++;
    return shape;
}

static clb_status add_element(CellZone *zone, const Node *section, int type, int number,
                              const double *items, int count, clb_error *error)
{
    if (type == POLYHEDRA)
        return add_polyhedron(zone, number, items, count, error);
    const ElementShape shape = shape_of(type, count);
    const int dimensions = type == POLYGONS ? 2 : shape_facts[shape].dimensions;
    int nodes[HEX_CORNERS] = {0};
    for (int k = 0; k < min_int(count, HEX_CORNERS); k++)
        nodes[k] = items[k] >= 1 && items[k] <= zone->list->points.count - zone->first_point
                       ? zone->first_point + whole(items[k]) - 1
                       : -1;
    if (dimensions == 2 && zone->dimensions == 2 && shape == SHAPE_POINT)
        return FAIL(error, CLB_BAD_INPUT, "element %d has %d sides, and every cell must have 4. %s",
                    number, count, recombine_in_gmsh);
    if (dimensions >= zone->dimensions)
        return cell_list_add(zone->list, shape, nodes, number, NO_GROUP, error);
    const FaceElement face = {number, {nodes[0], nodes[1], nodes[2], nodes[3]}, shape, section};
    return dimensions == zone->dimensions - 1 ? APPEND(zone->faces, error, face) : CLB_OK;
}

/* In a mixed section each element starts with its type. Polygons and polyhedra start with their
 * length, unless the section has offsets, as it does from CGNS 4 on. */
static clb_status read_section(CellZone *zone, const Node *section, int type, clb_error *error)
{
    const Node *range = node_named(section, "ElementRange");
    const Node *items = node_named(section, "ElementConnectivity");
    const Node *offsets = node_named(section, "ElementStartOffset");
    if (!range || !items)
        return FAIL(error, CLB_BAD_INPUT, "the section %s lists no elements.", section->name);
    double ends[2];
    int size = 0, starts = 0;
    TRY(node_numbers(range, 2, ends, error));
    TRY(load(items, &zone->numbers, &size, error));
    if (offsets)
        TRY(load(offsets, &zone->offsets, &starts, error));
    for (int number = whole(ends[0]), k = 0, at = 0; number <= whole(ends[1]); number++, k++) {
        const int own = type == MIXED && at < size ? whole(zone->numbers[at++]) : type;
        int count = -1;
        if (type == POLYGONS || type == POLYHEDRA)
            count = k + 1 < starts          ? whole(zone->offsets[k + 1] - zone->offsets[k])
                    : !offsets && at < size ? whole(zone->numbers[at++])
                                            : -1;
        else if (own != POLYGONS && shape_of(own, 0) < SHAPES)
            count = shape_facts[shape_of(own, 0)].nodes;
        else if (at < size)
            return FAIL(error, CLB_BAD_INPUT,
                        "element %d has the type %d, which is not of first order.", number, own);
        if (count < 1 || count > size - at)
            return FAIL(error, CLB_BAD_INPUT,
                        "the section %s claims elements %.0f to %.0f, but ends at element %d.",
                        section->name, ends[0], ends[1], number);
        TRY(add_element(zone, section, own, number, zone->numbers + at, count, error));
        at += count;
    }
    return CLB_OK;
}

/* Polyhedra come second, since they refer to faces. */
static clb_status read_sections(CellZone *zone, clb_error *error)
{
    for (int pass = 0; pass < 2; pass++) {
        FOR_CHILDREN (section, zone->node, "Elements_t") {
            double facts[2];
            TRY(node_numbers(section, 2, facts, error));
            if ((whole(facts[0]) == POLYHEDRA) == pass)
                TRY(read_section(zone, section, whole(facts[0]), error));
        }
        if (pass == 0 && zone->faces.count > 0)
            qsort(zone->faces.all, (size_t)zone->faces.count, sizeof(FaceElement), by_number);
    }
    return CLB_OK;
}

static clb_status name_face(const CellZone *zone, const FaceElement *face, clb_error *error)
{
    return cell_list_name_face(zone->list, face->shape, face->nodes, zone->list->groups.count - 1,
                               ANY_CELL, error);
}

static clb_status name_by_points(const CellZone *zone, clb_error *error)
{
    CellList *list = zone->list;
    const int d = zone->dimensions, group = list->groups.count - 1;
    list->groups.all[group].is_outer = true;
    for (int cell = zone->first_cell; cell < list->cells_of[d].count; cell++)
        for (int side = 0; side < 2 * d; side++) {
            int points[4], listed = 0;
            side_points(d, &list->cells_of[d].all[cell], side, points);
            while (listed < 2 * d - 2 && points[listed] >= 0 && zone->is_listed[points[listed]])
                listed++;
            if (listed == 2 * d - 2)
                TRY(cell_list_name_face(list, d == 3 ? SHAPE_QUADRILATERAL : SHAPE_LINE, points,
                                        group, cell, error));
        }
    return CLB_OK;
}

static clb_status read_condition(CellZone *zone, const Node *condition, clb_error *error)
{
    const Node *range = node_next(condition, NULL, "IndexRange_t");
    const Node *set = range ? range : node_next(condition, NULL, "IndexArray_t");
    if (!set)
        return CLB_OK;
    Patch patch;
    NodeText location, physical;
    int count = 0;
    TRY(cgns_identify(condition, zone->node->parent, &patch, error));
    TRY(node_text(node_next(condition, NULL, "GridLocation_t"), &location, error));
    TRY(load(set, &zone->numbers, &count, error));
    /* Gmsh makes a family of each curve or surface, and that names its physical group. */
    const Node *family = patch.is_family ? node_named(zone->node->parent, patch.name) : NULL;
    TRY(node_text(node_next(family, NULL, "FamilyName_t"), &physical, error));
    TRY(cell_list_add_group(zone->list, *physical.text ? physical.text : patch.name, patch.kind,
                            error));
    zone->list->groups.all[zone->list->groups.count - 1].is_closed =
        strstr(patch.kind, "Wall") || strstr(patch.kind, "Symmetry");
    const bool has_points = strncmp(set->name, "Element", strlen("Element")) != 0 &&
                            (!*location.text || strcmp(location.text, "Vertex") == 0);
    const int points = zone->list->points.count - zone->first_point;
    const int first = whole(zone->numbers[0]), last = count == 2 ? whole(zone->numbers[1]) : 0;
    memset(zone->is_listed + zone->first_point, 0, (size_t)points);
    for (int k = 0; k < (!range ? count : has_points ? points : zone->faces.count); k++) {
        const int number = !range       ? whole(zone->numbers[k])
                           : has_points ? k + 1
                                        : zone->faces.all[k].number;
        if (range && (number < first || number > last))
            continue;
        if (has_points && number >= 1 && number <= points)
            zone->is_listed[zone->first_point + number - 1] = true;
        else if (!has_points && face_numbered(zone, number))
            TRY(name_face(zone, face_numbered(zone, number), error));
    }
    return has_points ? name_by_points(zone, error) : CLB_OK;
}

static clb_status read_cell_zone(CellZone *zone, clb_error *error)
{
    TRY(read_sections(zone, error));
    const Node *conditions = node_next(zone->node, NULL, "ZoneBC_t");
    FOR_CHILDREN (condition, conditions, "BC_t")
        TRY(read_condition(zone, condition, error));
    /* Without conditions, sections name the boundaries, as SU2 has it. */
    for (int k = 0; k < zone->faces.count && !node_next(conditions, NULL, "BC_t"); k++) {
        FaceElement *face = &zone->faces.all[k];
        if (k == 0 || face->section != face[-1].section) {
            TRY(cell_list_add_group(zone->list, face->section->name, "", error));
            zone->list->groups.all[zone->list->groups.count - 1].is_outer = true;
        }
        TRY(name_face(zone, face, error));
    }
    return CLB_OK;
}

clb_status cgns_read_cells(const Node *node, int dimensions, int first_point, CellList *list,
                           clb_error *error)
{
    CellZone zone = {list,
                     node,
                     dimensions,
                     first_point,
                     list->cells_of[dimensions].count,
                     .is_listed = calloc((size_t)list->points.count + 1, sizeof(bool))};
    list->noun = "element";
    const clb_status status = zone.is_listed ? read_cell_zone(&zone, error) : NO_ROOM(error);
    free(zone.faces.all);
    free(zone.numbers);
    free(zone.offsets);
    free(zone.is_listed);
    return status;
}
