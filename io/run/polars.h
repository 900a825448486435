/* What the parts of a polar share. docs/airfoils.md lists its files. */
#ifndef CURVLB_IO_RUN_POLARS_H
#define CURVLB_IO_RUN_POLARS_H

#include "base/error.h"
#include "base/numbers.h"
#include "curvlb_io.h"
#include "io/util/files.h"
#include "io/util/table.h"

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

/* polar_point.c: one angle, from a uniform stream. */
typedef struct {
    clb_polars *polars;
    int index;
    clb_solver *solver;
} PolarJob;

/* The caller destroys the solver. */
clb_status polar_job_start(PolarJob *job, const clb_mesh *mesh, clb_error *error);
/* Fills in the point. One that does not converge is marked, and no error. */
clb_status polar_job_solve(PolarJob *job, clb_error *error);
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
