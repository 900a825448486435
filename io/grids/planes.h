/* Between a grid file and a mesh: each block is taken down to one plane, or kept whole. */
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
    double drift;            /* in cells, from copies of a flat plane; 0 if that is only rounding */
    double heights[2];       /* the least and the greatest of the dropped coordinate */
} Plane;

/* The caller frees the block's vertices. The message says what is wrong, but not with which file.
 */
clb_status plane_of_volume(const Volume *volume, Plane *plane, clb_error *error);
/* The whole volume, as a 3D block. The caller frees its points. */
clb_status solid_of_volume(const Volume *volume, Plane *plane, clb_error *error);
/* Its sizes and indices, without vertices, if it is copies of a plane along `thin`. */
Plane plane_across(const int vertices[FILE_AXES], int thin);
int thinnest_index(const int vertices[FILE_AXES]);
/* Like plane_of_volume, where `thin` is known. */
clb_status plane_of_slab(const Volume *volume, int thin, Plane *plane, clb_error *error);
/* The share of its cells that face the other way from most. */
double plane_share_folded(const Plane *plane);
void plane_free(Plane *plane);

#endif
