/* The part of a checkpoint's fingerprint that tells its formulas, tables and functions. A run
 * without any stores nothing. */
#ifndef CURVLB_IO_STORED_FUNCTIONS_H
#define CURVLB_IO_STORED_FUNCTIONS_H

#include "curvlb.h"
#include "io/checkpoint/store.h"

void put_functions(Store *store, const char *group, const clb_setup *setup);
/* Names the first that was changed, added or taken away. */
clb_status match_functions(Store *store, const char *group, const clb_setup *setup,
                           clb_error *error);

#endif
