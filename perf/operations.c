#include "perf/operations.h"

Operations operations_of(KernelCost cost, Model model, Isa isa, Precision precision)
{
    for (int k = 0; k < ISAS; k++) {
        const LoopCounts *loops = &counted_loops[((int)isa + k) % ISAS][precision][model];
        const Operations update = loops->update[cost.loop], metric = loops->metric;
        if (flops_in(update) > 0 && (cost.metrics == 0 || flops_in(metric) > 0))
            return (Operations){update.fused + cost.metrics * metric.fused,
                                update.products + cost.metrics * metric.products,
                                update.sums + cost.metrics * metric.sums};
    }
    return (Operations){NAN, NAN, NAN};
}
