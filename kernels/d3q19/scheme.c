#include "kernels/d3q19/scheme.h"

static const double T0 = T0_D3Q19;

/* sigma = (1 - G^11) (1 - G^22) (1 - G^33) */
double kept_share(const Site3 *site)
{
    return (1 - site->G[0]) * (1 - site->G[1]) * (1 - site->G[2]);
}

/* chi = min(0.2, 0.05 + 0.3 [1 - det G / (G^11 G^22 G^33)]) */
double diagonal_filter(const Site3 *site)
{
    const double root = vec3_triple(site->dual[0], site->dual[1], site->dual[2]);
    const double skew = 1 - root * root / (site->G[0] * site->G[1] * site->G[2]);
    return fmin(MOST_CHI, LEAST_CHI + CHI_PER_SKEW * skew);
}

/* mu^mn = G^pp kappa / (4 sqrt(kappa + 0.01)),  kappa = (G^mn)^2 / (G^mm G^nn) */
double skew_keeping(const Site3 *site, int p)
{
    const double *G = site->G;
    const double kappa = G[3 + p] * G[3 + p] / (G[(p + 1) % 3] * G[(p + 2) % 3]);
    return 0.25 * G[p] * kappa / sqrt(kappa + 0.01);
}

/* ---- Send ---- */

typedef struct {
    const Site3 *site;
    Form3 form;
    double mass, R, u[3];
    const double *P, *pi;
} Sender;

static Sender sender_of(const Site3 *site, Form3 form, const double *state)
{
    const double *P = state + MOMENT_P, R = carried_mass(site, form, state[MOMENT_MASS]);
    return (Sender){
        site, form, state[MOMENT_MASS], R, {P[0] / R, P[1] / R, P[2] / R}, P, state + MOMENT_PI};
}

static double a_of(const Site3 *site, int m, int n) { return T0 * site->G[pair_of[m][n]]; }
static double pi_of(const Sender *s, int m, int n) { return s->pi[pair_of[m][n]]; }
static double T_of(const Sender *s, int m, int n) { return pi_of(s, m, n) - s->P[m] * s->u[n]; }

static double t_of(const Sender *s, int m, int n)
{
    return pi_of(s, m, n) + (s->R - s->mass) * a_of(s->site, m, n);
}

/* Y^mmn = 2 a^mn P^m - mu^mn P^n,  in the damped forms */
static double Y_of(const Sender *s, double mu, int m, int n)
{
    if (s->form == FORM_PLAIN)
        return 0;
    return 2 * a_of(s->site, m, n) * s->P[m] - mu * s->P[n];
}

/* M^mmn = u^n (t^mm - 2 u^m P^m) + 2 u^m t^mn - Y^mmn.  With 3 for the first 2, an equilibrium has
 * no cubic term. */
static double third_moment(const Sender *s, double Y, int m, int n)
{
    const double cubic = s->form == FORM_STEADY ? 3 : 2;
    return s->u[n] * (t_of(s, m, m) - cubic * s->u[m] * s->P[m]) + 2 * s->u[m] * t_of(s, m, n) - Y;
}

/* M^mmnn = a^mm pi^nn + a^nn pi^mm + 4 a^mn pi^mn - m_0 (a^mm a^nn + 2 a^mn a^mn)
 *          - 1.5 a^mm a^nn (T^pp - m_0 a^pp) */
static double fourth_moment(const Sender *s, int m, int n)
{
    const int p = 3 - m - n;
    const double amm = a_of(s->site, m, m), ann = a_of(s->site, n, n), amn = a_of(s->site, m, n);
    return amm * pi_of(s, n, n) + ann * pi_of(s, m, m) + 4 * amn * pi_of(s, m, n) -
           s->mass * (amm * ann + 2 * amn * amn) -
           1.5 * amm * ann * (T_of(s, p, p) - s->mass * a_of(s->site, p, p));
}

/* The moments that the four diagonals of a plane mn carry. */
typedef struct {
    int m, n;
    double mn, mmn, nnm, mmnn, Y[2];
} PlaneMoments;

