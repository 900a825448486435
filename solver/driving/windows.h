/* Leads a march through the windows of kernels/march/window.h. */
#ifndef CURVLB_SOLVER_DRIVING_WINDOWS_H
#define CURVLB_SOLVER_DRIVING_WINDOWS_H

#include "curvlb.h"
#include "kernels/march/window.h"

/* Chooses the window that holds `step`, counted from time 0, and leaves it in `window`. It depends
 * on nothing but the step, so that any way of taking the steps gives the same bits.
 * `follows` says that the window before ended at this step, which saves work. */
clb_status window_choose(const clb_solver *solver, int64_t step, bool follows, Window *window,
                         clb_error *error);

/* The step of a knot. */
static inline int64_t knot_step(const Window *window, int knot)
{
    return window->first + (int64_t)knot * (window->steps / 2);
}

#endif
