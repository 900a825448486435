/* The loops over a row. The Makefile compiles this file once per instruction set and precision,
 * and names the result KERNEL_SET. There is no remainder loop: every cell of a row goes through the
 * same instructions, which chen's D2Q21 needs to stay stable. */
#include "kernels/tuned/loops.h"
#include "kernels/tuned/metric.h"

/* The constants that a loop is compiled for. */
typedef struct {
    Model model;
    CellKind kind;
    RowMetric *metric;
    bool aos, damped;
    bool plain; /* it pulls, there is no body force, and nobody wants the flow */
    int prefetched_values;
} Loop;

INLINE int values_of(Loop loop)
{
    return moved_values(loop.model, loop.kind == CELLS_SQUARE ? GEOMETRY_UNIFORM : GEOMETRY_ROWS);
}

/* Staggering pays only while two balances fit in the registers beside the work. */
INLINE bool is_staggered(Loop loop)
{
    return lattice_kind_of(loop.model) == LATTICE_D2Q9 && loop.plain && !loop.damped &&
           (loop.kind == CELLS_SQUARE || (loop.kind == CELLS_SYMMETRIC && REGISTERS >= 32));
}

INLINE void update_cells(Loop loop, const RowTask *task)
{
    Cursor at = {
        streams_of(loop.model, loop.kind != CELLS_SQUARE, loop.aos, loop.plain, task),
        {.first = task->coefficients, .kind = loop.kind},
        coefficients_of(loop.model),
        relaxation_of(keep_of(task->fluid), !loop.plain && is_forced(task->fluid), loop.damped),
        prefetch_of(task, slots_for(loop.prefetched_values), values_of(loop)),
    };
    const CoefficientUse use = loop.kind == CELLS_ANY ? task->coefficient_use : COEFFICIENTS_OF_ROW;
    /* Whole vectors can be operands, which beats broadcasting them into scarce registers. */
    Vec of_row[MOST_COEFFICIENTS];
    if (use == COEFFICIENTS_OF_ROW) {
        const Real *numbers = task->coefficients;
        UNROLLED
        for (int k = 0; k < coefficients_of(loop.model); k++)
            of_row[k] = splat(numbers[k]);
        at.coefficients.first = of_row;
        at.coefficient_step = 0;
    }
    const int vectors = (task->count + LANES - 1) / LANES;
    if (is_staggered(loop)) {
        update_staggered(loop.model, at, vectors);
        return;
    }
    const int batch = batch_of(loop.model, at.coefficients);
    for (int done = 0; done < vectors; done += batch) {
        if (use == COEFFICIENTS_TO_DROP && done % BATCH == 0)
            at.coefficients.first = task->coefficients;
        if ((use == COEFFICIENTS_TO_DROP || use == COEFFICIENTS_TO_KEEP) && done % BATCH == 0)
            loop.metric(task, done * LANES, min_int(vectors - done, BATCH),
                        (Vec *)at.coefficients.first);
        update_batch(loop.model, &at, min_int(vectors - done, batch));
    }
}

/* A step of a pass of the usual depth prefetches few values, and has a loop that spends no more on
 * it. Both loops do the same arithmetic. */
INLINE void update_plain_cells(Loop loop, const RowTask *task)
{
    const int depth = usual_depth(loop.model, loop.kind);
    const int few = (values_of(loop) + depth - 1) / depth;
    loop.plain = true;
    if (task->upcoming.values > few) {
        update_cells(loop, task);
        return;
    }
    loop.prefetched_values = few;
    update_cells(loop, task);
}

INLINE void update_row(Loop loop, const RowTask *task)
{
    const bool damped =
        model_table[loop.model].has_damped_form && loop.kind != CELLS_SQUARE && task->fluid->damped;
    loop.prefetched_values = loop.aos ? 0 : values_of(loop);
    if (loop.aos || task->arrived || task->flow || is_forced(task->fluid)) {
        loop.damped = damped;
        update_cells(loop, task);
    } else if (damped) {
        loop.damped = true;
        update_plain_cells(loop, task);
    } else {
        update_plain_cells(loop, task);
    }
}

INLINE void work_out(Model model, const RowTask *task, int first, int vectors, Vec *out)
{
    const Vec source = relaxation_of(keep_of(task->fluid), false, false).source;
    Frames frames = frames_of(model, &task->basis);
    pass_frames(model, &frames, first);
    Vec *const end = out + (ptrdiff_t)vectors * coefficients_of(model);
    ROLLED
    for (Vec *cell = out; cell != end; cell += coefficients_of(model)) {
        prefetch_frames(model, &frames);
        work_out_own(model, work_out_shared(model, &frames, cell), source, cell);
        keep_order();
        pass_frames(model, &frames, LANES);
    }
    if (!is_forced(task->fluid))
        return;
    pass_frames(model, &frames, -vectors * LANES);
    for (Vec *cell = out; cell != end; cell += coefficients_of(model)) {
        work_out_acceleration(&frames, task->fluid, cell);
        pass_frames(model, &frames, LANES);
    }
}

#define DEFINE_UPDATE(name, ...)                                                                   \
    static void name(const RowTask *task) { update_row((Loop){__VA_ARGS__}, task); }

#define DEFINE_CURVED(name, model)                                                                 \
    __attribute__((noinline)) static void name##_metric(const RowTask *task, int first,            \
                                                        int vectors, void *out)                    \
    {                                                                                              \
        work_out(model, task, first, vectors, out);                                                \
    }                                                                                              \
    DEFINE_UPDATE(name, model, CELLS_ANY, name##_metric, .aos = false)                             \
    DEFINE_UPDATE(name##_symmetric, model, CELLS_SYMMETRIC, .aos = false)                          \
    DEFINE_UPDATE(name##_aos, model, CELLS_ANY, name##_metric, .aos = true)

#define DEFINE_SQUARE(name, model)                                                                 \
    DEFINE_UPDATE(name##_square, model, CELLS_SQUARE, .aos = false)                                \
    DEFINE_UPDATE(name##_square_aos, model, CELLS_SQUARE, .aos = true)

/* AoS spends its time on loads and stores, so it has no loop for symmetric cells. */
#define LIST(name, model, square, square_aos)                                                      \
    .of[model] = {                                                                                 \
        {square, name##_symmetric, name}, {square_aos, name##_aos, name##_aos}, name##_metric},

/* For each value of `loops` in MODEL_TABLE. */
#define DEFINE_LOOPS_ALL(name, model) DEFINE_SQUARE(name, model) DEFINE_CURVED(name, model)
#define LIST_LOOPS_ALL(name, model) LIST(name, model, name##_square, name##_square_aos)
#if REAL_BITS == 64
#define DEFINE_LOOPS_CURVED(name, model) DEFINE_CURVED(name, model)
#define LIST_LOOPS_CURVED(name, model) LIST(name, model, NULL, NULL)
#else
#define DEFINE_LOOPS_CURVED(name, model)
#define LIST_LOOPS_CURVED(name, model)
#endif

#define DEFINE_ROW(NAME, name, scheme, halves, loops, ...) DEFINE_LOOPS_##loops(name, MODEL_##NAME)
MODEL_TABLE(DEFINE_ROW)

#define LIST_ROW(NAME, name, scheme, halves, loops, ...) LIST_LOOPS_##loops(name, MODEL_##NAME)
const KernelSet KERNEL_SET = {.lanes = LANES, MODEL_TABLE(LIST_ROW)};
