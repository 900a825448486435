#include "io/util/progress.h"

#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const double terminal_period = 0.5, log_period = 5;

Progress progress_start(void)
{
    const double now = omp_get_wtime();
    const bool on_terminal = isatty(STDERR_FILENO);
    return (Progress){.stream = stderr,
                      .started = now,
                      .next_report = now + (on_terminal ? 2 * terminal_period : log_period),
                      .on_terminal = on_terminal};
}

DurationText duration_text(double seconds)
{
    DurationText duration;
    const size_t size = sizeof duration.text;
    if (seconds < 99.5)
        snprintf(duration.text, size, seconds < 1 ? "%.2g s" : "%.0f s", seconds);
    else if (seconds < 99.5 * 60)
        snprintf(duration.text, size, "%.0f min", seconds / 60);
    else if (seconds < 48 * 3600)
        snprintf(duration.text, size, "%.1f h", seconds / 3600);
    else
        snprintf(duration.text, size, "%.3g days", seconds / 86400);
    return duration;
}

/* A line that wraps cannot be rewritten. */
static int line_width(FILE *terminal)
{
    struct winsize size;
    return ioctl(fileno(terminal), TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1
                                                                              : 79;
}

void progress_report(Progress *progress, double done, const char *format, ...)
{
    const double now = omp_get_wtime(), elapsed = now - progress->started;
    if (now < progress->next_report)
        return;
    char activity[200], line[300];
    va_list values;
    va_start(values, format);
    vsnprintf(activity, sizeof activity, format, values);
    va_end(values);
    if (done > 0 && done <= 1)
        snprintf(line, sizeof line, "%3.0f%%, about %s left: %s", floor(100 * done),
                 duration_text(elapsed * (1 - done) / done).text, activity);
    else
        snprintf(line, sizeof line, "%s so far: %s", duration_text(elapsed).text, activity);

    if (progress->on_terminal)
        fprintf(progress->stream, "\r%.*s\033[K", line_width(progress->stream), line);
    else
        fprintf(progress->stream, "%s\n", line);
    fflush(progress->stream);
    progress->line_is_open = progress->on_terminal;
    /* Reports thin out, so that a day's run does not fill its log. */
    progress->next_report =
        now + (progress->on_terminal ? terminal_period : fmin(log_period + elapsed / 10, 600));
}

void progress_clear(Progress *progress)
{
    if (progress->line_is_open)
        fputs("\r\033[K", progress->stream);
    progress->line_is_open = false;
}
