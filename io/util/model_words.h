/* Whether a polar's point is laminar or turbulent, in words. */
#ifndef CURVLB_IO_UTIL_MODEL_WORDS_H
#define CURVLB_IO_UTIL_MODEL_WORDS_H

#include "curvlb_io.h"

#include <stdbool.h>
#include <string.h>

static inline bool is_turbulent(const clb_polar_point *point)
{
    return point->turbulence && strcmp(point->turbulence, "none") != 0;
}

/* As in "fully turbulent". */
clb_text describe_model(const clb_polar_point *point);

#endif
