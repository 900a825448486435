/* The functions that a setup owns. */
#ifndef CURVLB_SOLVER_DRIVING_FUNCTIONS_H
#define CURVLB_SOLVER_DRIVING_FUNCTIONS_H

#include "curvlb/functions.h"

#include <stdbool.h>

/* A chain, newest first, whose links are shared by a setup's copies. NULL is empty. */
typedef struct OwnedFunction OwnedFunction;

OwnedFunction *functions_share(OwnedFunction *chain);
void functions_release(OwnedFunction *chain);

bool setup_has_functions(const clb_setup *setup);
/* The earliest end of any of the setup's functions, or infinity. `key` gets its name. */
double functions_last_time(const clb_setup *setup, clb_error *key);

#endif
