/* Formulas and tables, as a case file gives them. Include curvlb_io.h instead. */
#ifndef CURVLB_API_FORMULAS_H
#define CURVLB_API_FORMULAS_H

#include "functions.h"

CLB_BEGIN_API

/* Like clb_setup_function, from a formula such as "1 + 0.5*sin(2*pi*t)", or from the name of a CSV
 * file of time and value. A vector has commas between its components. */
clb_status clb_setup_formula(clb_setup *setup, const char *key, const char *text, clb_error *error);

CLB_END_API
#endif
