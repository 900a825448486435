/* A mesh as a list of cells in a random order, and that list in each unstructured format. */
#ifndef CURVLB_TESTS_SUPPORT_CELL_FILES_H
#define CURVLB_TESTS_SUPPORT_CELL_FILES_H

#include "curvlb.h"

#include <stdbool.h>
#include <stdint.h>

enum { MOST_GROUPS = 8 };

/* Nodes are in VTK's order. It lives until the test ends. */
typedef struct {
    int dimensions, point_count, cell_count, face_count, group_count;
    double (*points)[3];
    int (*cells)[8];
    int (*faces)[5];                                     /* the nodes, and the group at [4] */
    const char *names[MOST_GROUPS], *types[MOST_GROUPS]; /* types are OpenFOAM's; NULL is patch */
} Shuffled;

/* Points that coincide become one, and each cell is turned or mirrored. Parts become groups, and so
 * do the two planes of an extruded mesh, as "ends". */
Shuffled shuffled(const clb_mesh *mesh, uint64_t seed);

typedef enum {
    GMSH_2_TEXT,
    GMSH_2_BINARY,
    GMSH_4_TEXT,
    GMSH_4_BINARY,
    SU2_TEXT,
    FOAM_TEXT,
    FOAM_BINARY,
    FOAM_GZIPPED,
    CGNS_PLAIN,    /* a section for each group, with a range of faces */
    CGNS_MIXED,    /* in ADF, with lists of points */
    CGNS_POLYGONS, /* without conditions, so that sections give the names */
    CELL_FORMATS
} CellFormat;

/* In the scratch folder. Returns the path. For OpenFOAM, every free face must be in a group. */
const char *write_cells(const Shuffled *cells, CellFormat format);

#endif