static PlaneMoments plane_moments(const Sender *s, int pair)
{
    const int m = first_of_pair[pair], n = second_of_pair[pair];
    const double mu = s->form == FORM_PLAIN ? 0 : skew_keeping(s->site, 3 - m - n);
    const double Y[2] = {Y_of(s, mu, m, n), Y_of(s, mu, n, m)};
    return (PlaneMoments){m,
                          n,
                          s->pi[pair],
                          third_moment(s, Y[0], m, n),
                          third_moment(s, Y[1], n, m),
                          fourth_moment(s, m, n),
                          {Y[0], Y[1]}};
}

/* n' = (M^mmnn + c^m c^n pi^mn + c^n M^mmn + c^m M^nnm) / 4 */
static double diagonal(const PlaneMoments *M, int alpha)
{
    const int cm = directions3[alpha][M->m], cn = directions3[alpha][M->n];
    return (M->mmnn + cm * cn * M->mn + cn * M->mmn + cm * M->nnm) / 4;
}

double send3_diagonal(const Site3 *site, Form3 form, const double state[MOMENTS], int alpha)
{
    const Sender sender = sender_of(site, form, state);
    const PlaneMoments M = plane_moments(&sender, pair_of_direction(alpha));
    return diagonal(&M, alpha);
}

/* K^m = sigma P^m,  D^m = (1 - G^mm - sigma) P^m,  Z = a^23 P^1 + a^13 P^2 + a^12 P^3.
 * The axes carry what the diagonals leave of pi^mm and P^m - K^m, and rest what is left of m_0. */
void send3(const Site3 *site, Form3 form, const double state[MOMENTS], double sent[SENT_VALUES])
{
    const Sender sender = sender_of(site, form, state), *s = &sender;
    const double sigma = kept_share(site);
    double even[3], odd[3];
    sent[0] = s->mass;
    sent[SENT_Z] = 0;
    for (int m = 0; m < 3; m++) {
        sent[SENT_K + m] = sigma * s->P[m];
        sent[SENT_D + m] = (1 - site->G[m] - sigma) * s->P[m];
        sent[SENT_Z] += T0 * site->G[3 + m] * s->P[m];
        even[m] = s->pi[m];
        odd[m] = s->P[m] - sent[SENT_K + m];
    }
    for (int p = 0; p < 3; p++) {
        const PlaneMoments M = plane_moments(s, 3 + p);
        for (int alpha = FIRST_DIAGONAL + 4 * p; alpha < FIRST_DIAGONAL + 4 * p + 4; alpha++)
            sent[alpha] = diagonal(&M, alpha);
        even[M.m] -= M.mmnn;
        even[M.n] -= M.mmnn;
        odd[M.m] -= M.nnm;
        odd[M.n] -= M.mmn;
        sent[0] += M.mmnn - s->pi[p];
        sent[sent_Y(M.m, M.n)] = M.Y[0];
        sent[sent_Y(M.n, M.m)] = M.Y[1];
    }
    for (int m = 0; m < 3; m++) {
        sent[direction_along(m, 1)] = (even[m] + odd[m]) / 2;
        sent[direction_along(m, -1)] = (even[m] - odd[m]) / 2;
    }
    for (int e = 0; e < PAIRS; e++)
        sent[SENT_T + e] = T_of(s, first_of_pair[e], second_of_pair[e]);
}

/* ---- The mesh's curvature ---- */

/* delta_s g_r */
static Vec3 slope_of_basis(const BasesRound *bases, int s, int r)
{
    return vec3_scaled(
        0.5, vec3_minus(bases->g[direction_along(s, 1)][r], bases->g[direction_along(s, -1)][r]));
}

/* epsilon = sum |delta_s g_r|^2 / (2 |g_r|^2) */
double inertial_damping(const BasesRound *bases)
{
    double sum = 0;
    for (int r = 0; r < 3; r++)
        for (int s = 0; s < 3; s++) {
            const Vec3 slope = slope_of_basis(bases, s, r);
            sum += vec3_dot(slope, slope) / vec3_dot(bases->g[0][r], bases->g[0][r]);
        }
    return sum / 2;
}

