#include "kernels/schemes/site.h"

Site site_of_basis(Basis basis)
{
    Site site = {.J = area_of(basis), .dual = dual_of(basis)};
    for (int m = 0; m < AXES; m++)
        for (int n = 0; n < AXES; n++)
            site.G[m][n] = dot(site.dual.g[m], site.dual.g[n]);
    return site;
}

Site site_in_row(Model model, const BasisRows *basis, int column)
{
    const Basis here = basis_near(basis, column, 0, 0);
    Site site = site_of_basis(here);
    for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++) {
        const int ci = step_i[alpha], cj = step_j[alpha];
        const Point change =
            minus(combine(basis_near(basis, column, ci, cj), ci, cj), combine(here, ci, cj));
        for (int m = 0; m < AXES; m++)
            site.A[alpha][m] = dot(site.dual.g[m], change);
    }
    for (int p = 0; p < AXES; p++) {
        const Basis after = basis_near(basis, column, p == AXIS_I, p == AXIS_J);
        const Basis before = basis_near(basis, column, -(p == AXIS_I), -(p == AXIS_J));
        for (int n = 0; n < AXES; n++) {
            const Point slope = scaled(0.5, minus(after.g[n], before.g[n]));
            for (int m = 0; m < AXES; m++)
                site.Gamma[m][n][p] = dot(site.dual.g[m], slope);
            if (lattice_kind_of(model) == LATTICE_D2Q9)
                site.epsilon += 0.5 * dot(slope, slope) / dot(here.g[n], here.g[n]);
        }
    }
    if (model_table[model].caps_epsilon) /* a sharp edge would raise it to 3, which is unstable */
        site.epsilon /= 1 + 4 * site.epsilon;
    return site;
}

void reference_lag(Model model, const Site *site, const double *n, const double p[AXES],
                   double *lag)
{
    for (int m = 0; m < AXES; m++) {
        lag[m] = site->epsilon * p[m];
        for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++)
            lag[m] -= 0.5 * site->A[alpha][m] * n[alpha];
    }
}

void reference_force(Model model, const Site *site, const Arrivals *in, const double p[AXES],
                     double R, const double a[AXES], double Phi[AXES])
{
    for (int m = 0; m < AXES; m++) {
        Phi[m] = in->lag[m] + R * a[m] - site->epsilon * p[m];
        for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++)
            Phi[m] -= 0.5 * site->A[opposite_of(alpha)][m] * in->n[alpha];
    }
}
