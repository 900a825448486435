/* What can be worked out from a flow: probes, coefficients and oscillations. */
#ifndef CURVLB_API_ANALYSIS_H
#define CURVLB_API_ANALYSIS_H

#include "solver.h"

CLB_BEGIN_API

/* To be declared. */

CLB_END_API
#endif
