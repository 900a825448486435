/* A setup's variant is a number that serves either dimension. Those below variant_count are the 2D
 * table's, and the names that only the 3D table has come after them. */
#ifndef CURVLB_SOLVER_VARIANT_NAMES_H
#define CURVLB_SOLVER_VARIANT_NAMES_H

#include "kernels/march/variants.h"

/* Returns their count. */
int variant_names(const char *names[MOST_VARIANTS]);
const char *variant_name(int number); /* "auto" for AUTOMATIC */

#endif
