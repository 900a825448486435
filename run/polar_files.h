/* A polar's tables and pictures. docs/airfoils.md lists them. */
#ifndef CURVLB_RUN_POLAR_FILES_H
#define CURVLB_RUN_POLAR_FILES_H

#include "base/numbers.h"
#include "curvlb_io.h"
#include "util/files.h"

typedef struct {
    Point *points;
    int count;
} Curve;

clb_status write_angle_files(const char *folder, clb_solver *solver, const clb_polar_row *row,
                             clb_error *error);
/* `pressures` has each row's Cp against x over the chord. */
clb_status write_polar_files(const clb_outline_facts *airfoil, const clb_polar_options *options,
                             const clb_polar_row *rows, const Curve *pressures, clb_error *error);

#endif
