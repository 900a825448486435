/* What the two halves of the CGNS writer share. Each is false if the library has failed. */
#ifndef CURVLB_IO_FIELDS_CGNS_FLOW_H
#define CURVLB_IO_FIELDS_CGNS_FLOW_H

#include "curvlb.h"

#include <stdbool.h>
#include <stddef.h>

enum { BASE = 1, NAME_BYTES = 33 };

clb_text cgns_zone_name(int block);
/* CGNS runs along i first. `from` has `stride` numbers for each item of a box of this size. */
const double *cgns_transposed(double *to, const double *from, ptrdiff_t stride, const int size[3]);

/* cgns_patches.c: the joins and the boundaries, with the stresses on a 3D mesh's walls. */
bool cgns_put_patches(int file, clb_solver *solver);

#endif
