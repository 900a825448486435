/* What the references of both schemes share: a cell's geometry, and the force that it exerts. */
#ifndef CURVLB_KERNELS_SCHEMES_SITE_H
#define CURVLB_KERNELS_SCHEMES_SITE_H

#include "kernels/row.h"
#include "mesh/metric.h"

/* A cell's geometry. */
typedef struct {
    double J, G[AXES][AXES];
    double A[MOST_DIRECTIONS][AXES];
    double Gamma[AXES][AXES][AXES]; /* Gamma^m_np */
    double epsilon;
    Basis dual;
} Site;

/* What a cell has after streaming. */
typedef struct {
    double n[MOST_DIRECTIONS];
    double lag[AXES];
    double K[AXES], divergence_of_K, slope_of_D[AXES]; /* if it keeps_momentum */
    double L[Q9]; /* damped only: the second difference of a pair of populations along its line */
} Arrivals;

/* Only J, G and the dual basis. */
Site site_of_basis(Basis basis);
Site site_in_row(Model model, const BasisRows *basis, int column);

/* The lagged share of the force that these populations and their momentum `p` leave behind. */
void reference_lag(Model model, const Site *site, const double *n, const double p[AXES],
                   double *lag);
/* Phi, from the arrivals, their momentum `p`, the mass R and the acceleration `a`. */
void reference_force(Model model, const Site *site, const Arrivals *in, const double p[AXES],
                     double R, const double a[AXES], double Phi[AXES]);

#endif
