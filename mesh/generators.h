/* Built-in meshes. Index i runs away from the wall and j along it, since kernels are fastest when
 * the geometry depends on i alone. The box, with walls all round, has x on i and y on j. */
#ifndef CURVLB_MESH_GENERATORS_H
#define CURVLB_MESH_GENERATORS_H

#include "mesh/mesh.h"

typedef enum { CLUSTER_BOTH, CLUSTER_MIN, CLUSTER_MAX, CLUSTERS } Cluster;

typedef enum {
    SPACING_SMOOTH,    /* a cosine: ratio 3 at both ends gives s - 0.5 sin(2 pi s) / (2 pi) */
    SPACING_LINEAR,    /* the paper's: its compression CR is a ratio of (1 + CR) / (1 - CR) */
    SPACING_GEOMETRIC, /* each cell is a fixed multiple of the one before */
    SPACINGS
} Spacing;

typedef struct {
    double ratio;    /* the largest step over the smallest; 0 and 1 both mean even steps */
    Cluster cluster; /* the ends with the small steps */
    Spacing spacing;
} Stretch;

typedef enum {
    SHAPE_CHANNEL,   /* x from 0 to length on j; y from 0 to height on i */
    SHAPE_BOX,       /* x from 0 to width on i; y from 0 to height on j */
    SHAPE_ANNULUS,   /* radius to outer_radius on i; j runs counter-clockwise from the +x axis */
    SHAPE_ECCENTRIC, /* an annulus whose outer circle is centred on (0, offset) */
    SHAPE_CYLINDER,  /* an annulus evenly spaced in log r. cells[AXIS_I] = 0 gives square cells. */
    SHAPE_DUCT,      /* a sector of an annulus, between straight legs */
    SHAPES
} ShapeKind;

/* A kind ignores the sizes that it does not name. */
typedef struct {
    ShapeKind kind;
    int cells[AXES];
    Stretch stretch[AXES];
    double length, width, height;
    double radius, outer_radius, offset;
    double degrees;                     /* of an annulus (0 means 360) or a duct's bend (90) */
    double inlet_length, outlet_length; /* of a duct's legs; may be 0 */
} Shape;

extern const char *const shape_names[SHAPES];
extern const char *const cluster_names[CLUSTERS];
extern const char *const spacing_names[SPACINGS];

/* The cells along i, with a cylinder's default worked out. */
int shape_cells_i(const Shape *shape);

/* A message about a size starts with its name, as in "offset = 2 ...". */
clb_status mesh_generate(const Shape *shape, clb_mesh **mesh, clb_error *error);

#endif
