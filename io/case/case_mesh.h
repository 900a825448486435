#ifndef CURVLB_IO_CASE_MESH_H
#define CURVLB_IO_CASE_MESH_H

#include "io/case/case_file.h"

/* Makes or reads the mesh that the section [mesh] describes. */
clb_status case_mesh_read(CaseFile *case_file, clb_error *error);

#endif
