/* The flow as CSV, with every digit that a double holds. */
#ifndef CURVLB_IO_FLOW_CSV_H
#define CURVLB_IO_FLOW_CSV_H

#include "curvlb.h"

/* i,j,x,y,u,v,p for each cell. */
clb_status write_cells_csv(const char *path, clb_solver *solver, clb_error *error);

/* Pressure and friction on each face of a wall, and both over `dynamic_pressure`. */
clb_status write_wall_csv(const char *path, clb_solver *solver, clb_side side,
                          double dynamic_pressure, clb_error *error);

#endif
