/* Whether a polar's points are laminar or turbulent. */
#include "io/run/polars.h"

static const char laminar[] = "none", turbulent[] = "spalart-allmaras";

void model_point(const clb_polars *polars, clb_polar_point *point)
{
    const clb_polar_model *model = &polars->model;
    const clb_setup *kernel = polars->options.kernel;
    const bool is_asked =
        (kernel && strcmp(clb_setup_choice(kernel, "turbulence"), laminar) != 0) ||
        model->transition[0] + model->transition[1] > 0 || model->frees_transition;
    point->turbulence = model->turbulence ? model->turbulence
                        : is_asked || point->row.reynolds > CLB_MOST_LAMINAR_REYNOLDS ? turbulent
                                                                                      : laminar;
    point->unsteady = polars->options.unsteady != 0;
    point->has_free_transition = model->frees_transition != 0;
    point->transition = is_turbulent(point) ? model->transition[0] : 1;
    point->transition_lower = is_turbulent(point) ? model->transition[1] : 1;
}

clb_status clb_polars_set_model(clb_polars *polars, const clb_polar_model *model, clb_error *error)
{
    USE_C_LOCALE;
    if (!model || model->size != sizeof *model)
        return FAIL(error, CLB_BAD_INPUT, "a polar's model must start with its own size.");
    clb_polar_model own = *model;
    if (model->turbulence) {
        own.turbulence = strcasecmp(model->turbulence, laminar) == 0 ? laminar : turbulent;
        if (strcasecmp(model->turbulence, own.turbulence) != 0)
            return FAIL(error, CLB_BAD_INPUT, "turbulence '%s' is unknown. Choose from: %s, %s.",
                        model->turbulence, laminar, turbulent);
    }
    const double *at = model->transition;
    if (!(at[0] >= 0 && at[0] <= 1 && at[1] >= 0 && at[1] <= 1))
        return FAIL(error, CLB_BAD_INPUT, "a transition at %g, %g: give chords from 0 to 1.", at[0],
                    at[1]);
    if (own.turbulence == laminar && (at[0] + at[1] > 0 || model->frees_transition))
        return FAIL(error, CLB_BAD_INPUT,
                    "a laminar polar has no transition. Leave one of them out.");
    if (model->seeks_lift && polars->options.unsteady)
        return FAIL(
            error, CLB_BAD_INPUT,
            "a lift can be sought only in steady flow. Leave out --unsteady, or give angles.");
    polars->model = own;
    polar_clear_points(polars);
    return CLB_OK;
}
