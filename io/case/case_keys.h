#ifndef CURVLB_IO_CASE_KEYS_H
#define CURVLB_IO_CASE_KEYS_H

#include "io/case/settings.h"

/* Refuses the first section or key that no case file has, and suggests what was meant. */
clb_status case_keys_check(const Settings *settings, clb_error *error);

#endif
