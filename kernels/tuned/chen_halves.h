/* The two halves of the update of `chen`, between memory and arithmetic. */
#ifndef CURVLB_KERNELS_TUNED_CHEN_HALVES_H
#define CURVLB_KERNELS_TUNED_CHEN_HALVES_H

#include "kernels/tuned/chen.h"
#include "kernels/tuned/cursor.h"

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

INLINE void seal_chen(Balance *b) { b->lag = held_pair(b->lag); }

#endif
