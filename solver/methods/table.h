/* Every method, as ROW(CONSTANT, name). Its file defines `const MethodType name_method`. */
#ifndef CURVLB_SOLVER_METHODS_TABLE_H
#define CURVLB_SOLVER_METHODS_TABLE_H

#define FOR_EACH_METHOD(ROW)                                                                       \
    ROW(MARCH, march)                                                                              \
    ROW(MULTIGRID, multigrid)                                                                      \
    ROW(NEWTON, newton)                                                                            \
    ROW(IMPLICIT, implicit)

#define AS_METHOD_CONSTANT(CONSTANT, name) METHOD_##CONSTANT,
typedef enum { FOR_EACH_METHOD(AS_METHOD_CONSTANT) METHOD_AUTO, METHODS } Method;

extern const char *const method_names[METHODS];

#endif
