#include "kernels/boundaries/links.h"

#include <criterion/criterion.h>

/* Its link works out one population on its own, so it must be held to the whole equilibrium. */
Test(outlet, adds_the_change_in_the_equilibrium_at_the_mirrored_density)
{
    const Site site = site_of_basis((Basis){{{1.3, 0.2}, {0.5, 1.6}}});
    const double excess = 0.02, outlet = -0.01, U[AXES] = {0.05, -0.03};
    const RowShape shape = {MOST_VALUES, sizeof(double), sizeof(double[MOST_VALUES]),
                            sizeof(double)};
    for (int damped = 0; damped < 2; damped++)
        for (int alpha = 1; alpha < 9; alpha++) {
            double row[2][MOST_VALUES] = {{0}}, mirrored[MOST_VALUES];
            corrected_equilibrium(&site, damped, excess, U, row[0]);
            corrected_equilibrium(&site, damped, 2 * outlet - excess, U, mirrored);
            Links links = {.shape = shape};
            links_add(&links, (Slot){0, 1, alpha}, 0);
            links_add_outflow(&links, 0, 0, alpha, &site, damped, outlet);
            cr_assert(!links.out_of_memory);
            links_apply(&links, (int[]){0}, 1, (char *[]){(char *)row});
            links_free(&links);
            cr_assert_leq(fabs(row[1][alpha] - (mirrored[alpha] - row[0][alpha])), 1e-15,
                          "direction %d, damped %d", alpha, damped);
        }
}

static double steady_stress(const Site *site, double excess, const double U[AXES], int m, int n)
{
    double state[MOST_VALUES], sum = 0;
    corrected_equilibrium_steady(site, excess, U, state);
    for (int alpha = 0; alpha < Q9; alpha++)
        sum += step_on(m, alpha) * step_on(n, alpha) * state[alpha];
    return sum;
}

/* Multigrid's corrections work out the stress on its own, too. */
Test(equilibrium, the_change_in_the_steady_stress_is_that_of_the_whole)
{
    const Site site = site_of_basis((Basis){{{1.3, 0.2}, {0.5, 1.6}}});
    const MetricTerms g = metric_terms_of(site.dual, false);
    const double spread[] = {g.a, g.s, g.b}, J = site.J;
    const double U[AXES] = {0.05, -0.03}, W[AXES] = {-0.02, 0.07};
    for (int k = 0; k < COUNT(spread); k++) {
        const int m = k / 2, n = (k + 1) / 2;
        const double change = steady_stress_change(J * 0.03, spread[k], J * J * U[m] * U[n],
                                                   J * J * W[m] * W[n], 1 / J);
        const double whole =
            steady_stress(&site, 0.02, W, m, n) - steady_stress(&site, -0.01, U, m, n);
        cr_expect_leq(fabs(change - whole), 1e-15, "component %d%d", m, n);
    }
}
