/* Fetches a row from memory while another is worked on. Memory and arithmetic overlap only if the
 * requests come at an even pace, so each has a fixed place in the loops. */
#ifndef CURVLB_KERNELS_TUNED_PREFETCH_H
#define CURVLB_KERNELS_TUNED_PREFETCH_H

#include "kernels/tuned/coefficients.h"
#include "kernels/tuned/streams.h"

/* Each vector of cells asks for a line of each of `slots` values. Narrow vectors would ask for the
 * same line again, so they run through the row faster, several times. */
enum { MOST_ROUNDS = LINE_BYTES / VECTOR_BYTES };

typedef struct {
    const char *line, *run;
    ptrdiff_t step, length;
    int slots; /* a constant */
} Prefetch;

INLINE int slots_for(int values) { return (values + MOST_ROUNDS - 1) / MOST_ROUNDS; }

INLINE Prefetch prefetch_of(const RowTask *task, int slots, int all_values)
{
    const Upcoming u = task->upcoming;
    if (!u.values || !slots)
        return (Prefetch){task->out, task->out, 0, PTRDIFF_MAX, slots};
    const int rounds = MOST_ROUNDS == 1 ? 1 : min_int((u.values + slots - 1) / slots, MOST_ROUNDS);
    const int first = clamp_int(all_values - rounds * slots, 0, u.first_value);
    const char *run = u.row + (ptrdiff_t)first * PLANE_BYTES;
    return (Prefetch){run, run, (ptrdiff_t)rounds * VECTOR_BYTES,
                      task->count * (ptrdiff_t)sizeof(Real), slots};
}

/* Issues the requests that belong to one of `places` places. */
INLINE void prefetch_at(const Prefetch *p, int place, int places)
{
    UNROLLED
    for (int slot = 0; slot < MOST_VALUES; slot++)
        if (slot >= place * p->slots / places && slot < (place + 1) * p->slots / places)
            __builtin_prefetch(p->line + (ptrdiff_t)slot * PLANE_BYTES, 0, 2);
}

INLINE void wrap_at_end_of_run(Prefetch *p)
{
    if (MOST_ROUNDS > 1 && p->line - p->run >= p->length)
        p->line = p->run += (ptrdiff_t)p->slots * PLANE_BYTES;
}

/* With AVX2, some loops also bring what they need this many vectors on into the first-level cache.
 */
enum { VECTORS_AHEAD = 4 };

INLINE bool looks_ahead(Model model, Coefficients c)
{
    return VECTOR_BYTES == 32 && model_table[model].looks_ahead && is_skewed(c);
}

INLINE void prefetch_coefficients(Model model, Coefficients c, int place, int places)
{
    const int per_line = LINE_BYTES / VECTOR_BYTES;
    const int lines = (coefficients_of(model) - COEFFICIENT_AREA + per_line - 1) / per_line;
    const Vec *next =
        c.first + (ptrdiff_t)VECTORS_AHEAD * coefficients_of(model) + COEFFICIENT_AREA;
    UNROLLED
    for (int line = 0; line < MOST_COEFFICIENTS / 2; line++)
        if (looks_ahead(model, c) && line >= place * lines / places &&
            line < (place + 1) * lines / places)
            __builtin_prefetch(next + (ptrdiff_t)line * per_line);
}

/* On symmetric cells it gains nothing. */
INLINE void prefetch_state(const Streams *s, Coefficients c, int di, int value)
{
    if (VECTOR_BYTES == 32 && s->gap == 1 && c.kind != CELLS_SYMMETRIC)
        __builtin_prefetch(s->window[MOST_REACH + di] + value * s->stride +
                           (ptrdiff_t)VECTORS_AHEAD * LANES);
}

#endif
