/* The host program's locale changes what strtod, printf, strcasecmp, isalpha and strerror do.
 *
 * `USE_C_LOCALE;` gives the calling thread the C locale until the end of the enclosing block,
 * however that is left. Other threads keep theirs, and so do OpenMP's workers. Every public call
 * that reads, writes or compares text starts with it. error_explain has its own, and so do the
 * writers of numbers, tables and plots, which makes those safe on any thread.
 *
 * Before a callback into the host, `USE_HOST_LOCALE(host);` undoes it in the same way. `host` is
 * the `c_locale.host` of the public call's USE_C_LOCALE. */
#ifndef CURVLB_BASE_C_LOCALE_H
#define CURVLB_BASE_C_LOCALE_H

#include <locale.h>

typedef struct {
    locale_t host; /* what the thread had before */
    locale_t made; /* to be freed, or 0 */
} LocaleScope;

/* glibc and musl hand out the C locale without allocating, so this is cheap and cannot fail. */
static inline LocaleScope enter_c_locale(void)
{
    locale_t made = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (LocaleScope){uselocale(made), made};
}

static inline void leave_locale(const LocaleScope *scope)
{
    uselocale(scope->host);
    if (scope->made)
        freelocale(scope->made);
}

#define LOCALE_SCOPE __attribute__((cleanup(leave_locale), unused)) const LocaleScope
#define USE_C_LOCALE LOCALE_SCOPE c_locale = enter_c_locale()
#define USE_HOST_LOCALE(locale) LOCALE_SCOPE lent_locale = {uselocale(locale), (locale_t)0}

#endif
