/* Case files, and running them into a folder of results. */
#ifndef CURVLB_API_CASES_H
#define CURVLB_API_CASES_H

#include "run.h"

CLB_BEGIN_API

/* To be declared. */

CLB_END_API
#endif
