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

/* Sets the chord that Reynolds numbers and coefficients refer to, in the outline's units. It runs
 * along x from the foremost point. */
clb_status clb_outline_set_chord(clb_outline *outline, double chord, clb_error *error);
/* A copy with a plain flap, turned down by `degrees` about a hinge midway between the surfaces,
 * `hinge` chords from the nose. Its chord, nose and tail stay those of `outline`. */
clb_status clb_outline_flap(const clb_outline *outline, double hinge, double degrees,
                            clb_outline **flapped, clb_error *error);

/* The resolved grids are for Newton's method. Their first cells lie within y+ = 1 of the wall, and
 * their far field is 500 chords away. */
typedef enum { CLB_O_GRID, CLB_C_GRID, CLB_RESOLVED_O_GRID, CLB_RESOLVED_C_GRID } clb_topology;

/* One block with the parts "airfoil" and "farfield". `reynolds`, on the chord, sets the spacing at
 * the wall. With 0 for `cells_around` it chooses. */
clb_status clb_outline_mesh(const clb_outline *outline, clb_topology topology, double reynolds,
                            int cells_around, clb_mesh **mesh, clb_error *error);

/* On the chord. Polars outside the first two are refused. Multigrid solves laminar flow up to the
 * third, and Newton's method all else. Above the fourth, a polar is turbulent unless told not. */
enum {
    CLB_LEAST_REYNOLDS = 1,
    CLB_MOST_POLAR_REYNOLDS = 50000000,
    CLB_MOST_REYNOLDS = 6000,
    CLB_MOST_LAMINAR_REYNOLDS = 20000
};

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
    int unsteady; /* follow each angle in time, until it is steady, periodic or averaged */
    int cells_around;
    const clb_setup *kernel; /* whose threads and other choices to use */
    const char *folder;      /* for the tables and pictures, which replace earlier ones */
    /* Called often, with the row in hand; `done` is set once for each row, in order, when that is
     * complete. If it returns other than 0, the rows that are left end as interrupted. */
    int (*monitor)(void *context, const clb_polar_row *row, int done);
    void *context;
} clb_polar_options;

/* Fills reynolds_count * angle_count rows. An angle that does not converge is marked, and no error.
 */
clb_status clb_polar(const clb_outline *outline, const clb_polar_options *options,
                     clb_polar_row *rows, clb_error *error);
/* The row as one line of JSON, with its keys in `curvlb polar --json`. The caller frees it. */
clb_status clb_polar_row_json(const clb_polar_row *row, char **json, clb_error *error);

/* The polars of one or more airfoils, with more about each point than a row holds. */
typedef struct clb_polars clb_polars;

/* The library owns these, and may add members. */
typedef struct {
    clb_polar_row row;
    const char *airfoil; /* its name, with a number added if an earlier one has the same */
    double lift_to_drag;
    char method[CLB_NAME_BYTES];     /* "multigrid" or "march"; "" until it has been tried */
    double residual, mass_imbalance; /* as in clb_method, at the end; NaN for a march */
    char cause[256];                 /* why it lacks a result or an error bar, or "" */
    int resumed;                     /* whether it was read from the folder */
    const char *turbulence;          /* "none" or "spalart-allmaras" */
    /* Where the upper and the lower side turn turbulent, in chords from the nose. 1 if laminar. */
    double transition, transition_lower;
    double max_y_plus; /* as in clb_method */
    double target_cl;  /* the lift that was sought, or NaN. The row has the angle that was found. */
    int unsteady;      /* as in the options. The rest are NaN without it. */
    double chords;     /* that the flow has travelled, which a monitor sees grow */
    /* How far each mean may be from that over all time, with 95% confidence. 0 if steady. */
    double cd_uncertainty, cl_uncertainty, cm_uncertainty;
    int has_free_transition;
} clb_polar_point;

/* What a polar solves for. Any member but the first may be left 0. */
typedef struct {
    size_t size;            /* sizeof(clb_polar_model) */
    const char *turbulence; /* "none" or "spalart-allmaras"; NULL chooses by the Reynolds number */
    double transition[2];   /* fixed, on the upper and the lower side, in chords from the nose */
    int frees_transition;   /* finds it by the e^N method instead */
    int seeks_lift;         /* the options' `angles` are lift coefficients, whose angles it finds */
} clb_polar_model;

/* The outlines, and all that `options` points to, must outlive it. */
clb_status clb_polars_create(const clb_outline *const *outlines, int count,
                             const clb_polar_options *options, clb_polars **polars,
                             clb_error *error);
/* Call it before clb_polars_run, which otherwise takes a model of zeros. */
clb_status clb_polars_set_model(clb_polars *polars, const clb_polar_model *model, clb_error *error);
/* Solves each point afresh. With `resume`, it takes those that an earlier run of the same airfoils
 * left in the folder. The points found so far stay readable after a failure. */
clb_status clb_polars_run(clb_polars *polars, int resume, clb_error *error);
/* The points go by airfoil, then by Reynolds number, then by angle, and count from 0. */
int clb_polars_count(const clb_polars *polars);
const clb_polar_point *clb_polars_point(const clb_polars *polars, int index); /* or NULL */
/* Whether the run replaced the files of another airfoil, or of other options, in the folder. */
int clb_polars_replaced(const clb_polars *polars);
/* One line of `curvlb polar --json`. The caller frees it. */
clb_status clb_polar_point_json(const clb_polar_point *point, char **json, clb_error *error);
void clb_polars_destroy(clb_polars *polars);

CLB_END_API
#endif
