#include "drivers/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int stop_signal;
static int last_signal;

static void ask_to_stop(int signal_number) { stop_signal = signal_number; }

void catch_signals(void)
{
    const struct sigaction stop = {.sa_handler = ask_to_stop, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* nohup stays in force */
        sigaction(SIGHUP, &stop, NULL);
    /* A closed pipe or a limit on file size should fail one write, not end the run unsaved. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool is_asked_to_stop(void) { return stop_signal != 0; }

void end_by_signal(clb_team *team)
{
    double caught = stop_signal;
    clb_team_combine(team, CLB_MAX, &caught, 1);
    last_signal = (int)caught;
}

void pass_on_signal(void)
{
    if (!last_signal)
        return;
    fflush(stdout);
    signal(last_signal, SIG_DFL);
    raise(last_signal);
}
