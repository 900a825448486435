/* curvlb's second library: grid and airfoil files, case files, results, checkpoints and polars.
 * It follows the conventions of curvlb.h. */
#ifndef CURVLB_IO_H
#define CURVLB_IO_H

#include "curvlb.h"
#include "curvlb/airfoils.h"
#include "curvlb/cases.h"
#include "curvlb/formulas.h"
#include "curvlb/grids.h"
#include "curvlb/output.h"

#endif
