/* Arithmetic in x, y, z and t, by muparser. It has no way to reach a file or a command. */
#ifndef CURVLB_IO_FORMULAS_FORMULA_H
#define CURVLB_IO_FORMULAS_FORMULA_H

#include "curvlb.h"

#include <stdbool.h>

typedef struct Formula Formula;

/* `variables` has the letters that may be used, such as "xyt". On a refusal `*column` is the
 * character at fault, counted from 0, and the message does not repeat the text. */
clb_status formula_parse(const char *text, const char *variables, Formula **formula, int *column,
                         clb_error *error);
void formula_free(Formula *formula);

/* Whether it uses any of these letters. */
bool formula_uses(const Formula *formula, const char *variables);
/* Threads may share a formula, and then take turns. */
double formula_value(Formula *formula, const double at[3], double time);

#endif
