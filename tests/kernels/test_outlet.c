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
