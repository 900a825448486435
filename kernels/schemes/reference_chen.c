/* Section 2 of Chekhlov, Staroselsky, Zhang and Chen (arXiv 2301.01868), in terms of N = J f. */
#include "kernels/schemes/models.h"

static double delta(int m, int n) { return m == n; }

/* U is the lattice's first moment, and `W` the physical velocity, which has half the force. */
static double equilibrium(const Lattice *lattice, const Site *site, int alpha, double R,
                          const double U[AXES], const double W[AXES])
{
    const double T0 = lattice->temperature, c[AXES] = {step_i[alpha], step_j[alpha]};
    const double(*G)[AXES] = site->G;
    double sum = 1;
    for (int i = 0; i < AXES; i++) {
        sum += c[i] * U[i] / T0;
        for (int j = 0; j < AXES; j++) {
            sum += (c[i] * c[j] / T0 - delta(i, j)) * ((G[i][j] - delta(i, j)) * T0 + W[i] * W[j]) /
                   (2 * T0);
            for (int k = 0; k < AXES; k++) {
                const double hermite =
                    c[i] * c[j] * c[k] -
                    T0 * (c[i] * delta(j, k) + c[j] * delta(k, i) + c[k] * delta(i, j));
                const double thermal = G[i][j] * W[k] - delta(i, j) * U[k] + G[j][k] * W[i] -
                                       delta(j, k) * U[i] + G[k][i] * W[j] - delta(k, i) * U[j];
                sum += hermite * (T0 * thermal + W[i] * W[j] * W[k]) / (6 * T0 * T0 * T0);
            }
        }
    }
    return R * weight_of(lattice, alpha) * sum;
}

static void collide(Model model, const Site *site, const Arrivals *in, const Fluid *fluid,
                    const double a[AXES], double *state, double *flow)
{
    const Lattice *lattice = lattice_of(model);
    const int Q = lattice->directions;
    const double T0 = lattice->temperature, tau = fluid->tau, k = 1 - 1 / (2 * tau);

    double R = 0, p[AXES] = {0, 0}, Phi[AXES];
    for (int alpha = 0; alpha < Q; alpha++) {
        R += in->n[alpha];
        for (int m = 0; m < AXES; m++)
            p[m] += step_on(m, alpha) * in->n[alpha];
    }
    reference_force(model, site, in, p, R, a, Phi);
    const double U[AXES] = {p[0] / R, p[1] / R};
    const double W[AXES] = {U[0] + Phi[0] / (2 * R), U[1] + Phi[1] / (2 * R)};

    double N_eq[MOST_DIRECTIONS], delta_Pi[AXES][AXES];
    for (int alpha = 0; alpha < Q; alpha++)
        N_eq[alpha] = equilibrium(lattice, site, alpha, R, U, W);
    for (int m = 0; m < AXES; m++)
        for (int n = 0; n < AXES; n++) {
            delta_Pi[m][n] = k * W[m] * R * a[n];
            for (int alpha = 0; alpha < Q; alpha++)
                delta_Pi[m][n] -= 0.5 * k * step_on(m, alpha) *
                                  (site->A[alpha][n] + site->A[opposite_of(alpha)][n]) *
                                  N_eq[alpha];
        }

    for (int alpha = 0; alpha < Q; alpha++) {
        const double c[AXES] = {step_i[alpha], step_j[alpha]};
        double source = 0;
        for (int m = 0; m < AXES; m++) {
            source += c[m] * Phi[m] / T0;
            for (int n = 0; n < AXES; n++)
                source += (c[m] * c[n] / T0 - delta(m, n)) * delta_Pi[m][n] / T0;
        }
        state[alpha] =
            in->n[alpha] - (in->n[alpha] - N_eq[alpha]) / tau + weight_of(lattice, alpha) * source;
    }
    reference_lag(model, site, state, p, state + Q + LAG);
    flow[FLOW_MASS] = R;
    for (int m = 0; m < AXES; m++)
        flow[FLOW_MOMENTUM + m] = R * W[m];
}

static void start_at(const Problem *problem, const Site *site, Start start, double *state)
{
    const Model model = problem->model;
    const Lattice *lattice = lattice_of(model);
    const double *U = start.U, R = site->J * (1 + start.excess), p[AXES] = {R * U[0], R * U[1]};
    for (int alpha = 0; alpha < lattice->directions; alpha++)
        state[alpha] = equilibrium(lattice, site, alpha, R, U, U);
    reference_lag(model, site, state, p, state + lattice->directions + LAG);
}

const SchemeOperations chen_operations = {collide, start_at, links_add_chen};
