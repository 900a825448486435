/* The loops over a row. The Makefile compiles this file once per instruction set and precision,
 * and names the result KERNEL_SET. There is no remainder loop: every cell of a row goes through the
 * same instructions, which chen's D2Q21 needs to stay stable. */
#include "kernels/tuned/chen.h"
#include "kernels/tuned/corrected.h"

/* Where each value of column 0 comes from and goes to. */
typedef struct {
    const Real *pulled[MOST_DIRECTIONS];
    const Real *below, *here, *above;
    Real *out, *flow;
    ptrdiff_t gap, stride; /* between cells, and between values */
} Streams;

INLINE Streams streams_of(Model model, bool curved, bool aos, const RowTask *task)
{
    Streams s = {.below = (const Real *)task->window[-1],
                 .here = (const Real *)task->window[0],
                 .above = (const Real *)task->window[1],
                 .out = (Real *)task->out,
                 .flow = (Real *)task->flow,
                 .gap = aos ? stored_values(model, curved ? GEOMETRY_ROWS : GEOMETRY_UNIFORM) : 1,
                 .stride = aos ? 1 : task->shape.value_step / (ptrdiff_t)sizeof(Real)};
    UNROLLED
    for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++) {
        const Real *row = task->arrived
                              ? (const Real *)task->arrived
                              : (const Real *)task->window[-step_i[alpha]] - step_j[alpha] * s.gap;
        s.pulled[alpha] = row + alpha * s.stride;
    }
    return s;
}

INLINE Vec value_in(const Streams *s, const Real *row, ptrdiff_t j, int value)
{
    return load(row + value * s->stride + j * s->gap, s->gap);
}

INLINE void put_value(const Streams *s, Real *row, ptrdiff_t j, int value, Vec lanes)
{
    store(row + value * s->stride + j * s->gap, s->gap, lanes);
}

INLINE void put_pair(const Streams *s, Real *row, ptrdiff_t j, int value, Vec2 pair)
{
    put_value(s, row, j, value, pair.x);
    put_value(s, row, j, value + 1, pair.y);
}

INLINE Vec2 pair_in(const Streams *s, ptrdiff_t j, int value)
{
    return (Vec2){value_in(s, s->here, j, value), value_in(s, s->here, j, value + 1)};
}

/* Twice the central differences of a pair: its first along i, its second along j. */
INLINE Vec2 rise_in(const Streams *s, ptrdiff_t j, int value)
{
    return (Vec2){value_in(s, s->above, j, value) - value_in(s, s->below, j, value),
                  value_in(s, s->here, j + 1, value + 1) - value_in(s, s->here, j - 1, value + 1)};
}

INLINE Vec pair_sum(const Streams *s, const Real *row, ptrdiff_t j, int alpha)
{
    return value_in(s, row, j, alpha) + value_in(s, row, j, opposite_of(alpha));
}

/* The second difference of a pair of populations along its line. `alpha` must not point down. */
INLINE Vec roughness_along(const Streams *s, ptrdiff_t j, int alpha)
{
    const bool climbs = step_i[alpha] > 0;
    return pair_sum(s, climbs ? s->above : s->here, j + step_j[alpha], alpha) +
           pair_sum(s, climbs ? s->below : s->here, j - step_j[alpha], alpha) -
           2 * pair_sum(s, s->here, j, alpha);
}

INLINE Stress roughness_in(const Streams *s, ptrdiff_t j)
{
    return (Stress){roughness_along(s, j, 1), roughness_along(s, j, 2),
                    roughness_along(s, j, 5) - roughness_along(s, j, 8)};
}

INLINE void pull(Model model, bool curved, const Streams *s, ptrdiff_t j, Arrived *in)
{
    const int Q = lattice_of(model)->directions;
    UNROLLED
    for (int alpha = 0; alpha < Q; alpha++)
        in->n[alpha] = load(s->pulled[alpha] + j * s->gap, s->gap);
    if (!curved)
        return;
    in->lag = pair_in(s, j, Q + LAG);
    if (model != MODEL_CORRECTED)
        return;
    const Vec2 kept_rise = rise_in(s, j, Q + KEPT);
    in->kept = pair_in(s, j, Q + KEPT);
    in->kept_outflow = kept_rise.x + kept_rise.y;
    in->excess_rise = rise_in(s, j, Q + EXCESS);
}

INLINE void put(Model model, bool curved, const Streams *s, ptrdiff_t j, const Leaving *out)
{
    const int Q = lattice_of(model)->directions;
    UNROLLED
    for (int alpha = 0; alpha < Q; alpha++)
        put_value(s, s->out, j, alpha, out->n[alpha]);
    if (curved)
        put_pair(s, s->out, j, Q + LAG, out->lag);
    if (curved && model == MODEL_CORRECTED) {
        put_pair(s, s->out, j, Q + KEPT, out->kept);
        put_pair(s, s->out, j, Q + EXCESS, out->excess);
    }
}

/* `plain` promises that there is no body force and that nobody wants the flow. */
INLINE void update_cells(Model model, bool curved, bool aos, bool plain, bool damped,
                         const RowTask *task)
{
    const Streams streams = streams_of(model, curved, aos, task);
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
    for (ptrdiff_t j = task->first, end = j + task->count; j < end; j += LANES) {
        Arrived in;
        Leaving out;
        pull(model, curved, &streams, j, &in);
        in.roughness = damped ? roughness_in(&streams, j) : (Stress){0};
        if (model == MODEL_CORRECTED)
            collide_corrected(&in, c, relaxation, &out);
        else
            collide_chen(model, &in, c, relaxation, &out);
        put(model, curved, &streams, j, &out);
        if (!plain && streams.flow) {
            put_value(&streams, streams.flow, j, FLOW_MASS, out.flow.mass);
            put_pair(&streams, streams.flow, j, FLOW_MOMENTUM, out.flow.momentum);
        }
        c.first += coefficient_step;
    }
}

INLINE void update_row(Model model, bool curved, bool aos, const RowTask *task)
{
    const bool damped = model == MODEL_CORRECTED && curved && task->fluid->damped;
    if (aos || task->flow || is_forced(task->fluid))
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
    Frames frames = {(const Real *)task->basis.row + task->first, task->basis.row_step / size,
                     task->basis.shape.value_step / size};
    for (int done = 0, count = task->count; done < count; done += LANES) {
        work_out_coefficients(model, frames, task->fluid, forced, out);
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
