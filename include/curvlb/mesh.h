/* Meshes: blocks of 2D or 3D cells, the joins between them, and named parts of their sides. */
#ifndef CURVLB_API_MESH_H
#define CURVLB_API_MESH_H

#include "common.h"

#include <stddef.h>

CLB_BEGIN_API

typedef struct clb_mesh clb_mesh;
typedef struct clb_team clb_team; /* see ranks.h */
typedef enum { CLB_IMIN, CLB_IMAX, CLB_JMIN, CLB_JMAX, CLB_KMIN, CLB_KMAX } clb_side;
enum { CLB_MOST_BLOCKS = 20000 };

/* A block's cells along each index. A 2D mesh ignores `k`, and reports 1. */
typedef struct {
    int i, j, k;
} clb_size;

/* One block. Copies the vertices; (i, j) is at i * vertices_j + j. An O-grid repeats its seam. */
clb_status clb_mesh_create(int vertices_i, int vertices_j, const double *x, const double *y,
                           clb_mesh **mesh, clb_error *error);
/* Any number of blocks: begin, fill in each block's vertices, and finish. Finishing finds the joins
 * from the coordinates. Destroy the mesh even if that fails. */
clb_status clb_mesh_begin(int blocks, const clb_size *cells, clb_mesh **mesh, clb_error *error);
clb_point *clb_mesh_vertices_to_fill(clb_mesh *mesh, int block);
clb_status clb_mesh_finish(clb_mesh *mesh, clb_error *error);
/* clb_mesh_begin for 2 or 3 dimensions. `team` is NULL, or as for clb_mesh_begin_shared. */
clb_status clb_mesh_begin_nd(clb_team *team, int dimensions, int blocks, const clb_size *cells,
                             clb_mesh **mesh, clb_error *error);
int clb_mesh_dimensions(const clb_mesh *mesh);
/* A block's vertices, with one number for each dimension; NULL if there is no such block. Write to
 * them only before the mesh is finished. In 3D, vertex (i, j, k) is the triple numbered
 * (i * (cells.j + 1) + j) * (cells.k + 1) + k. */
double *clb_mesh_coordinates(const clb_mesh *mesh, int block);
void clb_mesh_destroy(clb_mesh *mesh);
/* Makes an unbounded far field the default on this mesh, as clb_outline_mesh does. */
void clb_mesh_prefer_unbounded(clb_mesh *mesh);

int clb_mesh_blocks(const clb_mesh *mesh);
clb_size clb_mesh_size(const clb_mesh *mesh, int block);
int64_t clb_mesh_cells(const clb_mesh *mesh);                        /* of all blocks */
const clb_point *clb_mesh_vertices(const clb_mesh *mesh, int block); /* NULL in 3D */

/* A stretch of a side, as in a `where` line: its first and last vertices, counted from 1. */
typedef struct {
    int block;
    clb_side side;
    int first, last;
} clb_range;

/* a.first meets b.first, and a.last meets b.last. So b runs backward if the sides are opposed. */
typedef struct {
    clb_range a, b;
} clb_join;

typedef struct {
    const char *name;
    const char *kind; /* the grid file's own word for the boundary's type, or "" */
    clb_range range;
} clb_part;

/* Each returns a count, and points to an array that the mesh owns. In 3D it is 0: see clb_patch. */
int clb_mesh_joins(const clb_mesh *mesh, const clb_join **joins);
int clb_mesh_free_ranges(const clb_mesh *mesh, const clb_range **ranges); /* those in no join */
int clb_mesh_parts(const clb_mesh *mesh, const clb_part **parts);

/* Adds a range to the part of that name, so that a boundary of that name needs no `where`. */
clb_status clb_mesh_name_part(clb_mesh *mesh, const char *name, const char *kind, clb_range range,
                              clb_error *error);

