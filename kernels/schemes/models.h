/* What a scheme gives the code round the row kernels. model_table.h lists the schemes. */
#ifndef CURVLB_KERNELS_SCHEMES_MODELS_H
#define CURVLB_KERNELS_SCHEMES_MODELS_H

#include "kernels/problem.h"

typedef struct SchemeOperations {
    /* The reference. It fills a cell's state_values and its FLOW_VALUES. `a` is contravariant. */
    void (*collide)(Model model, const Site *site, const Arrivals *in, const Fluid *fluid,
                    const double a[AXES], double *state, double *flow);
    void (*equilibrium)(const Problem *problem, const Site *site, Start start, double *state);
    /* Adds the links that serve the real cell (i, j). */
    void (*add_links)(const Problem *problem, int i, int j, Links *links);
} SchemeOperations;

static inline const SchemeOperations *operations_for(Model model)
{
    return model_table[model].operations;
}

#endif