/* A^m_alpha = g^m . c^r (g_r(q + c) - g_r(q)) */
void inertial_weights(const Site3 *site, const BasesRound *bases, int alpha, double A[3])
{
    const double c[3] = {directions3[alpha][0], directions3[alpha][1], directions3[alpha][2]};
    contravariant3(site, vec3_minus(cartesian3(bases->g[alpha], c), cartesian3(bases->g[0], c)), A);
}

/* H^mn = R [(f^m - Gamma^m_rs a^rs) U^n - 2 Gamma^m_rs U^r a^sn],
 * Gamma^m_rs = g^m . (delta_r g_s + delta_s g_r) / 2 */
void force_stress(const Site3 *site, const BasesRound *bases, double R, const double f[3],
                  const double U[3], double H[3][3])
{
    for (int m = 0; m < 3; m++)
        for (int n = 0; n < 3; n++)
            H[m][n] = R * f[m] * U[n];
    for (int r = 0; r < 3; r++)
        for (int s = 0; s < 3; s++) {
            double Gamma[3];
            contravariant3(site,
                           vec3_scaled(0.5, vec3_plus(slope_of_basis(bases, r, s),
                                                      slope_of_basis(bases, s, r))),
                           Gamma);
            for (int m = 0; m < 3; m++)
                for (int n = 0; n < 3; n++)
                    H[m][n] -=
                        R * Gamma[m] * (a_of(site, r, s) * U[n] + 2 * U[r] * a_of(site, s, n));
        }
}

/* ---- Receive and collide ---- */

static double arriving(const Neighbourhood *cell, int alpha)
{
    return cell->sent[opposite3(alpha)][alpha];
}

static double delta(const Neighbourhood *cell, int axis, int value)
{
    return (cell->sent[direction_along(axis, 1)][value] -
            cell->sent[direction_along(axis, -1)][value]) /
           2;
}

/* m_0 = sum n - delta_r K^r,  p^m = sum c^m n + K^m,  m^mn = sum c^m c^n n */
void streamed_moments(const Neighbourhood *cell, double in[MOMENTS])
{
    for (int value = 0; value < MOMENTS; value++)
        in[value] = 0;
    for (int alpha = 0; alpha < Q19; alpha++) {
        const int *c = directions3[alpha];
        const double n = arriving(cell, alpha);
        in[MOMENT_MASS] += n;
        for (int m = 0; m < 3; m++)
            in[MOMENT_P + m] += c[m] * n;
        for (int e = 0; e < PAIRS; e++)
            in[MOMENT_PI + e] += c[first_of_pair[e]] * c[second_of_pair[e]] * n;
    }
    for (int m = 0; m < 3; m++) {
        in[MOMENT_MASS] -= delta(cell, m, SENT_K + m);
        in[MOMENT_P + m] += cell->sent[0][SENT_K + m];
    }
}

/* With Phi_0 = -sum A_alpha (n'_alpha + n_opposite) / 2,
 *     a march:  Phi = (Phi_0 + R f - epsilon (p - P)) / (1 + epsilon)
 *     steady:   Phi = (Phi_0 + R h f + push - beta h p) / (1 + beta h / 2) */
static void whole_force(const Neighbourhood *cell, Form3 form, double beta, const double Rf[3],
                        const double p[3], double Phi[3])
{
    double inertial[3] = {0, 0, 0};
    for (int alpha = 1; alpha < Q19; alpha++) {
        double A[3];
        inertial_weights(&cell->site, &cell->bases, alpha, A);
        for (int m = 0; m < 3; m++)
            inertial[m] -= A[m] * (cell->sent[0][alpha] + arriving(cell, opposite3(alpha))) / 2;
    }
    const double h = cell->site.h, epsilon = inertial_damping(&cell->bases);
    const double *P = cell->state + MOMENT_P;
    for (int m = 0; m < 3; m++)
        Phi[m] =
            form == FORM_STEADY
                ? (inertial[m] + h * Rf[m] + cell->push[m] - beta * h * p[m]) / (1 + beta * h / 2)
                : (inertial[m] + Rf[m] - epsilon * (p[m] - P[m])) / (1 + epsilon);
}

