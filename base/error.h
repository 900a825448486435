#ifndef CURVLB_BASE_ERROR_H
#define CURVLB_BASE_ERROR_H

#include "base/c_locale.h"
#include "curvlb.h"

/* `error` may be NULL. */
void error_explain(clb_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* `return FAIL(error, CLB_BAD_INPUT, "...", ...)`. A macro, so that analysers see the status. */
#define FAIL(error, status, ...) (error_explain(error, __VA_ARGS__), (clb_status)(status))

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const clb_status status_of_call = (call);                                                  \
        if (status_of_call != CLB_OK)                                                              \
            return status_of_call;                                                                 \
    } while (0)

/* Says what a refusal is about. `cause` may be NULL. */
void blame(clb_cause *cause, const char *key, const char *boundary);

/* Finds `name` among `names`, ignoring case. The error calls it `what` and lists the choices. */
clb_status name_find(const char *what, const char *name, const char *const *names, int count,
                     int *index, clb_error *error);

#endif
