/* The schemes in plain scalar C, written as in docs/method.md. The tuned kernels share no
 * arithmetic with this, and are tested against it. Boundaries and initial states use it too. */
#ifndef CURVLB_KERNELS_REFERENCE_H
#define CURVLB_KERNELS_REFERENCE_H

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
    double K[AXES], divergence_of_K, slope_of_D[AXES]; /* corrected only */
    double L[9]; /* damped only: the second difference of a pair of populations along its line */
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

/* Each fills a cell's state_values and its FLOW_VALUES. `a` is contravariant. */
void chen_collide(Model model, const Site *site, const Arrivals *in, double tau,
                  const double a[AXES], double *state, double *flow);
void corrected_collide(const Site *site, const Arrivals *in, const Fluid *fluid,
                       const double a[AXES], double *state, double *flow);

/* The equilibrium state at density 1 + `excess` and contravariant velocity `U`. */
void chen_equilibrium(Model model, const Site *site, double excess, const double U[AXES],
                      double *state);
void corrected_equilibrium(const Site *site, bool damped, double excess, const double U[AXES],
                           double *state);

/* The incompressible form that multigrid uses, whose state is the one after streaming. */
void corrected_stream_steady(const Site *site, const Arrivals *in, double tau, const double a[AXES],
                             double *streamed);
void corrected_collide_steady(const Site *site, const double *streamed, double tau,
                              const double a[AXES], double *state);

RowUpdate *reference_update_for(Model model);

#endif
