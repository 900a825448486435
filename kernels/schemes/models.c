#include "kernels/schemes/models.h"

static void start_chen(const Problem *problem, const Site *site, Start start, double *state)
{
    chen_equilibrium(problem->model, site, start.excess, start.U, state);
}

static void start_corrected(const Problem *problem, const Site *site, Start start, double *state)
{
    corrected_equilibrium(site, problem->fluid.damped, start.excess, start.U, state);
}

const ModelTraits model_table[MODELS] = {
    [MODEL_CHEN_D2Q9] = {links_add_chen, start_chen, .least_cells = 4, .keeps_wall_flow = true},
    [MODEL_CHEN_D2Q21] = {links_add_chen, start_chen, .least_cells = 4, .keeps_wall_flow = true},
    [MODEL_CORRECTED] = {links_add_corrected, start_corrected, .least_cells = 2,
                         .rests_at_zero = true, .keeps_momentum = true, .has_uniform_path = true,
                         .gives_forces = true},
};
