/* Running a solver to a goal. */
#ifndef CURVLB_API_RUN_H
#define CURVLB_API_RUN_H

#include "solver.h"

CLB_BEGIN_API

/* To be declared. */

CLB_END_API
#endif
