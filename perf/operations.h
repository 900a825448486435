/* The arithmetic in a row kernel, counted in this build's own object code. */
#ifndef CURVLB_PERF_OPERATIONS_H
#define CURVLB_PERF_OPERATIONS_H

#include "kernels/march/variants.h"

/* Per cell. Divisions count as products. */
typedef struct {
    double fused, products, sums;
} Operations;

typedef struct {
    Operations update[CELL_KINDS], metric;
} LoopCounts;

/* mk/scripts/count_flops.py writes it during the build. A loop that it could not find is all zeros.
 */
extern const LoopCounts counted_loops[ISAS][PRECISIONS][MODELS];

/* Without damping or a body force. A sanitizer may hide a loop, and another instruction set's
 * then stands in. NaN if none was found. */
Operations operations_of(KernelCost cost, Model model, Isa isa, Precision precision);

static inline double flops_in(Operations count)
{
    return 2 * count.fused + count.products + count.sums;
}

#endif
