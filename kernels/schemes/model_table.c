#include "kernels/schemes/model_table.h"

#define SCHEME_NAME(NAME, name, scheme, ...) #scheme,
const char *const scheme_names[MODELS] = {MODEL_TABLE(SCHEME_NAME)};

Scheme scheme_of(Model model)
{
    Model last = MODELS - 1;
    while (model_table[last].operations != model_table[model].operations)
        last--;
    return last;
}

Model model_on(Scheme scheme, LatticeKind lattice)
{
    Model model = 0;
    while (model < MODELS && (scheme_of(model) != scheme || model_table[model].lattice != lattice))
        model++;
    return model;
}
