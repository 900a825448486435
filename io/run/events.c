#include "io/run/case_run.h"

#include <stdarg.h>

static void pass_on(CaseRun *run, clb_case_event event)
{
    USE_HOST_LOCALE(run->host_locale);
    run->stops |= run->options->monitor && run->options->monitor(run->options->context, &event);
}

void tell(CaseRun *run, clb_case_event_kind kind, clb_solver *solver, const clb_outcome *outcome)
{
    pass_on(run, (clb_case_event){kind, solver, outcome, ""});
}

void tell_text(CaseRun *run, clb_case_event_kind kind, const char *format, ...)
{
    clb_error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    pass_on(run, (clb_case_event){kind, run->solver, &run->findings.outcome, text.message});
}
