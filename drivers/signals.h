/* SIGINT, SIGTERM and SIGHUP, turned into a request to stop. */
#ifndef CURVLB_DRIVERS_SIGNALS_H
#define CURVLB_DRIVERS_SIGNALS_H

#include "curvlb.h"

#include <stdbool.h>

void catch_signals(void);
bool is_asked_to_stop(void);
/* After the first, the second ends the process by the signal that any rank caught, so that a
 * calling script stops too. */
void end_by_signal(clb_team *team);
void pass_on_signal(void);

#endif
