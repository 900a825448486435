/* The terms of a slip wall. Each call adds to the newest link, which serves `cell`. */
#ifndef CURVLB_KERNELS_BOUNDARIES_LINKS_SLIP_H
#define CURVLB_KERNELS_BOUNDARIES_LINKS_SLIP_H

#include "kernels/boundaries/rules.h"

void links_add_slip_terms(const Problem *problem, clb_side side, Cell cell, int alpha,
                          Links *links);
/* `weight` times the normal K that a flow along a slanted slip wall has at the wall. */
void links_add_slip_kept(const Problem *problem, clb_side side, Cell cell, double weight,
                         Links *links);

#endif
