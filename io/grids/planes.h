/* Between a grid file and a mesh: each block is taken down to one plane. */
#ifndef CURVLB_IO_PLANES_H
#define CURVLB_IO_PLANES_H

#include "base/block.h"
#include "base/error.h"
#include "curvlb_io.h"

enum { FILE_AXES = 3 };

/* A block as the file holds it. Coordinate c of vertex (i, j, k) is at
 * numbers[c * step[3] + i * step[0] + j * step[1] + k * step[2]]. */
typedef struct {
    int vertices[FILE_AXES], coordinates;
    const double *numbers;
    ptrdiff_t step[FILE_AXES + 1];
} Volume;

typedef struct {
    Block block;
    int vertices[FILE_AXES]; /* as in the file */
    int thin;                /* the file's index that counts planes */
    int index[AXES];         /* the file's indices that become i and j */
    int flat;                /* the coordinate that is dropped */
} Plane;

/* The caller frees the block's vertices. The message says what is wrong, but not with which file.
 */
clb_status plane_of_volume(const Volume *volume, Plane *plane, clb_error *error);
/* Its sizes and indices, without vertices, if it is copies of a plane along `thin`. */
Plane plane_across(const int vertices[FILE_AXES], int thin);
int thinnest_index(const int vertices[FILE_AXES]);
/* Like plane_of_volume, where `thin` is known. */
clb_status plane_of_slab(const Volume *volume, int thin, Plane *plane, clb_error *error);
/* The share of its cells that face the other way from most. */
double plane_share_folded(const Plane *plane);

typedef struct {
    const char *path;
    Plane *planes;
    int count;
    clb_mesh *mesh; /* begun, and not yet finished */
    clb_flavour flavour;
    clb_team *team; /* if not NULL, only slabs are read; see slabs.h */
} GridFile;

/* Makes room for the planes. */
clb_status grid_file_expect(GridFile *grid, int blocks, clb_error *error);
/* Prefixes the message with the file, and with the block if there are several. */
clb_status grid_file_blame(const GridFile *grid, int block, clb_status status, clb_error *error);
/* Moves the planes' vertices, if they have any, into a new mesh. */
clb_status grid_file_begin_mesh(GridFile *grid, clb_error *error);
/* Names a part from the corners of a patch of a block's faces, in the file's indices from 1. A
 * patch in one of the planes is no boundary of a 2D flow, and is passed over. */
clb_status grid_file_name_patch(GridFile *grid, int block, const int from[FILE_AXES],
                                const int to[FILE_AXES], const char *name, const char *kind,
                                clb_error *error);

/* Each fills in the planes and the flavour, and begins the mesh. */
clb_status plot3d_read(GridFile *grid, clb_error *error);
clb_status cgns_read(GridFile *grid, bool takes_names, clb_error *error);
/* Names parts of the mesh after a neutral map file. */
clb_status neutral_map_read(GridFile *grid, const char *path, clb_error *error);

#endif
