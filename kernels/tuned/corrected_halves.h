/* The two halves of the update of `corrected`, between memory and arithmetic. */
#ifndef CURVLB_KERNELS_TUNED_CORRECTED_HALVES_H
#define CURVLB_KERNELS_TUNED_CORRECTED_HALVES_H

#include "kernels/tuned/corrected.h"
#include "kernels/tuned/cursor.h"

/* Places for prefetches: of the state in a whole update, and of coefficients in its second half. */
enum { CORRECTED_PLACES = 5, STAGES = 4 };

INLINE Arrived pull_corrected(const Streams *s, bool curved)
{
    Arrived in = {.parts[DIAGONAL] = pull_parts(s, DIAGONAL)};
    in.parts[AXIAL] = pull_parts(s, AXIAL);
    in.rest = pull(s, 0);
    if (curved) {
        const Vec2 kept_rise = rise_of(s, Q9 + KEPT);
        in.lag = pair_at(s, Q9 + LAG);
        in.kept = pair_at(s, Q9 + KEPT);
        in.kept_outflow = kept_rise.x + kept_rise.y;
        in.defect_rise = rise_of(s, Q9 + THIRD_MOMENT);
    }
    return in;
}

/* These two ask for what pull_corrected will read. The damped form has no loads to spare for it. */
INLINE void prefetch_populations(const Streams *s, Coefficients c)
{
    UNROLLED
    for (int alpha = 0; alpha < Q9; alpha++)
        prefetch_state(s, c, -step_i[alpha], alpha);
}

INLINE void prefetch_shares_and_lags(const Streams *s, Coefficients c)
{
    UNROLLED
    for (int value = Q9; value < Q9 + THIRD_MOMENT + AXES; value++)
        if (value != Q9 + THIRD_MOMENT)
            prefetch_state(s, c, 0, value);
    UNROLLED
    for (int di = -1; di <= 1; di += 2) {
        prefetch_state(s, c, di, Q9 + KEPT);
        prefetch_state(s, c, di, Q9 + THIRD_MOMENT);
    }
}

/* Stores K and D, and returns the moments that the populations carry. */
INLINE Moments put_shares(const Streams *s, Moments after, Coefficients c, bool damped)
{
    const Shares shares = split_momentum(after.momentum, c, damped);
    put_pair(s, s->out, Q9 + KEPT, shares.kept);
    put_pair(s, s->out, Q9 + THIRD_MOMENT, shares.defect);
    after.momentum = shares.streaming;
    return after;
}

INLINE void put_populations(const Streams *s, Moments leaving)
{
    Vec n[MOST_DIRECTIONS];
    populations_of(leaving, n);
    UNROLLED
    for (int alpha = 0; alpha < Q9; alpha++)
        put(s, alpha, n[alpha]);
}

INLINE void first_half_corrected(Model model, const Cursor *at, Balance *kept)
{
    (void)model;
    const Streams *s = &at->streams;
    const Relaxation r = at->relaxation;
    prefetch_at(&at->prefetch, 0, CORRECTED_PLACES);
    Arrived in = pull_corrected(s, is_curved(at->coefficients));
    if (r.damped)
        in.roughness = (Stress){roughness_along(s, 1), roughness_along(s, 2),
                                roughness_along(s, 5) - roughness_along(s, 8)};
    balance_corrected(&in, at->coefficients, r, kept);
    prefetch_at(&at->prefetch, 1, CORRECTED_PLACES);
}

/* Each result is stored as soon as it is known, which frees its register. */
INLINE void second_half_corrected(Model model, const Cursor *at, const Balance *before)
{
    const Streams *s = &at->streams;
    const Relaxation r = at->relaxation;
    Coefficients c = at->coefficients;
    const Flow flow = flow_of(before, is_curved(c) || r.forced);
    prefetch_at(&at->prefetch, 2, CORRECTED_PLACES);
    prefetch_coefficients(model, c, 0, STAGES);
    if (!r.damped)
        prefetch_populations(s, c);
    const Moments relaxed = relax(before, flow, c, r);
    put_flow(s, flow);

    spare_registers();
    prefetch_coefficients(model, c, 1, STAGES);
    if (!r.damped && is_curved(c))
        prefetch_shares_and_lags(s, c);
    prefetch_at(&at->prefetch, 3, CORRECTED_PLACES);
    c = afresh(c);
    Moments leaving = completed(relaxed, before, c, r);
    if (is_curved(c)) {
        leaving = put_shares(s, leaving, c, r.damped);
        prefetch_coefficients(model, c, 2, STAGES);
        const Vec2 lag = add_damping(empty_sums(), c, 1, before->momentum);
        put_pair(s, s->out, Q9 + LAG, add_leaving_force(lag, leaving, c));
    }
    prefetch_coefficients(model, c, 3, STAGES);
    prefetch_at(&at->prefetch, 4, CORRECTED_PLACES);
    put_populations(s, leaving);
}

INLINE void seal_corrected(Balance *b)
{
    b->stress = (Stress){held(b->stress.xx), held(b->stress.yy), held(b->stress.xy)};
}

#endif
