/* Scheme `corrected`. Populations are departures from rest; x is index i and y is index j. */
#include "kernels/schemes/models.h"
#include "kernels/smoother_row.h"

typedef struct {
    double xx, yy, xy;
} Stress;

/* The moments that the flow asks for. */
typedef struct {
    double m_0, R, U, V, a, b, s;
    Stress E;
    double Q_xxx, Q_xxy, Q_xyy, Q_yyy, E_xxyy;
} Equilibrium;

static double moment(const double *n, int power_x, int power_y)
{
    double sum = 0;
    for (int alpha = 0; alpha < Q9; alpha++) {
        double term = n[alpha];
        for (int k = 0; k < power_x + power_y; k++)
            term *= k < power_x ? step_i[alpha] : step_j[alpha];
        sum += term;
    }
    return sum;
}

/* The population with velocity c, of three on a line whose moments are m_0, m_1 and m_2. */
static double population_on_line(int c, double m_0, double m_1, double m_2)
{
    return c == 0 ? m_0 - m_2 : (m_2 + c * m_1) / 2;
}

/* The inverse of `moment`: m[p][q] is the moment with powers p and q. */
static void populations_from(double m[3][3], double *n)
{
    for (int alpha = 0; alpha < Q9; alpha++) {
        double line[3];
        for (int p = 0; p < 3; p++)
            line[p] = population_on_line(step_j[alpha], m[p][0], m[p][1], m[p][2]);
        n[alpha] = population_on_line(step_i[alpha], line[0], line[1], line[2]);
    }
}

/* `cubic` is 1 in the compressible form, and 0 in the incompressible one. */
static Equilibrium equilibrium_of(const Site *site, double cubic, double m_0, double R, double U,
                                  double V)
{
    const double T0 = lattices[LATTICE_D2Q9].temperature;
    const double a = T0 * site->G[0][0], b = T0 * site->G[1][1], s = T0 * site->G[0][1];
    return (Equilibrium){
        .m_0 = m_0,
        .R = R,
        .U = U,
        .V = V,
        .a = a,
        .b = b,
        .s = s,
        .E = {m_0 * a + R * U * U, m_0 * b + R * V * V, m_0 * s + R * U * V},
        .Q_xxx = 3 * a * R * U,
        .Q_xxy = R * (a * V + 2 * s * U + cubic * U * U * V),
        .Q_xyy = R * (b * U + 2 * s * V + cubic * U * V * V),
        .Q_yyy = 3 * b * R * V,
        .E_xxyy = m_0 * (a * b + 2 * s * s) +
                  R * (a * V * V + b * U * U + 4 * s * U * V + cubic * U * U * V * V),
    };
}

static double sigma_of(const Site *site) { return (1 - site->G[0][0]) * (1 - site->G[1][1]); }

/* The moments of second order and above, after a collision that leaves the stress E + d. */
static void regularise(Equilibrium e, const double Phi[AXES], Stress d, double m[3][3])
{
    const double U = e.U, V = e.V, a = e.a, b = e.b, s = e.s;
    m[2][0] = e.E.xx + d.xx;
    m[0][2] = e.E.yy + d.yy;
    m[1][1] = e.E.xy + d.xy;
    m[2][1] = e.Q_xxy + V * d.xx + 2 * U * d.xy + (a * Phi[1] + 2 * s * Phi[0]) / 2;
    m[1][2] = e.Q_xyy + U * d.yy + 2 * V * d.xy + (b * Phi[0] + 2 * s * Phi[1]) / 2;
    m[2][2] = e.E_xxyy + (b + V * V) * d.xx + (a + U * U) * d.yy + 4 * (s + U * V) * d.xy;
}

/* Splits the momentum P into K and what streams, and completes the populations and D. */
static void depart(const Site *site, bool damped, double m_0, const double P[AXES], double m[3][3],
                   double *state)
{
    const double beta = damped ? damping.cross_keeping : 0;
    double *K = state + Q9 + KEPT, *D = state + Q9 + THIRD_MOMENT;
    for (int n = 0; n < AXES; n++) {
        K[n] = sigma_of(site) * P[n] + beta * site->G[0][1] * P[1 - n];
        D[n] = (1 - site->G[n][n]) * P[n] - K[n];
    }
    m[0][0] = m_0;
    m[1][0] = P[0] - K[0];
    m[0][1] = P[1] - K[1];
    populations_from(m, state);
}

static Stress stress_source(const Site *site, Equilibrium e, const Arrivals *in,
                            const double a[AXES])
{
    double X[AXES], Y[AXES];
    for (int m = 0; m < AXES; m++) {
        const double(*Gamma)[AXES] = site->Gamma[m];
        X[m] = Gamma[0][0] * e.Q_xxx + 2 * Gamma[0][1] * e.Q_xxy + Gamma[1][1] * e.Q_xyy;
        Y[m] = Gamma[0][0] * e.Q_xxy + 2 * Gamma[0][1] * e.Q_xyy + Gamma[1][1] * e.Q_yyy;
    }
    return (Stress){-2 * X[0] + in->slope_of_D[0] + 2 * e.R * e.U * a[0],
                    -2 * Y[1] + in->slope_of_D[1] + 2 * e.R * e.V * a[1],
                    -X[1] - Y[0] + e.R * (e.U * a[1] + e.V * a[0])};
}

