/* An unstructured mesh as its file lists it: points, elements, and named groups of faces. */
#ifndef CURVLB_IO_CELLS_CELL_LIST_H
#define CURVLB_IO_CELLS_CELL_LIST_H

#include "base/vec3.h"
#include "io/cells/array.h"

#include <stdbool.h>

typedef enum {
    SHAPE_POINT,
    SHAPE_LINE,
    SHAPE_TRIANGLE,
    SHAPE_QUADRILATERAL,
    SHAPE_TETRAHEDRON,
    SHAPE_PYRAMID,
    SHAPE_PRISM,
    SHAPE_HEXAHEDRON,
    SHAPES
} ElementShape;

typedef struct {
    const char *name;
    int dimensions, nodes;
} ShapeFacts;
extern const ShapeFacts shape_facts[SHAPES];

enum { HEX_CORNERS = 8, HEX_SIDES = 6, NO_GROUP = -1, ANY_CELL = -1 };

/* Bit a of a corner's number says at which end of the cell's axis a it lies. Side 2a is the low end
 * of that axis, and side 2a + 1 the high one. */
typedef struct {
    int corners[HEX_CORNERS];
    int64_t label; /* the file's number for it */
} ListedCell;

typedef struct {
    int points[4]; /* in order round it; two in 2D */
    int group;
    int cell; /* the one that it bounds, if the file says; or ANY_CELL */
} NamedFace;

typedef struct {
    char name[128], kind[CLB_NAME_BYTES];
    bool is_closed; /* no flow passes, even where cells lie on both sides */
    bool is_outer;  /* its faces are only guessed, so those between two cells do not count */
    int faces;
} FaceGroup;

typedef struct {
    ElementShape shape;
    int64_t label, count;
} OtherShapes;

typedef ARRAY(ListedCell) ListedCells;
typedef ARRAY(NamedFace) NamedFaces;

typedef struct {
    ARRAY(Vec3) points;
    ARRAY(FaceGroup) groups;
    /* While the file is read, by the dimensions of the mesh that they would belong to. */
    ListedCells cells_of[4];
    NamedFaces faces_of[4];
    OtherShapes others[4]; /* the first that is no quadrilateral or hexahedron, and how many */
    /* Once it is settled. */
    int dimensions;
    ListedCells cells;
    NamedFaces faces;
    const char *noun; /* the format's word for what `label` counts */
} CellList;

extern const char recombine_in_gmsh[];

/* `nodes` count from 0, in the order of VTK, Gmsh and CGNS. An element in a group also serves as a
 * named face, should the mesh have one dimension more. */
clb_status cell_list_add(CellList *list, ElementShape shape, const int *nodes, int64_t label,
                         int group, clb_error *error);
/* The same, as a named face alone. */
clb_status cell_list_name_face(CellList *list, ElementShape shape, const int *nodes, int group,
                               int cell, clb_error *error);
/* Its number is `list->groups.count - 1`. */
clb_status cell_list_add_group(CellList *list, const char *name, const char *kind,
                               clb_error *error);
/* Keeps the elements of the highest dimension as the cells, and checks their shapes and points. */
clb_status cell_list_settle(CellList *list, clb_error *error);
void cell_list_free(CellList *list);

static inline int corners_of_cells(const CellList *list) { return 1 << list->dimensions; }
static inline int sides_of_cells(const CellList *list) { return 2 * list->dimensions; }
static inline int face_points_of(const CellList *list) { return corners_of_cells(list) / 2; }

static inline Vec3 corner_at(const CellList *list, const ListedCell *cell, int corner)
{
    return list->points.all[cell->corners[corner]];
}

/* The points of a side, which run counter-clockwise as seen from outside a right-handed cell. */
void side_points(int dimensions, const ListedCell *cell, int side, int points[4]);
Vec3 cell_centre(const CellList *list, const ListedCell *cell);

/* Such as "element 12, at (0.5, 1)". */
typedef struct {
    char text[128];
} CellText;
CellText describe_cell(const CellList *list, int cell);

/* Makes a 2D mesh of one that is a single layer of cells, unless `keeps_layer`, and lays any 2D
 * mesh in the plane z = 0. `note` gets what the user should know. */
clb_status cell_list_flatten(CellList *list, bool keeps_layer, clb_error *note, clb_error *error);

/* A hexahedron's nodes, from the points round each of its faces. False if they make none. */
bool hexahedron_of_faces(const int *const faces[HEX_SIDES], int nodes[HEX_CORNERS]);

#endif
