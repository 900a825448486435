/* What one value on three meshes says of its error. */
#ifndef CURVLB_SOLVER_ANALYSIS_CONVERGENCE_H
#define CURVLB_SOLVER_ANALYSIS_CONVERGENCE_H

/* The error bar of the first value, or NaN if the three do not converge. Each mesh has `ratio`
 * times the spacing of the one before. Steps up to `negligible` need not shrink. */
double convergence_bar(const double values[3], double ratio, double negligible);

#endif
