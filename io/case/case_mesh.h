/* The section [mesh]. An airfoil's mesh depends on the flow, and its chord is the flow's length, so
 * it comes in two steps. */
#ifndef CURVLB_IO_CASE_MESH_H
#define CURVLB_IO_CASE_MESH_H

#include "io/case/case_file.h"

/* Sets the outline, if the case has an airfoil or remeshes a grid. */
clb_status case_outline_read(CaseFile *case_file, clb_error *error);
clb_status case_mesh_read(CaseFile *case_file, clb_error *error);

#endif