/* A rectangle of faces on a side, in either dimension: a range, a part, or one half of a join. */
typedef struct {
    size_t size; /* set it to sizeof(clb_patch) */
    int block;
    clb_side side;
    /* Opposite corners, as vertices counted from 1 along i, j and k. When naming a patch, the index
     * that is constant on the side is ignored, and so is k in 2D. */
    int first[3], last[3];
    /* In a join, index m runs along the other half's index |transform[m]|, counted from 1, and
     * against it if that is negative, as in CGNS. */
    int transform[3];
    const char *name, *kind; /* of a part, as in clb_part; otherwise "" */
} clb_patch;

typedef enum {
    CLB_FREE_PATCHES, /* those in no join */
    CLB_PART_PATCHES,
    CLB_JOIN_PATCHES /* two for each join. Their `first` corners meet, and so do their `last`. */
} clb_patch_list;

int clb_mesh_patch_count(const clb_mesh *mesh, clb_patch_list list);
/* `index` counts from 0. The strings belong to the mesh. */
clb_status clb_mesh_get_patch(const clb_mesh *mesh, clb_patch_list list, int index,
                              clb_patch *patch, clb_error *error);
/* Adds the patch to the part of its name. Two named faces that coincide when the mesh is finished
 * are not joined: they make a plate without thickness. */
clb_status clb_mesh_name_patch(clb_mesh *mesh, const clb_patch *patch, clb_error *error);

/* A block's name in its grid file, or "". */
const char *clb_mesh_block_name(const clb_mesh *mesh, int block);
clb_status clb_mesh_name_block(clb_mesh *mesh, int block, const char *name, clb_error *error);

/* What the user should know of how the mesh was read and joined. Returns a count, as above. */
int clb_mesh_notes(const clb_mesh *mesh, const char *const **notes);
clb_status clb_mesh_add_note(clb_mesh *mesh, const char *note, clb_error *error);

/* Such as "1 jmin 39:103". Use it as `clb_range_text(range).text`. */
typedef struct {
    char text[CLB_NAME_BYTES];
} clb_text;
clb_text clb_range_text(clb_range range);
clb_text clb_patch_text(const clb_patch *patch); /* such as "2 imin 1:17 9:33" */
const char *clb_side_name(clb_side side);

typedef struct {
    double value;
    int block, i, j;
} clb_extreme;

typedef struct {
    clb_extreme smallest_area, largest_area;
    clb_extreme aspect;        /* a cell's long side over its short side */
    clb_extreme growth;        /* a cell's length over its neighbour's, along a mesh line */
    clb_extreme skew_degrees;  /* departure of the mesh lines from a right angle */
    clb_extreme bend_degrees;  /* turn of a mesh line from one cell to the next */
    clb_extreme folded;        /* how many cells are inside out or not convex, and the first */
    int right_handed;          /* of block 1 */
    int can_march, can_settle; /* whether it runs in time, and by multigrid */
    double least_tau;          /* for marching */
    clb_error reasons;         /* why either cannot run, a line each */
} clb_quality;
/* In 3D an area is a volume, and a place lacks its k, which clb_mesh_measure gives. */
clb_status clb_mesh_quality(const clb_mesh *mesh, clb_quality *quality, clb_error *error);

typedef struct {
    double value;
    int block, cell[3];
} clb_finding;

/* The measures of a 3D mesh. The first seven are as in clb_quality. */
typedef struct {
    size_t size; /* set it to sizeof(clb_measures) */
    clb_finding smallest_volume, largest_volume, aspect, growth, skew_degrees, bend_degrees, folded;
    clb_finding
        kink_degrees; /* the sharpest turn of a line that is far sharper than those nearby */
    /* How many there are, and a cell at the first. */
    clb_finding collapsed;       /* faces on the blocks' sides that have no area */
    clb_finding irregular_edges; /* of cells, inside the fluid, where other than four cells meet */
} clb_measures;
clb_status clb_mesh_measure(const clb_mesh *mesh, clb_measures *measures, clb_error *error);

CLB_END_API
#endif
