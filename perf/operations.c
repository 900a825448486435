#include "perf/operations.h"

Operations operations_of(KernelCost cost, Model model, Isa isa, Precision precision)
{
    for (int k = 0; k < ISAS; k++) {
        const LoopCounts *loops = &counted_loops[((int)isa + k) % ISAS][precision][model];
        const Operations update = loops->update[cost.loop], metric = loops->metric;
        if (flops_in(update) > 0 && (cost.metrics == 0 || flops_in(metric) > 0))
            return add_operations(update, cost.metrics, metric);
    }
    return (Operations){NAN, NAN, NAN};
}

static Operations if_found(Operations count)
{
    return flops_in(count) > 0 ? count : (Operations){NAN, NAN, NAN};
}

Operations line_operations(Geometry3 geometry, Form3 form, Isa isa, Precision precision)
{
    return if_found(counted_loops3[isa][precision].lines[geometry][form]);
}

Operations population_operations(Isa isa, Precision precision)
{
    return if_found(counted_loops3[isa][precision].populations);
}
