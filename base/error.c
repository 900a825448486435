#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

void error_explain(clb_error *error, const char *format, ...)
{
    USE_C_LOCALE;
    if (!error)
        return;
    /* Through a copy, so that a caller can prefix the message that is already there. */
    clb_error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    *error = text;
}

void blame(clb_cause *cause, const char *key, const char *boundary)
{
    if (!cause)
        return;
    *cause = (clb_cause){0};
    snprintf(cause->key, sizeof cause->key, "%s", key);
    snprintf(cause->boundary, sizeof cause->boundary, "%s", boundary);
}

clb_status name_find(const char *what, const char *name, const char *const *names, int count,
                     int *index, clb_error *error)
{
    USE_C_LOCALE;
    char choices[512] = "";
    for (int k = 0; name && k < count; k++)
        if (strcasecmp(name, names[k]) == 0) {
            *index = k;
            return CLB_OK;
        }
    for (int k = 0; k < count; k++) {
        const size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", k ? ", " : "", names[k]);
    }
    return FAIL(error, CLB_BAD_INPUT, "unknown %s '%s'. Choose from: %s.", what, name ? name : "",
                choices);
}
