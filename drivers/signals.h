/* SIGINT, SIGTERM and SIGHUP, turned into a request to stop. */
#ifndef CURVLB_DRIVERS_SIGNALS_H
#define CURVLB_DRIVERS_SIGNALS_H

#include <stdbool.h>

void catch_signals(void);
bool is_asked_to_stop(void);
/* Ends the process by the signal that was caught, if any, so that a calling script stops too. */
void pass_on_signal(void);

#endif