static void collide(Model model, const Site *site, const Arrivals *in, const Fluid *fluid,
                    const double a[AXES], double *state, double *flow)
{
    const double m_0 = moment(in->n, 0, 0) - in->divergence_of_K, R = site->J + m_0;
    const double p[AXES] = {moment(in->n, 1, 0) + in->K[0], moment(in->n, 0, 1) + in->K[1]};
    double Phi[AXES];
    reference_force(model, site, in, p, R, a, Phi);

    const Equilibrium e =
        equilibrium_of(site, 1, m_0, R, (p[0] + Phi[0] / 2) / R, (p[1] + Phi[1] / 2) / R);
    const Stress S = stress_source(site, e, in, a);
    const double keep = 1 - 1 / fluid->tau, k = 1 - 1 / (2 * fluid->tau);
    Stress d = {keep * (moment(in->n, 2, 0) - e.E.xx) + k * S.xx,
                keep * (moment(in->n, 0, 2) - e.E.yy) + k * S.yy,
                keep * (moment(in->n, 1, 1) - e.E.xy) + k * S.xy};

    if (fluid->damped) {
        d.xx += damping.normal_filter * sigma_of(site) * in->L[1];
        d.yy += damping.normal_filter * sigma_of(site) * in->L[2];
        d.xy += damping.shear_filter * (in->L[5] - in->L[8]);
    }
    double m[3][3];
    regularise(e, Phi, d, m);
    if (fluid->damped) {
        m[2][1] += damping.third_memory * (moment(in->n, 2, 1) - m[2][1]);
        m[1][2] += damping.third_memory * (moment(in->n, 1, 2) - m[1][2]);
    }
    const double P[AXES] = {p[0] + Phi[0], p[1] + Phi[1]};
    depart(site, fluid->damped, m_0, P, m, state);
    reference_lag(model, site, state, p, state + Q9 + LAG);
    flow[FLOW_MASS] = m_0;
    flow[FLOW_MOMENTUM + 0] = R * e.U;
    flow[FLOW_MOMENTUM + 1] = R * e.V;
}

static void put_equilibrium(const Site *site, bool damped, Equilibrium e, double *state)
{
    const double P[AXES] = {e.R * e.U, e.R * e.V}, no_force[AXES] = {0, 0};
    double m[3][3];
    regularise(e, no_force, (Stress){0, 0, 0}, m);
    depart(site, damped, e.m_0, P, m, state);
    reference_lag(MODEL_CORRECTED, site, state, P, state + Q9 + LAG);
}

void corrected_equilibrium(const Site *site, bool damped, double excess, const double U[AXES],
                           double *state)
{
    const double m_0 = site->J * excess;
    put_equilibrium(site, damped, equilibrium_of(site, 1, m_0, site->J + m_0, U[0], U[1]), state);
}

static void start_at(const Problem *problem, const Site *site, Start start, double *state)
{
    corrected_equilibrium(site, problem->fluid.damped, start.excess, start.U, state);
}

const SchemeOperations corrected_operations = {collide, start_at, links_add_corrected};

void corrected_equilibrium_steady(const Site *site, double excess, const double U[AXES],
                                  double *state)
{
    put_equilibrium(site, false, equilibrium_of(site, 0, site->J * excess, site->J, U[0], U[1]),
                    state);
}

void corrected_stream_steady(const Site *site, const Arrivals *in, double tau, const double a[AXES],
                             double *streamed)
{
    const double keep = 1 - 1 / tau, k = 1 - 1 / (2 * tau);
    double *p = streamed + STREAMED_MOMENTUM, *stress = streamed + STREAMED_STRESS;
    streamed[STREAMED_MASS] = moment(in->n, 0, 0) - in->divergence_of_K;
    p[0] = moment(in->n, 1, 0) + in->K[0];
    p[1] = moment(in->n, 0, 1) + in->K[1];
    stress[0] = keep * moment(in->n, 2, 0) + k * in->slope_of_D[0];
    stress[1] = keep * moment(in->n, 0, 2) + k * in->slope_of_D[1];
    stress[2] = keep * moment(in->n, 1, 1);
    reference_force(MODEL_CORRECTED, site, in, p, site->J, a, streamed + STREAMED_FORCE);
}

void corrected_collide_steady(const Site *site, const double *streamed, double tau, double *state)
{
    const double m_0 = streamed[STREAMED_MASS], R = site->J;
    const double *p = streamed + STREAMED_MOMENTUM, *Phi = streamed + STREAMED_FORCE;
    const Equilibrium e =
        equilibrium_of(site, 0, m_0, R, (p[0] + Phi[0] / 2) / R, (p[1] + Phi[1] / 2) / R);
    const Stress S = stress_source(site, e, &(Arrivals){0}, (double[]){0, 0});
    const double keep = 1 - 1 / tau, k = 1 - 1 / (2 * tau), *known = streamed + STREAMED_STRESS;
    const Stress d = {known[0] - keep * e.E.xx + k * S.xx, known[1] - keep * e.E.yy + k * S.yy,
                      known[2] - keep * e.E.xy + k * S.xy};
    double m[3][3];
    regularise(e, Phi, d, m);
    depart(site, false, m_0, (double[]){p[0] + Phi[0], p[1] + Phi[1]}, m, state);
    reference_lag(MODEL_CORRECTED, site, state, p, state + Q9 + LAG);
}
