/* The loops over a row. The Makefile compiles this file once per instruction set and precision,
 * and names the result KERNEL_SET. There is no remainder loop: every cell of a row goes through the
 * same instructions, which chen's D2Q21 needs to stay stable. */
#include "kernels/tuned/chen.h"
#include "kernels/tuned/corrected.h"

/* The cells that a loop has reached, in each row that it reads or writes. */
typedef struct {
    const Real *window[2 * MOST_REACH + 1];
    const Real *arrived;
    Real *out, *flow;
    ptrdiff_t gap, stride; /* between cells, and between values: constants */
} Streams;

INLINE Streams streams_of(Model model, bool curved, bool aos, bool plain, const RowTask *task)
{
    const int reach = lattice_of(model)->reach;
    const ptrdiff_t gap = aos ? stored_values(model, curved ? GEOMETRY_ROWS : GEOMETRY_UNIFORM) : 1;
    const ptrdiff_t first = task->first * gap;
    Streams s = {.arrived = plain || !task->arrived ? NULL : (const Real *)task->arrived + first,
                 .out = (Real *)task->out + first,
                 .flow = plain || !task->flow ? NULL : (Real *)task->flow + first,
                 .gap = gap,
                 .stride = aos ? 1 : PLANE_BYTES / sizeof(Real)};
    UNROLLED
    for (int di = -reach; di <= reach; di++)
        s.window[MOST_REACH + di] = (const Real *)task->window[di] + first;
    return s;
}

INLINE void advance(Model model, Streams *s)
{
    const int reach = lattice_of(model)->reach;
    UNROLLED
    for (int di = -reach; di <= reach; di++)
        s->window[MOST_REACH + di] = opaque(s->window[MOST_REACH + di] + LANES * s->gap);
    s->out = opaque(s->out + LANES * s->gap);
    s->arrived = s->arrived ? s->arrived + LANES * s->gap : NULL;
    s->flow = s->flow ? s->flow + LANES * s->gap : NULL;
}

INLINE Vec value_at(const Streams *s, int di, int dj, int value)
{
    return load(s->window[MOST_REACH + di] + value * s->stride + dj * s->gap, s->gap);
}

INLINE Vec2 pair_at(const Streams *s, int value)
{
    return (Vec2){value_at(s, 0, 0, value), value_at(s, 0, 0, value + 1)};
}

/* Twice the central differences of a pair: its first along i, its second along j. */
INLINE Vec2 rise_of(const Streams *s, int value)
{
    return (Vec2){value_at(s, 1, 0, value) - value_at(s, -1, 0, value),
                  value_at(s, 0, 1, value + 1) - value_at(s, 0, -1, value + 1)};
}

INLINE Vec opposed_sum(const Streams *s, int alpha, int steps)
{
    const int di = steps * step_i[alpha], dj = steps * step_j[alpha];
    return value_at(s, di, dj, alpha) + value_at(s, di, dj, opposite_of(alpha));
}

INLINE Vec roughness_along(const Streams *s, int alpha)
{
    return opposed_sum(s, alpha, 1) + opposed_sum(s, alpha, -1) - 2 * opposed_sum(s, alpha, 0);
}

INLINE void pull_populations(Model model, const Streams *s, Vec *n)
{
    const int Q = lattice_of(model)->directions;
    if (s->arrived) {
        UNROLLED
        for (int alpha = 0; alpha < Q; alpha++)
            n[alpha] = load(s->arrived + alpha * s->stride, s->gap);
        return;
    }
    UNROLLED
    for (int alpha = 0; alpha < Q; alpha++)
        n[alpha] = value_at(s, -step_i[alpha], -step_j[alpha], alpha);
}

INLINE Balance first_half(Model model, const Streams *s, Coefficients c, Relaxation r)
{
    const int Q = lattice_of(model)->directions;
    Arrived in = {0};
    pull_populations(model, s, in.n);
    UNROLLED
    for (int alpha = 1; alpha < Q; alpha++)
        in.n[alpha] = held(in.n[alpha]);
    if (c.curved)
        in.lag = pair_at(s, Q + LAG);
    if (model != MODEL_CORRECTED)
        return balance_chen(model, &in, c, r);
    if (c.curved) {
        const Vec2 kept_rise = rise_of(s, Q + KEPT);
        in.kept = pair_at(s, Q + KEPT);
        in.kept_outflow = kept_rise.x + kept_rise.y;
        in.excess_rise = rise_of(s, Q + EXCESS);
    }
    if (r.damped)
        in.roughness = (Stress){roughness_along(s, 1), roughness_along(s, 2),
                                roughness_along(s, 5) - roughness_along(s, 8)};
    return balance_corrected(&in, c, r);
}

INLINE void put_pair(const Streams *s, Real *cell, int value, Vec2 pair)
{
    store(cell + value * s->stride, s->gap, pair.x);
    store(cell + (value + 1) * s->stride, s->gap, pair.y);
}

INLINE void second_half(Model model, const Streams *s, const Balance *balance, Coefficients c,
                        Relaxation r)
{
    const int Q = lattice_of(model)->directions;
    Leaving out;
    if (model == MODEL_CORRECTED) {
        collide_corrected(balance, c, r, &out);
    } else {
        Vec n[MOST_DIRECTIONS];
        pull_populations(model, s, n);
        collide_chen(model, n, balance, c, r, &out);
    }
    UNROLLED
    for (int alpha = 0; alpha < Q; alpha++)
        store(s->out + alpha * s->stride, s->gap, out.n[alpha]);
    if (c.curved)
        put_pair(s, s->out, Q + LAG, out.lag);
    if (c.curved && model == MODEL_CORRECTED) {
        put_pair(s, s->out, Q + KEPT, out.kept);
        put_pair(s, s->out, Q + EXCESS, out.excess);
    }
    if (s->flow) {
        store(s->flow + FLOW_MASS * s->stride, s->gap, out.flow.mass);
        put_pair(s, s->flow, FLOW_MOMENTUM, out.flow.momentum);
    }
}

