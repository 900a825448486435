/* The four routines that make a tuned update. Each calls the one whose name ends in the `halves` of
 * the model's row in MODEL_TABLE. `model` is a constant, so only that call is compiled. */
#ifndef CURVLB_KERNELS_TUNED_HALVES_H
#define CURVLB_KERNELS_TUNED_HALVES_H

#include "kernels/tuned/chen_halves.h"
#include "kernels/tuned/corrected_halves.h"

/* Adds the model's own coefficients to the shared ones in `cell`. */
#define WORK_OUT(NAME, name, scheme, halves, ...)                                                  \
    if (model == MODEL_##NAME)                                                                     \
        work_out_##halves(model, half_twist, source, cell);
INLINE void work_out_own(Model model, Vec2 half_twist, Vec source, Vec *cell){MODEL_TABLE(WORK_OUT)}

/* From the loads up to the division by the mass. */
#define FIRST_HALF(NAME, name, scheme, halves, ...)                                                \
    if (model == MODEL_##NAME)                                                                     \
        first_half_##halves(model, at, kept);
INLINE void first_half(Model model, const Cursor *at, Balance *kept){MODEL_TABLE(FIRST_HALF)}

/* Passes the model's own members of a balance through `held`: see first_half_sealed. */
#define SEAL(NAME, name, scheme, halves, ...)                                                      \
    if (model == MODEL_##NAME)                                                                     \
        seal_##halves(kept);
INLINE void seal_own(Model model, Balance *kept){MODEL_TABLE(SEAL)}

/* From there to the stores. */
#define SECOND_HALF(NAME, name, scheme, halves, ...)                                               \
    if (model == MODEL_##NAME)                                                                     \
        second_half_##halves(model, at, before);
INLINE void second_half(Model model, const Cursor *at, const Balance *before)
{
    MODEL_TABLE(SECOND_HALF)
}

#endif
