/* Built-in meshes whose walls follow formulas or tables. */
#ifndef CURVLB_IO_CASE_CURVES_H
#define CURVLB_IO_CASE_CURVES_H

#include "io/case/case_file.h"
#include "io/case/values.h"

/* Whether [mesh] gives curves in place of a channel's height or a pipe's radius. Takes their keys.
 */
bool case_curves_take(Section *section, clb_shape_kind kind);
/* Collective. Makes the mesh of such a shape, whose other sizes are read. */
clb_status case_curves_generate(CaseFile *case_file, const clb_shape *shape, clb_error *error);

#endif
