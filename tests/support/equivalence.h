/* Comparisons driven by the variant table. Each returns how many it made, or -1 with the first
 * that failed in `error`. No test framework, so they also cross-compile. */
#ifndef CURVLB_TESTS_SUPPORT_EQUIVALENCE_H
#define CURVLB_TESTS_SUPPORT_EQUIVALENCE_H

#include "kernels/schemes/model_table.h"

#include "curvlb.h"

/* Every variant, precision and instruction set against the reference. */
int compare_with_reference(Model model, clb_error *error);

/* Every variant on 1, 2 and 3 threads and with several tiles and depths, bit for bit against the
 * fused sweep on one thread. */
int compare_bits(Model model, clb_error *error);

#endif
