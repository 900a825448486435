/* One cell's update in plain C, as docs/method3d.md writes it. */
#ifndef CURVLB_KERNELS_D3Q19_SCHEME_H
#define CURVLB_KERNELS_D3Q19_SCHEME_H

#include "kernels/d3q19/lattice.h"

/* What is the same for all cells of a step. */
typedef struct {
    double tau, omega; /* 1 / tau */
    double most_omega; /* of the steady form */
    double beta, rate;
    Vec3 acceleration;
} StepSettings;

void send3(const Site3 *site, Form3 form, const double state[MOMENTS], double sent[SENT_VALUES]);
/* One diagonal population of those, for less work. */
double send3_diagonal(const Site3 *site, Form3 form, const double state[MOMENTS], int alpha);

double kept_share(const Site3 *site);      /* sigma */
double diagonal_filter(const Site3 *site); /* chi */
/* mu^mn, for the pair mn that lacks p. */
double skew_keeping(const Site3 *site, int p);

/* The bases of a cell, and of the cell that each direction leads to. */
typedef struct {
    Vec3 g[Q19][3];
} BasesRound;

/* epsilon, which a march uses. */
double inertial_damping(const BasesRound *bases);
/* A^m_alpha. */
void inertial_weights(const Site3 *site, const BasesRound *bases, int alpha, double A[3]);

/* H^mn, for the mass R, the acceleration f and the velocity U. */
void force_stress(const Site3 *site, const BasesRound *bases, double R, const double f[3],
                  const double U[3], double H[3][3]);

typedef struct {
    Site3 site;
    BasesRound bases;
    double sent[Q19][SENT_VALUES]; /* by the cell that each direction leads to: see is_read_from */
    const double *state;
    double push[3];
    int filters; /* bit e is set if the filter of pair e may act */
} Neighbourhood;

/* Two parts of what follows: the moments that arrive, and the stresses that they relax to. */
void streamed_moments(const Neighbourhood *cell, double in[MOMENTS]);
void relax_stress(const Neighbourhood *cell, Form3 form, double omega, const double in[MOMENTS],
                  const double E[MOMENTS], double H[3][3], double state[MOMENTS]);

/* Gives the state after streaming and collision, and the velocity U^m. */
void receive3(const Neighbourhood *cell, Form3 form, const StepSettings *settings,
              double state[MOMENTS], double U[3]);

#endif
