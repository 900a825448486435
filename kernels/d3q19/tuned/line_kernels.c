/* The tuned line kernels. This file is compiled once for each instruction set and precision. */
#include "kernels/d3q19/tuned/receive.h"
#include "kernels/d3q19/tuned/send.h"

#define FOR_EACH_KIND(DO)                                                                          \
    DO(cubes, GEOMETRY3_CUBES, FORM_PLAIN)                                                         \
    DO(rectilinear_plain, GEOMETRY3_RECTILINEAR, FORM_PLAIN)                                       \
    DO(rectilinear_damped, GEOMETRY3_RECTILINEAR, FORM_DAMPED)                                     \
    DO(rectilinear_steady, GEOMETRY3_RECTILINEAR, FORM_STEADY)                                     \
    DO(general_plain, GEOMETRY3_GENERAL, FORM_PLAIN)                                               \
    DO(general_damped, GEOMETRY3_GENERAL, FORM_DAMPED)                                             \
    DO(general_steady, GEOMETRY3_GENERAL, FORM_STEADY)

#define DEFINE_KERNEL(name, kind, form)                                                            \
    static __attribute__((flatten)) void send_##name(const LineShape *shape, const char *state,    \
                                                     const char *geometry, char *sent)             \
    {                                                                                              \
        send_line((Kind){kind, form}, shape, state, geometry, sent);                               \
    }                                                                                              \
    static __attribute__((flatten)) void receive_##name(const LineTask *task)                      \
    {                                                                                              \
        receive_line((Kind){kind, form}, task);                                                    \
    }
FOR_EACH_KIND(DEFINE_KERNEL)

#define LIST_KERNEL(name, kind, form) [kind][form] = {send_##name, receive_##name},
const LineKernels LINE_KERNELS = {LANES, sizeof(Real), {FOR_EACH_KIND(LIST_KERNEL)}};
