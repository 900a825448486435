/* The two halves of each scheme's update, between memory and arithmetic. */
#ifndef CURVLB_KERNELS_TUNED_HALVES_H
#define CURVLB_KERNELS_TUNED_HALVES_H

#include "kernels/tuned/chen.h"
#include "kernels/tuned/corrected.h"
#include "kernels/tuned/prefetch.h"
#include "kernels/tuned/streams.h"

/* A vector of cells, and all that its update needs. */
typedef struct {
    Streams streams;
    Coefficients coefficients;
    ptrdiff_t coefficient_step; /* from one vector to the next */
    Relaxation relaxation;
    Prefetch prefetch;
} Cursor;

/* Places for prefetches: of the state in a whole update, and of coefficients in its second half. */
enum { CORRECTED_PLACES = 5, STAGES = 4 };

INLINE void put_flow(const Streams *s, Flow flow)
{
    if (!s->flow)
        return;
    store(s->flow + FLOW_MASS * s->stride, s->gap, flow.mass);
    put_pair(s, s->flow, FLOW_MOMENTUM, flow.momentum);
}

INLINE Arrived pull_corrected(const Streams *s, bool curved)
{
    const int Q = lattice_of(MODEL_CORRECTED)->directions;
    Arrived in = {.parts[DIAGONAL] = pull_parts(s, DIAGONAL)};
    in.parts[AXIAL] = pull_parts(s, AXIAL);
    in.rest = pull(s, 0);
    if (curved) {
        const Vec2 kept_rise = rise_of(s, Q + KEPT);
        in.lag = pair_at(s, Q + LAG);
        in.kept = pair_at(s, Q + KEPT);
        in.kept_outflow = kept_rise.x + kept_rise.y;
        in.excess_rise = rise_of(s, Q + THIRD_MOMENT);
    }
    return in;
}

/* These two ask for what pull_corrected will read. The damped form has no loads to spare for it. */
INLINE void prefetch_populations(const Streams *s, Coefficients c)
{
    UNROLLED
    for (int alpha = 0; alpha < lattice_of(MODEL_CORRECTED)->directions; alpha++)
        prefetch_state(s, c, -step_i[alpha], alpha);
}

INLINE void prefetch_shares_and_lags(const Streams *s, Coefficients c)
{
    const int Q = lattice_of(MODEL_CORRECTED)->directions;
    UNROLLED
    for (int value = Q; value < state_values(MODEL_CORRECTED); value++)
        if (value != Q + THIRD_MOMENT)
            prefetch_state(s, c, 0, value);
    UNROLLED
    for (int di = -1; di <= 1; di += 2) {
        prefetch_state(s, c, di, Q + KEPT);
        prefetch_state(s, c, di, Q + THIRD_MOMENT);
    }
}

/* Stores K and D, and returns the moments that the populations carry. */
INLINE Moments put_shares(const Streams *s, Moments after, Coefficients c, bool damped)
{
    const int Q = lattice_of(MODEL_CORRECTED)->directions;
    const Shares shares = split_momentum(after.momentum, c, damped);
    put_pair(s, s->out, Q + KEPT, shares.kept);
    put_pair(s, s->out, Q + THIRD_MOMENT, shares.excess);
    after.momentum = shares.streaming;
    return after;
}

INLINE void put_populations(const Streams *s, Moments leaving)
{
    Vec n[MOST_DIRECTIONS];
    populations_of(leaving, n);
    UNROLLED
    for (int alpha = 0; alpha < lattice_of(MODEL_CORRECTED)->directions; alpha++)
        put(s, alpha, n[alpha]);
}

INLINE void first_half_corrected(const Cursor *at, Balance *kept)
{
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
    const int Q = lattice_of(model)->directions;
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
        put_pair(s, s->out, Q + LAG, add_leaving_force(lag, leaving, c));
    }
    prefetch_coefficients(model, c, 3, STAGES);
    prefetch_at(&at->prefetch, 4, CORRECTED_PLACES);
    put_populations(s, leaving);
}

/* Each half has a place for prefetches at each group, and the second has one more. */
INLINE int chen_places(Model model) { return 2 * groups_of(model) + 1; }

INLINE void first_half_chen(Model model, const Cursor *at, Balance *kept)
{
    const Streams *s = &at->streams;
    Tally tally = tally_of_rest(pull(s, 0));
    UNROLLED
    for (int group = 0; group < groups_of(model); group++) {
        tally = add_to_tally(tally, at->coefficients, group, pull_parts(s, group));
        prefetch_at(&at->prefetch, group, chen_places(model));
    }
    const Vec2 lag = pair_at(s, lattice_of(model)->directions + LAG);
    balance_chen(model, tally, lag, at->coefficients, at->relaxation, kept);
}

INLINE void second_half_chen(Model model, const Cursor *at, const Balance *before)
{
    const Lattice *lattice = lattice_of(model);
    const int groups = groups_of(model);
    const Streams *s = &at->streams;
    const Vec keep = at->relaxation.keep;
    Flow flow;
    prefetch_at(&at->prefetch, groups, chen_places(model));
    const Gain gain = collide_chen(model, before, at->coefficients, at->relaxation, &flow);
    put_flow(s, flow);
    put(s, 0, keep * pull(s, 0) + (Real)weight_of(lattice, 0) * gain.constant);
    Vec2 inertial[2] = {empty_sums(), empty_sums()}; /* per population: on the axes, and off them */
    UNROLLED
    for (int group = 0; group < groups; group++) {
        keep_order();
        prefetch_at(&at->prefetch, groups + 1 + group, chen_places(model));
        const Parts gained = gain_of_group(lattice, &gain, group);
        Vec2 *sum = &inertial[is_diagonal(group)];
        *sum = add_group_inertial_force(*sum, at->coefficients, group, gained, 1, 1);
        Vec n[PARTS];
        UNROLLED
        for (int k = 0; k < PARTS; k++)
            n[k] = pull(s, first_in(group) + k);
        relax_group(group, gained, keep, n);
        UNROLLED
        for (int k = 0; k < PARTS; k++)
            put(s, first_in(group) + k, n[k]);
    }
    put_pair(s, s->out, lattice->directions + LAG,
             add_vector(add_vector(before->lag, 2, inertial[0]), 4, inertial[1]));
}

INLINE void first_half(Model model, const Cursor *at, Balance *kept)
{
    if (model == MODEL_CORRECTED)
        first_half_corrected(at, kept);
    else
        first_half_chen(model, at, kept);
}

INLINE void second_half(Model model, const Cursor *at, const Balance *before)
{
    if (model == MODEL_CORRECTED)
        second_half_corrected(model, at, before);
    else
        second_half_chen(model, at, before);
}

#endif
