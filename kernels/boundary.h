#ifndef CURVLB_KERNELS_BOUNDARY_H
#define CURVLB_KERNELS_BOUNDARY_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef clb_boundary Boundary;

#endif
