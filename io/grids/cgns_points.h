/* Inside the CGNS reader: a range or a list of points, on its way to the faces that it covers. */
#ifndef CURVLB_IO_CGNS_POINTS_H
#define CURVLB_IO_CGNS_POINTS_H

#include "io/grids/cgns_zones.h"

typedef struct {
    const CgnsZone *zone;
    const Plane *plane;
    const char *name;
    enum { VERTICES, FACES, CELLS } location;
    int across; /* the file's index that the faces lie across, or -1 if it does not say */
    unsigned char *faces;
} Points;

/* Counted from 1, with both ends included. */
typedef struct {
    int from[FILE_AXES], to[FILE_AXES];
} Corners;

clb_status cgns_corners_of(const Points *points, const double *one, const double *other,
                           Corners *box, clb_error *error);
clb_status cgns_refuse_inside(const Points *points, clb_error *error);

/* For a 3D block. */
clb_status cgns_cover_range3(const Points *points, Corners box, clb_error *error);
clb_status cgns_cover_points3(const Points *points, const double *numbers, int count,
                              clb_error *error);

#endif
