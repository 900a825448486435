/* The loops over a row. The Makefile compiles this file once per instruction set and precision,
 * and names the result KERNEL_SET. There is no remainder loop: every cell of a row goes through the
 * same instructions, which chen's D2Q21 needs to stay stable. */
#include "kernels/tuned/chen.h"
#include "kernels/tuned/corrected.h"
#include "kernels/tuned/streams.h"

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
    Upcoming upcoming = upcoming_of(task);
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

            if (plain)
                prefetch_share(&upcoming);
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
