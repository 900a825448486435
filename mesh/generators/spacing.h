/* What the built-in meshes share: the spacing of their lines, and checks on their sizes. */
#ifndef CURVLB_MESH_GENERATORS_SPACING_H
#define CURVLB_MESH_GENERATORS_SPACING_H

#include "base/error.h"

/* Where each of cells + 1 lines lies, from 0 to 1. */
void stretch_lines(clb_stretch stretch, int cells, double *lines);

/* For a function that has `cause` and `error`. */
#define REFUSE_SIZE(key, ...) (blame(cause, key, ""), FAIL(error, CLB_BAD_INPUT, __VA_ARGS__))

clb_status stretch_check(clb_stretch stretch, int axis, clb_cause *cause, clb_error *error);
clb_status check_positive(const char *name, double value, clb_cause *cause, clb_error *error);
clb_status check_radii(const clb_shape *shape, clb_cause *cause, clb_error *error);

#endif
