/* Built-in meshes. Index i runs away from the wall and j along it, since kernels are fastest when
 * the geometry depends on i alone. The box, with walls all round, has x on i and y on j. */
#ifndef CURVLB_API_SHAPES_H
#define CURVLB_API_SHAPES_H

#include "mesh.h"

CLB_BEGIN_API

typedef enum { CLB_CLUSTER_BOTH, CLB_CLUSTER_MIN, CLB_CLUSTER_MAX } clb_cluster;

typedef enum {
    CLB_SPACING_SMOOTH,   /* a cosine: ratio 3 at both ends gives s - 0.5 sin(2 pi s) / (2 pi) */
    CLB_SPACING_LINEAR,   /* the paper's: its compression CR is a ratio of (1 + CR) / (1 - CR) */
    CLB_SPACING_GEOMETRIC /* each cell is a fixed multiple of the one before */
} clb_spacing;

typedef struct {
    double ratio;        /* the largest step over the smallest; 0 and 1 both mean even steps */
    clb_cluster cluster; /* the ends with the small steps */
    clb_spacing spacing;
} clb_stretch;

typedef enum {
    CLB_SHAPE_CHANNEL,   /* x from 0 to length on j; y from 0 to height on i */
    CLB_SHAPE_BOX,       /* x from 0 to width on i; y from 0 to height on j */
    CLB_SHAPE_ANNULUS,   /* radius to outer_radius on i; j runs counter-clockwise from +x */
    CLB_SHAPE_ECCENTRIC, /* an annulus whose outer circle is centred on (0, offset) */
    CLB_SHAPE_CYLINDER,  /* an annulus evenly spaced in log r. cells[0] = 0 gives square cells. */
    CLB_SHAPE_DUCT,      /* a sector of an annulus, between straight legs */
    /* These two take only the ratio along j, by which cells grow downstream. */
    CLB_SHAPE_CYLINDER_IN_CHANNEL, /* cells[1] round it. Parts: cylinder, walls, inlet, outlet. */
    CLB_SHAPE_STEP,                /* parts: inlet, outlet, step, floor, roof */
    /* 3D. Six blocks between radius and outer_radius. Each has cells[1] by cells[1] on the sphere,
     * and cells[0] layers, which stretch[0] spaces in log r; 0 gives about cubic cells. In the
     * blocks, the layers lie along k. Parts: sphere, farfield.
     */
    CLB_SHAPE_SPHERE,
    /* 3D. Five blocks across: a core of cells[1] by cells[1], and round it four of cells[0] layers,
     * or half of cells[1] if that is 0. The ratio of stretch[0] thins the cells toward the wall.
     * k runs along the pipe, which starts at the origin along +x. It is straight, of `length`,
     * unless `degrees` is above 0: then it runs inlet_length, bends toward +y with its centre line
     * on a circle of outer_radius, and runs outlet_length. Parts: inlet, outlet, wall. */
    CLB_SHAPE_PIPE
} clb_shape_kind;

/* A kind ignores the sizes that it does not name. */
typedef struct {
    clb_shape_kind kind;
    int cells[3]; /* along i, j and k; only the pipe takes the third */
    clb_stretch stretch[3];
    double length, width, height;
    double radius, outer_radius, offset;
    double degrees;                     /* of an annulus (0 means 360) or a duct's bend (90) */
    double inlet_length, outlet_length; /* of a duct's legs, or ahead of a step; may be 0 */
    double step_height;
    clb_point centre; /* of a cylinder in a channel */
} clb_shape;

/* `cause` may be NULL. */
clb_status clb_mesh_generate(const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                             clb_error *error);

/* Sets the y of a channel's two walls at x. */
typedef void clb_channel_walls(void *context, double x, double *lower, double *upper);
/* CLB_SHAPE_CHANNEL, between those walls in place of 0 and its height. */
clb_status clb_mesh_generate_channel(const clb_shape *shape, clb_channel_walls *walls,
                                     void *context, clb_mesh **mesh, clb_cause *cause,
                                     clb_error *error);

/* A pipe's radius at a distance along its centre line from the inlet. */
typedef double clb_pipe_radius(void *context, double distance);
/* CLB_SHAPE_PIPE, with a radius that varies in place of the shape's own. */
clb_status clb_mesh_generate_pipe(const clb_shape *shape, clb_pipe_radius *radius, void *context,
                                  clb_mesh **mesh, clb_cause *cause, clb_error *error);

/* A 3D mesh of a finished 2D one: z runs from 0 to `span` on k. It keeps the parts. */
clb_status clb_mesh_extrude(const clb_mesh *flat, double span, int cells_k, clb_stretch stretch,
                            clb_mesh **mesh, clb_error *error);

CLB_END_API
#endif
