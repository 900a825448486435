/* The sections of the sides and of named parts, and the free stream's angle. */
#ifndef CURVLB_IO_CASE_BOUNDARIES_H
#define CURVLB_IO_CASE_BOUNDARIES_H

#include "io/case/case_file.h"

/* The flow must have been read. */
clb_status case_boundaries_read(CaseFile *case_file, clb_error *error);

#endif
