#ifndef CURVLB_DRIVERS_VALIDATE_CASES_ECCENTRIC_CYLINDERS_H
#define CURVLB_DRIVERS_VALIDATE_CASES_ECCENTRIC_CYLINDERS_H

#include "drivers/validate/run.h"

/* Sets the walls too. */
clb_status mesh_eccentric_cylinders(Run *run, clb_error *error);
ExactVelocity wannier_velocity;

#endif
