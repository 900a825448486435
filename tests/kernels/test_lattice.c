#include "kernels/schemes/lattice.h"

#include <criterion/criterion.h>
#include <math.h>

static double lattice_moment(const Lattice *lattice, int p, int q)
{
    double sum = 0;
    for (int alpha = 0; alpha < lattice->directions; alpha++)
        sum += weight_of(lattice, alpha) * pow(step_i[alpha], p) * pow(step_j[alpha], q);
    return sum;
}

static double gaussian_moment(double temperature, int power)
{
    double moment = power % 2 ? 0 : 1;
    for (int k = 1; k < power; k += 2)
        moment *= k * temperature;
    return moment;
}

static void expect_isotropy(const Lattice *lattice, int order)
{
    const double T0 = lattice->temperature;
    for (int p = 0; p <= order; p++)
        for (int q = 0; p + q <= order; q++)
            cr_assert_leq(fabs(lattice_moment(lattice, p, q) -
                               gaussian_moment(T0, p) * gaussian_moment(T0, q)),
                          1e-14, "moment %d, %d", p, q);
}

Test(lattice, d2q9_is_isotropic_to_fifth_order_and_no_further)
{
    const Lattice *lattice = &lattices[LATTICE_D2Q9];
    expect_isotropy(lattice, 5);
    cr_assert_gt(fabs(lattice_moment(lattice, 6, 0) - gaussian_moment(lattice->temperature, 6)),
                 0.1);
}

Test(lattice, d2q21_is_isotropic_to_seventh_order) { expect_isotropy(&lattices[LATTICE_D2Q21], 7); }

Test(lattice, opposites_cancel)
{
    for (int alpha = 0; alpha < MOST_DIRECTIONS; alpha++) {
        cr_assert_eq(step_i[alpha], -step_i[opposite_of(alpha)]);
        cr_assert_eq(step_j[alpha], -step_j[opposite_of(alpha)]);
    }
}
