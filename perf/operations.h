/* The arithmetic in a row kernel, counted in this build's own object code. */
#ifndef CURVLB_PERF_OPERATIONS_H
#define CURVLB_PERF_OPERATIONS_H

#include "kernels/d3q19/variants.h"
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

/* The same in 3D, from mk/scripts/count_flops3.py. There the damped form has loops of its own. */
typedef struct {
    Operations lines[GEOMETRIES3][FORMS3], populations;
} LoopCounts3;
extern const LoopCounts3 counted_loops3[ISAS][PRECISIONS];

Operations line_operations(Geometry3 geometry, Form3 form, Isa isa, Precision precision);
Operations population_operations(Isa isa, Precision precision);

static inline Operations add_operations(Operations sum, double factor, Operations term)
{
    return (Operations){sum.fused + factor * term.fused, sum.products + factor * term.products,
                        sum.sums + factor * term.sums};
}

static inline double flops_in(Operations count)
{
    return 2 * count.fused + count.products + count.sums;
}

#endif
