/* Reading the table of cells that an earlier run wrote. */
#ifndef CURVLB_IO_RUN_EARLIER_FLOW_H
#define CURVLB_IO_RUN_EARLIER_FLOW_H

#include "curvlb.h"

#include <stdbool.h>
#include <stdio.h>

clb_status earlier_open(const char *path, FILE **file, clb_error *error);
/* The first numbers of a line, which must be finite. */
bool earlier_numbers(const char *line, double *values, int count);

/* earlier_flow_3d.c: the table is a 3D run's, or a 2D run's, whose flow then holds at every z. Its
 * pressures are taken `ratio` times. */
clb_status earlier_flow_in_3d(const char *path, clb_solver *solver, double ratio, clb_error *error);

#endif
