/* Pieces of the equilibrium of `corrected`, for outlets and multigrid, which cannot afford a whole
 * one. reference_corrected.c has the whole, and tests hold these to it. */
#ifndef CURVLB_KERNELS_SCHEMES_EQUILIBRIUM_H
#define CURVLB_KERNELS_SCHEMES_EQUILIBRIUM_H

#include "kernels/schemes/site.h"

/* What an equilibrium needs of a cell's geometry. */
typedef struct {
    double a, b, s;  /* T0 times G^11, G^22 and G^12 */
    double sigma;    /* (1 - G^11)(1 - G^22) */
    double crossing; /* beta G^12 */
} MetricTerms;

static inline MetricTerms metric_terms_of(Basis dual, bool damped)
{
    const double T0 = lattices[LATTICE_D2Q9].temperature;
    const double G11 = dot(dual.g[0], dual.g[0]), G22 = dot(dual.g[1], dual.g[1]);
    const double G12 = dot(dual.g[0], dual.g[1]);
    return (MetricTerms){T0 * G11, T0 * G22, T0 * G12, (1 - G11) * (1 - G22),
                         damped ? damping.cross_keeping * G12 : 0};
}

/* m_0 = sum n, which it returns, and P = sum c n + K, of a stored cell after its collision. */
static inline double stored_mass_and_momentum(RowShape shape, const char *cell, double P[AXES])
{
    double mass = P[0] = P[1] = 0;
    for (int alpha = 0; alpha < Q9; alpha++) {
        const double n = read_value(shape, cell, 0, alpha);
        mass += n;
        P[0] += step_i[alpha] * n;
        P[1] += step_j[alpha] * n;
    }
    for (int m = 0; m < AXES && shape.values > Q9; m++)
        P[m] += read_value(shape, cell, 0, Q9 + KEPT + m);
    return mass;
}

/* A moving population of the equilibrium, per unit of mass. */
static inline double equilibrium_share(const MetricTerms *g, int alpha, double U, double V)
{
    const double cx = step_i[alpha], cy = step_j[alpha];
    const double xx = g->a + U * U, yy = g->b + V * V, xy = g->s + U * V;
    const double xxy = V * xx + 2 * g->s * U, xyy = U * yy + 2 * g->s * V;
    const double xxyy = xx * yy + 2 * g->s * (xy + U * V);
    if (cy == 0)
        return 0.5 * (xx - xxyy + cx * ((1 - g->sigma) * U - g->crossing * V - xyy));
    if (cx == 0)
        return 0.5 * (yy - xxyy + cy * ((1 - g->sigma) * V - g->crossing * U - xxy));
    return 0.25 * (xxyy + cx * cy * xy + cy * xxy + cx * xyy);
}

/* The change in the incompressible form's E^mn = m_0 T0 G^mn + P^m P^n / J, where `spread` is
 * T0 G^mn, and `before` and `after` are P^m P^n. */
static inline double steady_stress_change(double mass_change, double spread, double before,
                                          double after, double inverse_area)
{
    return mass_change * spread + (after - before) * inverse_area;
}

#endif
