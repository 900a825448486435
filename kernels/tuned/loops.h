/* The orders in which a row's vectors pass through the two halves of their update. Whole, an
 * update's chain of dependent operations is too long for a processor to overlap with the next. */
#ifndef CURVLB_KERNELS_TUNED_LOOPS_H
#define CURVLB_KERNELS_TUNED_LOOPS_H

#include "kernels/tuned/halves.h"

/* Short enough that a batch's coefficients and lines stay in the first-level cache. */
enum { BATCH = VECTOR_BYTES == 64 ? 4 : 8 };

/* With AVX2, this loop gains from half batches that ask for the next one's coefficients. */
INLINE bool looks_ahead(Model model, Coefficients c)
{
    return VECTOR_BYTES == 32 && model == MODEL_CORRECTED && is_skewed(c);
}

INLINE int batch_of(Model model, Coefficients c)
{
    return looks_ahead(model, c) ? BATCH / 2 : BATCH;
}

INLINE Cursor vectors_on(Cursor at, int vectors)
{
    at.streams = streams_on(at.streams, vectors);
    at.coefficients.first += vectors * at.coefficient_step;
    at.prefetch.line += vectors * at.prefetch.step;
    return at;
}

INLINE void move_on(Model model, Cursor *at, int vectors)
{
    keep_order();
    *at = vectors_on(*at, vectors);
    pin_pointers(model, &at->streams);
}

INLINE void prefetch_coefficients(Model model, Coefficients c)
{
    const Vec *next = c.first + (ptrdiff_t)batch_of(model, c) * coefficients_of(model);
    UNROLLED
    for (int k = COEFFICIENT_AREA; k < coefficients_of(model); k += LINE_BYTES / VECTOR_BYTES)
        if (looks_ahead(model, c))
            __builtin_prefetch(next + k);
}

/* Each half has a loop of its own, and the balances wait in the first-level cache. */
INLINE void update_batch(Model model, Cursor *at, int vectors)
{
    Balance balances[BATCH], *const end = balances + vectors;
    Cursor first = *at, second = *at;
    ROLLED
    for (Balance *balance = balances; balance != end; balance++, move_on(model, &first, 1))
        first_half(model, &first, balance);
    ROLLED
    for (const Balance *balance = balances; balance != end; balance++, move_on(model, &second, 1)) {
        prefetch_coefficients(model, second.coefficients);
        second_half(model, &second, balance);
    }
    *at = vectors_on(*at, vectors);
    turn_at_end_of_run(&at->prefetch);
}

/* Keeps the compiler from fusing a product of one half into a sum of the other. It could do so for
 * only every other vector, and a cell's bits would depend on its column. */
INLINE void first_half_sealed(Model model, const Cursor *at, Balance *b)
{
    first_half(model, at, b);
    b->mass = held(b->mass);
    b->inverse = held(b->inverse);
    b->momentum = held_pair(b->momentum);
    if (model == MODEL_CORRECTED)
        b->stress = (Stress){held(b->stress.xx), held(b->stress.yy), held(b->stress.xy)};
    else
        b->lag = held_pair(b->lag);
    if (is_curved(at->coefficients))
        b->force = held_pair(b->force);
}

/* The first half runs a vector ahead of the second, and the balances wait in registers. Two take
 * turns, so that neither is ever copied. The last first half reads past the row, for nothing. */
INLINE void update_staggered(Model model, Cursor at, int vectors)
{
    const Real *end = at.streams.out + (ptrdiff_t)vectors * LANES;
    Balance even, odd;
    first_half_sealed(model, &at, &even);
    do {
        Cursor next = vectors_on(at, 1), after_next = vectors_on(at, 2);
        first_half_sealed(model, &next, &odd);
        second_half(model, &at, &even);
        if (next.streams.out == end)
            break;
        first_half_sealed(model, &after_next, &even);
        second_half(model, &next, &odd);
        move_on(model, &at, 2);
        turn_at_end_of_run(&at.prefetch);
    } while (at.streams.out != end);
}

#endif