/* Stores only what the second half will read. */
INLINE void keep_balance(Model model, bool curved, Relaxation r, Balance found, Balance *kept)
{
    kept->mass = found.mass;
    kept->inverse = found.inverse;
    kept->momentum = found.momentum;
    if (curved || r.forced)
        kept->force = found.force;
    if (model == MODEL_CORRECTED)
        kept->stress = found.stress;
    if (r.damped) {
        kept->xxy = found.xxy;
        kept->xyy = found.xyy;
    }
}

enum { BATCH = 8 }; /* vectors that pass through one half before the other */

/* `plain` promises that it pulls, that there is no body force, and that nobody wants the flow. */
INLINE void update_cells(Model model, bool curved, bool aos, bool plain, bool damped,
                         const RowTask *task)
{
    Streams streams = streams_of(model, curved, aos, plain, task);
    const double rate = 1 / task->fluid->tau;
    const Relaxation relaxation = {(Real)(1 - rate), (Real)(1 - rate / 2),
                                   !plain && is_forced(task->fluid), damped};
    Vec of_row[MOST_COEFFICIENTS];
    Coefficients c = {task->coefficients, curved};
    ptrdiff_t coefficient_step = coefficients_of(model);
    if (task->basis.same_along_row) {
        /* Whole vectors can be operands, which beats broadcasting them into scarce registers. */
        for (int k = 0; k < coefficients_of(model) && (curved || !plain); k++)
            of_row[k] = splat(((const Real *)task->coefficients)[k]);
        c.first = of_row;
        coefficient_step = 0;
    }
    for (int left = (task->count + LANES - 1) / LANES; left > 0; left -= BATCH) {
        Balance balances[BATCH];
        const int vectors = min_int(left, BATCH);
        Streams ahead = streams;
        Coefficients c_ahead = c;
        ROLLED
        for (int k = 0; k < vectors; k++, c_ahead.first += coefficient_step) {
            keep_balance(model, curved, relaxation, first_half(model, &ahead, c_ahead, relaxation),
                         &balances[k]);
            advance(model, &ahead);
        }
        ROLLED
        for (int k = 0; k < vectors; k++, c.first += coefficient_step) {
            second_half(model, &streams, &balances[k], c, relaxation);
            advance(model, &streams);
        }
    }
}

INLINE void update_row(Model model, bool curved, bool aos, const RowTask *task)
{
    const bool damped = model == MODEL_CORRECTED && curved && task->fluid->damped;
    if (aos || task->arrived || task->flow || is_forced(task->fluid))
        update_cells(model, curved, aos, false, damped, task);
    else if (damped)
        update_cells(model, curved, aos, true, true, task);
    else
        update_cells(model, curved, aos, true, false, task);
}

INLINE void metric_row(Model model, const RowTask *task, Vec *out)
{
    const ptrdiff_t size = sizeof(Real);
    const bool forced = is_forced(task->fluid);
    const Real source = (Real)(1 - 0.5 / task->fluid->tau);
    Frames frames = {(const Real *)task->basis.row + task->first, task->basis.row_step / size,
                     task->basis.shape.value_step / size};
    for (int done = 0, count = task->count; done < count; done += LANES) {
        const Vec2 twist = work_out_shared(model, frames, task->fluid, forced, out);
        const Coefficients shared = {out, true};
        if (model == MODEL_CORRECTED)
            work_out_corrected(shared, twist, source, out + shared_coefficients(model));
        else
            work_out_chen(lattice_of(model), shared, source, out + shared_coefficients(model));
        frames.centre += LANES;
        out += coefficients_of(model);
    }
}

#define DEFINE_UPDATES(name, model, curved)                                                        \
    static void name(const RowTask *task) { update_row(model, curved, false, task); }              \
    static void name##_aos(const RowTask *task) { update_row(model, curved, true, task); }

#define DEFINE_MODEL(name, model)                                                                  \
    DEFINE_UPDATES(name, model, true)                                                              \
    static void name##_metric(const RowTask *task, void *out) { metric_row(model, task, out); }

DEFINE_UPDATES(corrected_uniform, MODEL_CORRECTED, false)
DEFINE_MODEL(corrected, MODEL_CORRECTED)
#if REAL_BITS == 64
DEFINE_MODEL(chen_d2q9, MODEL_CHEN_D2Q9)
DEFINE_MODEL(chen_d2q21, MODEL_CHEN_D2Q21)
#endif

const KernelSet KERNEL_SET = {
    .lanes = LANES,
    .uniform = {corrected_uniform, corrected_uniform_aos},
    .curved[MODEL_CORRECTED] = {{corrected, corrected_aos}, corrected_metric},
#if REAL_BITS == 64
    .curved[MODEL_CHEN_D2Q9] = {{chen_d2q9, chen_d2q9_aos}, chen_d2q9_metric},
    .curved[MODEL_CHEN_D2Q21] = {{chen_d2q21, chen_d2q21_aos}, chen_d2q21_metric},
#endif
};
