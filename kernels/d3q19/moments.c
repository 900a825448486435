#include "kernels/d3q19/moments.h"

#include "kernels/d3q19/lattice.h"

Site3 site3_of(const Vec3 g[3], double h)
{
    Site3 site = {.g = {g[0], g[1], g[2]}, .h = h};
    const double determinant = vec3_dot(g[0], vec3_cross(g[1], g[2]));
    for (int m = 0; m < 3; m++)
        site.dual[m] = vec3_scaled(1 / determinant, vec3_cross(g[(m + 1) % 3], g[(m + 2) % 3]));
    /* The volume is divided by the step once, not three times, so fluxes match across each link. */
    site.J = fabs(determinant) * h * h;
    for (int e = 0; e < PAIRS; e++)
        site.G[e] = vec3_dot(site.dual[first_of_pair[e]], site.dual[second_of_pair[e]]);
    return site;
}

void equilibrium3(const Site3 *site, Form3 form, double excess, const double U[3],
                  double moments[MOMENTS])
{
    const double mass = site->J * excess, R = carried_mass(site, form, mass);
    moments[MOMENT_MASS] = mass;
    for (int m = 0; m < 3; m++)
        moments[MOMENT_P + m] = R * U[m];
    for (int e = 0; e < PAIRS; e++)
        moments[MOMENT_PI + e] =
            mass * T0_D3Q19 * site->G[e] + R * U[first_of_pair[e]] * U[second_of_pair[e]];
}
