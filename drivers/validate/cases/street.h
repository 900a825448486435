/* Flows that shed a street of vortices. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASES_STREET_H
#define CURVLB_DRIVERS_VALIDATE_CASES_STREET_H

#include "drivers/validate/run.h"

/* Marches until the wall's force is periodic, and adds its drag and lift as curves. */
clb_status shed_vortices(Run *run, const char *wall, double usual_time, clb_shedding *shedding,
                         clb_error *error);

#endif
