/* The tuned line kernels. This file is compiled once for each instruction set and precision. */
#include "kernels/d3q19/tuned/flows.h"
#include "kernels/d3q19/tuned/receive.h"
#include "kernels/d3q19/tuned/send.h"

INLINE void update_lines(Kind kind, const LineTask *task)
{
    const LineShape *shape = &task->shape;
    const SendTask *send = &task->send;
    const ReceiveTask *receive = &task->receive;
    const ptrdiff_t step = is_extruded(kind) || is_cubic(kind) ? 0 : shape->geometry_step;
    const ptrdiff_t records = shape->records;
    const Rates rates = rates_of(task);
    if (is_extruded(kind))
        prefetch_share(record_in(task->next.geometry, 1, geometry_width(kind.geometry, kind.form)),
                       EXTRUDED_WIDTH / LANES, 0, 1);
    if (step != 0) {
        /* Of the end records, only the bases are read. */
        const int bases = is_general(kind) ? GENERAL_SCALE : RECTILINEAR_SCALE;
        prefetch_share(task->next.geometry - step, bases, 0, 1);
        prefetch_share(task->next.geometry + records * step, bases, 0, 1);
    }
    if (receive->result)
        apply_links(receive);
    ROLLED
    for (ptrdiff_t n = 0; n < records + (shape->ends == ENDS_JOINED); n++) {
        const ptrdiff_t place = n + (n == records); /* the spare record follows the end record */
        const Ahead ahead = {task->next.state + n * MOMENTS * VECTOR_BYTES,
                             task->next.geometry + place * step};
        if (send->sent[0]) {
            send_record(kind, record_in(send->state, n, MOMENTS),
                        (const Vec *)(send->geometry + place * step),
                        outbox_at(kind, send->sent, place), ahead);
        } else {
            EACH (stage, SEND_STAGES)
                end_stage(kind, ahead, stage);
        }
        if (receive->result && n < records) {
            const Window window = {
                receive,
                {n * width_of(kind, 0) * VECTOR_BYTES, n * width_of(kind, 1) * VECTOR_BYTES},
                n * step,
                step,
                ahead};
            receive_record(kind, &window, &rates, n);
        } else {
            EACH (stage, STAGES - SEND_STAGES)
                end_stage(kind, ahead, SEND_STAGES + stage);
        }
    }
    if (send->sent[0])
        close_line(kind, shape, send->sent);
}

#define FOR_EACH_KIND(DO)                                                                          \
    DO(cubes, GEOMETRY3_CUBES, FORM_PLAIN)                                                         \
    DO(rectilinear_plain, GEOMETRY3_RECTILINEAR, FORM_PLAIN)                                       \
    DO(rectilinear_damped, GEOMETRY3_RECTILINEAR, FORM_DAMPED)                                     \
    DO(rectilinear_steady, GEOMETRY3_RECTILINEAR, FORM_STEADY)                                     \
    DO(extruded_plain, GEOMETRY3_EXTRUDED, FORM_PLAIN)                                             \
    DO(extruded_damped, GEOMETRY3_EXTRUDED, FORM_DAMPED)                                           \
    DO(extruded_steady, GEOMETRY3_EXTRUDED, FORM_STEADY)                                           \
    DO(general_plain, GEOMETRY3_GENERAL, FORM_PLAIN)                                               \
    DO(general_damped, GEOMETRY3_GENERAL, FORM_DAMPED)                                             \
    DO(general_steady, GEOMETRY3_GENERAL, FORM_STEADY)

#define DEFINE_KERNEL(name, kind, form)                                                            \
    static __attribute__((flatten)) void update_##name(const LineTask *task)                       \
    {                                                                                              \
        update_lines((Kind){kind, form}, task);                                                    \
    }
FOR_EACH_KIND(DEFINE_KERNEL)

#define LIST_KERNEL(name, kind, form) [kind][form] = update_##name,
const LineKernels LINE_KERNELS = {LANES, sizeof(Real), {FOR_EACH_KIND(LIST_KERNEL)}, do_flow_job};
