/* The ten numbers that a cell stores, and the geometry that gives them a meaning. */
#ifndef CURVLB_KERNELS_D3Q19_MOMENTS_H
#define CURVLB_KERNELS_D3Q19_MOMENTS_H

#include "base/vec3.h"

typedef enum {
    FORM_PLAIN,
    FORM_DAMPED,
    FORM_STEADY, /* the smoother's: damped and incompressible, and each cell takes its own step */
    FORMS3
} Form3;

/* The largest eigenvalue of G that a form allows. A march's dx must respect it, and FORM_STEADY
 * gives each cell the step h that reaches it. */
static inline double form3_largest_G(Form3 form) { return form == FORM_PLAIN ? 1 : 0.5; }

/* A symmetric tensor is stored as 11 22 33 23 13 12, so entry 3 + p is the pair that lacks p. */
enum { PAIRS = 6 };
static const int pair_of[3][3] = {{0, 5, 4}, {5, 1, 3}, {4, 3, 2}};
static const int first_of_pair[PAIRS] = {0, 1, 2, 1, 0, 0};
static const int second_of_pair[PAIRS] = {0, 1, 2, 2, 2, 1};

/* m_0, P^m and pi^mn after a collision, less those of rest. */
enum { MOMENT_MASS, MOMENT_P, MOMENT_PI = MOMENT_P + 3, MOMENTS = MOMENT_PI + PAIRS };

/* A cell as the lattice sees it. */
typedef struct {
    Vec3 g[3], dual[3]; /* g_m, in units of dx and over h; g^m */
    double h;           /* its step: 1 in a march */
    double J;           /* its volume over h */
    double G[PAIRS];    /* g^m . g^n */
} Site3;

Site3 site3_of(const Vec3 g[3], double h);

/* R, the mass that carries the momentum. */
static inline double carried_mass(const Site3 *site, Form3 form, double mass)
{
    return form == FORM_STEADY ? site->J : site->J + mass;
}

static inline void contravariant3(const Site3 *site, Vec3 vector, double U[3])
{
    for (int m = 0; m < 3; m++)
        U[m] = vec3_dot(site->dual[m], vector);
}

static inline Vec3 cartesian3(const Vec3 g[3], const double U[3])
{
    return vec3_plus(vec3_plus(vec3_scaled(U[0], g[0]), vec3_scaled(U[1], g[1])),
                     vec3_scaled(U[2], g[2]));
}

/* m_0 = J excess,  P^m = R U^m,  pi^mn = m_0 T0 G^mn + R U^m U^n,  for a contravariant U. */
void equilibrium3(const Site3 *site, Form3 form, double excess, const double U[3],
                  double moments[MOMENTS]);

#endif
