/* The orders in which a row's vectors pass through the two halves of their update. Whole, an
 * update's chain of dependent operations is too long for a processor to overlap with the next. */
#ifndef CURVLB_KERNELS_TUNED_LOOPS_H
#define CURVLB_KERNELS_TUNED_LOOPS_H

#include "kernels/tuned/halves.h"

/* Short enough that a batch's coefficients and lines stay in the first-level cache. */
enum { BATCH = VECTOR_BYTES == 64 ? 4 : 8 };

INLINE int batch_of(Model model, Coefficients c)
{
    return looks_ahead(model, c) ? VECTORS_AHEAD : BATCH;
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

/* Each half has a loop of its own, and the balances wait in the first-level cache. */
INLINE void update_batch(Model model, Cursor *at, int vectors)
{
    Balance balances[BATCH], *const end = balances + vectors;
    Cursor first = *at;
    ROLLED
    for (Balance *balance = balances; balance != end; balance++, move_on(model, &first, 1))
        first_half(model, &first, balance);
    ROLLED
    for (const Balance *balance = balances; balance != end; balance++, move_on(model, at, 1))
        second_half(model, at, balance);
    wrap_at_end_of_run(&at->prefetch);
}

/* Keeps the compiler from fusing a product of one half into a sum of the other. It could do so for
 * only every other vector, and a cell's bits would depend on its column. */
INLINE void first_half_sealed(Model model, const Cursor *at, Balance *b)
{
    first_half(model, at, b);
    b->mass = held(b->mass);
    b->inverse = held(b->inverse);
    b->momentum = held_pair(b->momentum);
    seal_own(model, b);
    if (is_curved(at->coefficients))
        b->force = held_pair(b->force);
}

INLINE void overlap(Model model, const Cursor *next, Balance *found, const Cursor *at,
                    const Balance *known)
{
    first_half_sealed(model, next, found);
    spare_registers();
    second_half(model, at, known);
    spare_registers();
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
        overlap(model, &next, &odd, &at, &even);
        if (next.streams.out == end)
            break;
        overlap(model, &after_next, &even, &next, &odd);
        move_on(model, &at, 2);
        wrap_at_end_of_run(&at.prefetch);
    } while (at.streams.out != end);
}

#endif
