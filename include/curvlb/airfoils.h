/* Airfoils: their outlines, meshes round them, and polars. */
#ifndef CURVLB_API_AIRFOILS_H
#define CURVLB_API_AIRFOILS_H

#include "run.h"

CLB_BEGIN_API

typedef struct clb_outline clb_outline;

/* `source` is a coordinate file, or a name such as naca4412. */
clb_status clb_outline_read(const char *source, clb_outline **outline, clb_error *error);
/* Once round a body, either way. */
clb_status clb_outline_create(const char *name, const clb_point *points, int count,
                              clb_outline **outline, clb_error *error);
/* The body of an O- or C-grid. */
clb_status clb_outline_of_mesh(const clb_mesh *mesh, clb_outline **outline, clb_error *error);
void clb_outline_destroy(clb_outline *outline);

typedef struct {
    char name[CLB_NAME_BYTES];
    char note[256]; /* what was done to it, such as closing a blunt edge; or "" */
    double chord;
    clb_point nose, tail, quarter_chord;
} clb_outline_facts;
const clb_outline_facts *clb_outline_info(const clb_outline *outline);

typedef enum { CLB_O_GRID, CLB_C_GRID } clb_topology;

/* One block with the parts "airfoil" and "farfield". `reynolds`, on the chord, sets the spacing at
 * the wall. With 0 for `cells_around` it chooses. */
clb_status clb_outline_mesh(const clb_outline *outline, clb_topology topology, double reynolds,
                            int cells_around, clb_mesh **mesh, clb_error *error);

/* On the chord. Polars outside this range are refused. */
enum { CLB_LEAST_REYNOLDS = 1, CLB_MOST_REYNOLDS = 6000 };

/* What could not be found is NaN. */
typedef struct {
    double reynolds, angle;
    clb_ending ending;
    int converged;
    double cd, cl, cm; /* cm is about the quarter chord, nose up. Means, if the flow is periodic. */
    double cd_error, cl_error, cm_error;
    double cd_pressure, cd_friction;
    double separation,
        separation_lower; /* on the upper and lower surface, in chords from the nose */
    double strouhal, cl_amplitude;
    int64_t cells;
} clb_polar_row;

/* Any member but the first four may be left 0. */
typedef struct {
    const double *reynolds, *angles; /* the angles are in degrees */
    int reynolds_count, angle_count;
    int unsteady; /* march each angle until it is steady or periodic */
    int cells_around;
    const clb_setup *kernel; /* whose threads and other choices to use */
    const char *folder;      /* for the tables and pictures, which replace earlier ones */
    /* Called often, with the row in hand; `done` is set once that is complete. If it returns other
     * than 0, the rows that are left end as interrupted. */
    int (*monitor)(void *context, const clb_polar_row *row, int done);
    void *context;
} clb_polar_options;

/* Fills reynolds_count * angle_count rows. An angle that does not converge is marked, and no error.
 */
clb_status clb_polar(const clb_outline *outline, const clb_polar_options *options,
                     clb_polar_row *rows, clb_error *error);
/* The row as one line of JSON, with the keys of `curvlb polar --json`. The caller frees it. */
clb_status clb_polar_row_json(const clb_polar_row *row, char **json, clb_error *error);

CLB_END_API
#endif
