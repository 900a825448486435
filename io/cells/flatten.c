/* 2D meshes: those in a coordinate plane, and single layers of hexahedra between two such planes.
 */
#include "io/cells/cell_list.h"

#include <float.h>
#include <string.h>

typedef struct {
    double low[3], high[3];
} Bounds;

static Bounds bounds_of(const CellList *list)
{
    Bounds bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int n = 0; n < list->cells.count; n++)
        for (int k = 0; k < corners_of_cells(list); k++)
            for (int c = 0; c < 3; c++) {
                const double value = vec3_along(corner_at(list, &list->cells.all[n], k), c);
                bounds.low[c] = value < bounds.low[c] ? value : bounds.low[c];
                bounds.high[c] = value > bounds.high[c] ? value : bounds.high[c];
            }
    return bounds;
}

static Vec3 without(Vec3 at, int c)
{
    return (Vec3){c == 0 ? at.y : at.x, c == 2 ? at.y : at.z, 0};
}

/* Two planes across the coordinate c. */
typedef struct {
    int c;
    double low, high;
} Layer;

static bool lies_at(const CellList *list, Layer layer, int point, double level)
{
    return fabs(vec3_along(list->points.all[point], layer.c) - level) <=
           1e-3 * (layer.high - layer.low);
}

/* The cell's side in the lower plane, if the opposite one lies straight above it. Otherwise -1. */
static int floor_of(const CellList *list, Layer layer, const ListedCell *cell)
{
    for (int side = 0; side < HEX_SIDES; side++) {
        const int bit = 1 << side / 2;
        bool fits = true;
        for (int k = 0; k < HEX_CORNERS && fits; k++) {
            if ((k & bit) != side % 2 * bit)
                continue;
            const Vec3 at = corner_at(list, cell, k);
            const Vec3 shift = without(vec3_minus(corner_at(list, cell, k ^ bit), at), layer.c);
            const Vec3 diagonal = vec3_minus(corner_at(list, cell, k ^ 7 ^ bit), at);
            fits = lies_at(list, layer, cell->corners[k], layer.low) &&
                   lies_at(list, layer, cell->corners[k ^ bit], layer.high) &&
                   vec3_norm(shift) <= 0.01 * vec3_norm(diagonal);
        }
        if (fits)
            return side;
    }
    return -1;
}

/* Its points in the lower plane, and how many they are. */
static int foot_of(const CellList *list, Layer layer, const NamedFace *face, int points[4])
{
    int count = 0;
    for (int k = 0; k < 4; k++)
        if (lies_at(list, layer, face->points[k], layer.low))
            points[count++] = face->points[k];
    return count;
}

static bool is_empty(const FaceGroup *group) { return strcmp(group->kind, "empty") == 0; }

/* Planes that the file calls walls, or anything else that is closed but empty, make a 3D mesh. */
static bool is_layer(const CellList *list, Layer layer)
{
    for (int n = 0; n < list->cells.count; n++)
        if (floor_of(list, layer, &list->cells.all[n]) < 0)
            return false;
    for (int n = 0; n < list->faces.count; n++) {
        const FaceGroup *group = &list->groups.all[list->faces.all[n].group];
        int points[4];
        if (foot_of(list, layer, &list->faces.all[n], points) != 2 && group->is_closed &&
            !is_empty(group) && !strcasestr(group->kind, "symmetry"))
            return false;
    }
    return true;
}

static void keep_floor(CellList *list, Layer layer)
{
    for (int n = 0; n < list->cells.count; n++) {
        ListedCell *cell = &list->cells.all[n];
        int points[4];
        side_points(3, cell, floor_of(list, layer, cell), points);
        *cell = (ListedCell){{points[0], points[1], points[3], points[2]}, cell->label};
    }
    int kept = 0;
    for (int n = 0; n < list->faces.count; n++) {
        NamedFace edge = list->faces.all[n];
        if (foot_of(list, layer, &list->faces.all[n], edge.points) == 2)
            list->faces.all[kept++] = edge;
    }
    list->faces.count = kept;
    list->dimensions = 2;
}

static void drop_coordinate(CellList *list, int c, clb_error *note)
{
    for (int k = 0; k < list->points.count; k++)
        list->points.all[k] = without(list->points.all[k], c);
    if (c != 2)
        error_explain(note, "%s%sThe file's %s and z are x and y here.", note->message,
                      *note->message ? " " : "", c == 0 ? "y" : "x");
}

static void flatten_layer(CellList *list, clb_error *note)
{
    const FaceGroup *empty = NULL;
    for (int k = 0; k < list->groups.count; k++)
        if (is_empty(&list->groups.all[k]) && list->groups.all[k].faces > 0)
            empty = &list->groups.all[k];
    /* If all cells span the layer, the first one shows where it is. */
    CellList first = *list;
    first.cells.count = 1;
    const Bounds bounds = bounds_of(&first);
    for (int c = 2; c >= 0; c--) {
        const Layer layer = {c, bounds.low[c], bounds.high[c]};
        if (!(layer.low < layer.high) || !is_layer(list, layer))
            continue;
        keep_floor(list, layer);
        if (!empty)
            error_explain(note, "The mesh is one cell thick along %c, and is read as 2D.",
                          "xyz"[c]);
        drop_coordinate(list, c, note);
        return;
    }
    if (empty)
        error_explain(note,
                      "The patch %s is empty, but the mesh is not one straight layer of cells "
                      "along x, y or z. It is read as 3D, and that patch needs a boundary.",
                      empty->name);
}

clb_status cell_list_flatten(CellList *list, bool keeps_layer, clb_error *note, clb_error *error)
{
    if (list->dimensions == 3) {
        if (!keeps_layer)
            flatten_layer(list, note);
        return CLB_OK;
    }
    const Bounds bounds = bounds_of(list);
    double span[3];
    int flat = 2;
    for (int c = 2; c >= 0; c--) {
        span[c] = bounds.high[c] - bounds.low[c];
        flat = span[c] < span[flat] ? c : flat;
    }
    const double narrower = fmin(span[(flat + 1) % 3], span[(flat + 2) % 3]);
    if (span[flat] > 1e-5 * narrower + FLT_EPSILON * fabs(bounds.high[flat]))
        return FAIL(error, CLB_BAD_INPUT,
                    "it holds only a surface, which spans %g in x, %g in y and %g in z. Turn a 2D "
                    "mesh into a coordinate plane. For a 3D one, Gmsh needs -3 and a Physical "
                    "Volume.",
                    span[0], span[1], span[2]);
    drop_coordinate(list, flat, note);
    return CLB_OK;
}
