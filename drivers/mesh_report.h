/* What `curvlb mesh` prints. */
#ifndef CURVLB_DRIVERS_MESH_REPORT_H
#define CURVLB_DRIVERS_MESH_REPORT_H

#include "curvlb_io.h"

#include <stdbool.h>

/* `outline` is NULL unless the mesh was made round one. */
clb_status report_mesh(const clb_mesh *mesh, const char *source, const clb_outline *outline,
                       bool json, clb_error *error);

#endif
