/* The unknowns of the flux form, and the constants of the Spalart-Allmaras model. Speeds are in
 * units of the fastest imposed one, and lengths in units of the reference length. */
#ifndef CURVLB_KERNELS_FLUX_MODEL_H
#define CURVLB_KERNELS_FLUX_MODEL_H

#include <stdbool.h>

/* The pressure, the Cartesian velocity, and chi: the model's working viscosity over the fluid's. */
enum { FLUX_P, FLUX_U, FLUX_V, FLUX_CHI, UNKNOWNS };

typedef struct {
    double viscosity;
    double sound; /* the speed at which the equilibria stream through a fluid at rest */
    bool is_turbulent;
} FluxFluid;

static const double sa_kappa = 0.41, sa_b1 = 0.1355, sa_b2 = 0.622, sa_per_sigma = 1.5;
static const double sa_v1_cubed = 7.1 * 7.1 * 7.1, sa_w1 = 0.1355 / (0.41 * 0.41) + 1.622 * 1.5;
static const double sa_free_chi = 3; /* of the fluid that enters */

/* Keeps van Albada's mean smooth where both differences of chi vanish. */
static const double limiter_floor = 0.01;
/* The preconditioner's faces take this share of the jump between their two cells, and no more. */
static const double compact_share = 0.15;
/* Of a forward difference, times 1 + |value|. */
static const double difference_step = 1e-7;

/* nu_t / nu = chi f_v1 */
static inline double eddy_ratio(double chi)
{
    return chi > 0 ? chi * chi * chi * chi / (chi * chi * chi + sa_v1_cubed) : 0;
}

#endif
