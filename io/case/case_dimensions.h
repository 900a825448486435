#ifndef CURVLB_IO_CASE_DIMENSIONS_H
#define CURVLB_IO_CASE_DIMENSIONS_H

#include "io/case/case_file.h"

/* Once the mesh is read: refuses vectors, keys and sections of the other dimension, and pictures
 * that would miss the mesh. */
clb_status case_dimensions_check(const CaseFile *case_file, clb_error *error);

#endif
