/* What the parts of a polar share. docs/airfoils.md lists its files. */
#ifndef CURVLB_IO_RUN_POLARS_H
#define CURVLB_IO_RUN_POLARS_H

#include "base/error.h"
#include "base/numbers.h"
#include "curvlb_io.h"
#include "io/util/files.h"
#include "io/util/model_words.h"
#include "io/util/table.h"

#include <string.h>

typedef struct {
    Point *points;
    int count;
} Curve;

typedef struct {
    const clb_outline *outline;
    char name[CLB_NAME_BYTES + 16];
    char folder[CLB_NAME_BYTES + 16]; /* within the polar's; "." if it is the only airfoil */
} Airfoil;

struct clb_polars {
    clb_polar_options options;
    clb_polar_model model;
    Airfoil *airfoils;
    clb_polar_point *points;
    Curve *pressures; /* each point's Cp against x over the chord */
    int airfoil_count, count;
    bool stopped, replaced;
};

static inline const Airfoil *airfoil_of(const clb_polars *polars, int point)
{
    return &polars->airfoils[point / (polars->count / polars->airfoil_count)];
}

static inline bool needs_newton(const clb_polar_point *point)
{
    return is_turbulent(point) ||
           point->row.reynolds > (point->unsteady ? CLB_MOST_LAMINAR_REYNOLDS : CLB_MOST_REYNOLDS);
}

/* polar.c */
void polar_clear_points(clb_polars *polars);
/* These call the monitor. */
void polar_report_progress(clb_polars *polars, int point);
void polar_report_done(clb_polars *polars, int point);

/* polar_model.c: says of a point whose Reynolds number is set how it is to be solved. */
void model_point(const clb_polars *polars, clb_polar_point *point);

/* polar_threads.c: solves, records and reports some points, each on one thread. */
clb_status polar_share_points(clb_polars *polars, int first, int end, clb_error *error);
struct PolarCrew;
void polar_crew_note_travel(struct PolarCrew *crew, int point, double chords);
/* The thread that leads also reports what has been finished. */
bool polar_crew_must_stop(struct PolarCrew *crew, bool leads);

/* polar_point.c: one angle, from a uniform stream. */
typedef struct {
    clb_polars *polars;
    int index;
    clb_polar_point *point; /* the polar's own, or with a crew a copy */
    clb_solver *solver;
    struct PolarCrew *crew;
    bool leads, has_stopped;
    clb_face *mean_faces; /* over time, until they are read; or NULL */
} PolarJob;

typedef struct {
    clb_mesh *usual, *finer; /* the second is for one point */
    int first;               /* point of the airfoil and Reynolds number that they are for */
} PolarMeshes;

clb_status polar_mesh_for(const clb_polars *polars, int point, PolarMeshes *meshes,
                          clb_error *error);
void polar_meshes_free(PolarMeshes *meshes);
/* Makes the solver, which the caller destroys. */
clb_status polar_job_begin(PolarJob *job, PolarMeshes *meshes, clb_error *error);
/* Fills in the point. One that does not converge is marked, and no error. */
clb_status polar_job_finish(PolarJob *job, PolarMeshes *meshes, clb_error *error);
clb_status polar_job_setup(const PolarJob *job, double angle, clb_setup **setup, clb_error *error);
/* Notes how it ended in the point. A diverged flow is an outcome here, not a failure. */
clb_status polar_job_run_with(PolarJob *job, const clb_goal *goal, clb_monitor *monitor,
                              void *context, clb_outcome *outcome, clb_error *error);
/* Its context is the job. It reports progress, and passes a stop on. */
clb_monitor polar_job_watch;
/* With that monitor. */
clb_status polar_job_run(PolarJob *job, const clb_goal *goal, clb_outcome *outcome,
                         clb_error *error);

/* polar_unsteady.c: stands in for polar_job_run, and turns the steady goal into its own. */
clb_status polar_follow(PolarJob *job, clb_goal *goal, clb_outcome *outcome, clb_error *error);
clb_status draw_histories(const clb_polars *polars, clb_error *error);

/* polar_angles.c: each stands in for polar_job_run. */
clb_status polar_climb(PolarJob *job, const clb_goal *goal, clb_outcome *outcome, clb_error *error);
clb_status polar_seek_lift(PolarJob *job, const clb_goal *goal, clb_outcome *outcome,
                           clb_error *error);
double first_angle_for(double lift);

/* Marks the point as converged, with these values, unless no flow can have them. */
void take_coefficients(clb_polar_point *point, clb_coefficients found);

/* polar_tables.c */
void add_point(Table *table, const clb_polar_point *point);
/* The reverse, from a row of such a table. False if it is not one. */
bool read_point(const struct cJSON *row, clb_polar_point *point);
clb_status write_polar_tables(const clb_polars *polars, int changed_point, clb_error *error);

/* polar_plots.c */
clb_status draw_polars(const clb_polars *polars, clb_error *error);

/* polar_folder.c: the record that a polar is resumed from, and the files of each angle. */
clb_status airfoil_folder(const clb_polars *polars, int point, Path *path, clb_error *error);
/* Sets `*found` if there is a record, and takes its points. Fails if it is another polar's. */
clb_status resume_record(clb_polars *polars, bool *found, clb_error *error);
/* Removes what would contradict this polar, and starts its record. */
clb_status start_record(clb_polars *polars, clb_error *error);
clb_status record_point(const clb_polars *polars, int point, clb_error *error);
clb_status write_angle_files(const PolarJob *job, clb_error *error);

#endif