/* S^mm = 2 H^mm + delta_m D^m - delta_n Y^mmn - delta_p Y^mmp
 * S^mn = H^mn + H^nm - delta_p Z - delta_m Y^mmn - delta_n Y^nnm */
static double flux_source(const Neighbourhood *cell, Form3 form, int m, int n)
{
    const bool has_Y = form != FORM_PLAIN;
    if (m != n)
        return -delta(cell, 3 - m - n, SENT_Z) -
               (has_Y ? delta(cell, m, sent_Y(m, n)) + delta(cell, n, sent_Y(n, m)) : 0);
    double S = delta(cell, m, SENT_D + m);
    for (int other = 0; other < 3 && has_Y; other++)
        if (other != m)
            S -= delta(cell, other, sent_Y(m, other));
    return S;
}

/* The second difference of T^mm along m times 0.08 sigma, or that of T^mn over the four diagonals
 * of its plane times chi / 2. */
static double filter(const Neighbourhood *cell, Form3 form, int pair)
{
    if (form == FORM_PLAIN || !(cell->filters >> pair & 1))
        return 0;
    double sum = 0;
    for (int alpha = 1; alpha < Q19; alpha++)
        if (pair_of_direction(alpha) == pair)
            sum += cell->sent[alpha][SENT_T + pair] - cell->sent[0][SENT_T + pair];
    const Site3 *site = &cell->site;
    if (pair < 3)
        return AXIAL_FILTER * kept_share(site) * sum;
    return diagonal_filter(site) / 2 * sum;
}

/* new pi = E + (1 - 1/tau) (m - E) + (1 - 1/(2 tau)) S + the filter */
void relax_stress(const Neighbourhood *cell, Form3 form, double omega, const double in[MOMENTS],
                  const double E[MOMENTS], double H[3][3], double state[MOMENTS])
{
    for (int e = 0; e < PAIRS; e++) {
        const int m = first_of_pair[e], n = second_of_pair[e], at = MOMENT_PI + e;
        const double S = H[m][n] + H[n][m] + flux_source(cell, form, m, n);
        state[at] =
            E[at] + (1 - omega) * (in[at] - E[at]) + (1 - omega / 2) * S + filter(cell, form, e);
    }
}

/* U = (p + Phi / 2) / R,  new P = p + Phi */
void receive3(const Neighbourhood *cell, Form3 form, const StepSettings *settings,
              double state[MOMENTS], double U[3])
{
    const Site3 *site = &cell->site;
    double in[MOMENTS], f[3], Phi[3], H[3][3], E[MOMENTS];
    streamed_moments(cell, in);
    const double *p = in + MOMENT_P, R = carried_mass(site, form, in[MOMENT_MASS]);
    contravariant3(site, settings->acceleration, f);
    whole_force(cell, form, settings->beta, (double[]){R * f[0], R * f[1], R * f[2]}, p, Phi);
    state[MOMENT_MASS] = in[MOMENT_MASS];
    for (int m = 0; m < 3; m++) {
        U[m] = (p[m] + Phi[m] / 2) / R;
        state[MOMENT_P + m] = p[m] + Phi[m];
    }

    /* The body force's term in the stress balances a cubic one, which the steady form lacks. */
    force_stress(site, &cell->bases, R, form == FORM_STEADY ? (double[]){0, 0, 0} : f, U, H);
    equilibrium3(site, form, in[MOMENT_MASS] / site->J, U, E);
    const double omega = form == FORM_STEADY ? fmin(settings->most_omega,
                                                    1 / (0.5 + (settings->tau - 0.5) / site->h))
                                             : settings->omega;
    relax_stress(cell, form, omega, in, E, H, state);
}
