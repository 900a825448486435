/* What the reference schemes share: geometry, streaming and the inertial force. */
#include "kernels/reference.h"

Site site_of_basis(Basis basis)
{
    Site site = {.J = area_of(basis), .dual = dual_of(basis)};
    for (int m = 0; m < AXES; m++)
        for (int n = 0; n < AXES; n++)
            site.G[m][n] = dot(site.dual.g[m], site.dual.g[n]);
    return site;
}

Site site_in_row(Model model, const BasisRows *basis, int column)
{
    const Basis here = basis_near(basis, column, 0, 0);
    Site site = site_of_basis(here);
    for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++) {
        const int ci = step_i[alpha], cj = step_j[alpha];
        const Point change =
            minus(combine(basis_near(basis, column, ci, cj), ci, cj), combine(here, ci, cj));
        for (int m = 0; m < AXES; m++)
            site.A[alpha][m] = dot(site.dual.g[m], change);
    }
    for (int p = 0; p < AXES; p++) {
        const Basis after = basis_near(basis, column, p == AXIS_I, p == AXIS_J);
        const Basis before = basis_near(basis, column, -(p == AXIS_I), -(p == AXIS_J));
        for (int n = 0; n < AXES; n++) {
            const Point slope = scaled(0.5, minus(after.g[n], before.g[n]));
            for (int m = 0; m < AXES; m++)
                site.Gamma[m][n][p] = dot(site.dual.g[m], slope);
            if (lattice_kind_of(model) == LATTICE_D2Q9)
                site.epsilon += 0.5 * dot(slope, slope) / dot(here.g[n], here.g[n]);
        }
    }
    if (model == MODEL_CORRECTED) /* a sharp edge would raise it to 3, which is unstable */
        site.epsilon /= 1 + 4 * site.epsilon;
    return site;
}

void reference_lag(Model model, const Site *site, const double *n, const double p[AXES],
                   double *lag)
{
    for (int m = 0; m < AXES; m++) {
        lag[m] = site->epsilon * p[m];
        for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++)
            lag[m] -= 0.5 * site->A[alpha][m] * n[alpha];
    }
}

void reference_force(Model model, const Site *site, const Arrivals *in, const double p[AXES],
                     double R, const double a[AXES], double Phi[AXES])
{
    for (int m = 0; m < AXES; m++) {
        Phi[m] = in->lag[m] + R * a[m] - site->epsilon * p[m];
        for (int alpha = 0; alpha < lattice_of(model)->directions; alpha++)
            Phi[m] -= 0.5 * site->A[opposite_of(alpha)][m] * in->n[alpha];
    }
}

static double previous(const RowTask *task, int di, int j, int value)
{
    return read_value(task->shape, task->window[di], j, value);
}

static double central_difference(const RowTask *task, int axis, int j, int value)
{
    const int di = axis == AXIS_I, dj = axis == AXIS_J;
    return (previous(task, di, j + dj, value) - previous(task, -di, j - dj, value)) / 2;
}

static double pair_at(const RowTask *task, int j, int alpha, int steps)
{
    const int di = steps * step_i[alpha], column = j + steps * step_j[alpha];
    return previous(task, di, column, alpha) + previous(task, di, column, opposite_of(alpha));
}

static Arrivals stream_to(Model model, const RowTask *task, int j)
{
    const int Q = lattice_of(model)->directions;
    Arrivals in = {0};
    for (int alpha = 0; alpha < Q; alpha++)
        in.n[alpha] = task->arrived ? read_value(task->shape, task->arrived, j, alpha)
                                    : previous(task, -step_i[alpha], j - step_j[alpha], alpha);
    for (int m = 0; m < AXES; m++) {
        in.lag[m] = previous(task, 0, j, Q + LAG + m);
        if (model != MODEL_CORRECTED)
            continue;
        in.K[m] = previous(task, 0, j, Q + KEPT + m);
        in.divergence_of_K += central_difference(task, m, j, Q + KEPT + m);
        in.slope_of_D[m] = central_difference(task, m, j, Q + EXCESS + m);
    }
    for (int alpha = 1; alpha < Q && task->fluid->damped; alpha++)
        in.L[alpha] = pair_at(task, j, alpha, 1) + pair_at(task, j, alpha, -1) -
                      2 * pair_at(task, j, alpha, 0);
    return in;
}

static void update_row(Model model, const RowTask *task)
{
    const Fluid *fluid = task->fluid;
    for (int j = 0; j < task->count; j++) {
        const Site site = site_in_row(model, &task->basis, j);
        const Arrivals in = stream_to(model, task, j);
        const double a[AXES] = {dot(site.dual.g[0], fluid->acceleration),
                                dot(site.dual.g[1], fluid->acceleration) +
                                    fluid->acceleration_along_j};
        double state[MOST_VALUES] = {0}, flow[FLOW_VALUES];
        if (model == MODEL_CORRECTED)
            corrected_collide(&site, &in, fluid, a, state, flow);
        else
            chen_collide(model, &site, &in, fluid->tau, a, state, flow);
        for (int value = 0; value < state_values(model); value++)
            write_value(task->shape, task->out, j, value, state[value]);
        for (int value = 0; task->flow && value < FLOW_VALUES; value++)
            write_value(task->shape, task->flow, j, value, flow[value]);
    }
}

static void update_chen_d2q9(const RowTask *task) { update_row(MODEL_CHEN_D2Q9, task); }
static void update_chen_d2q21(const RowTask *task) { update_row(MODEL_CHEN_D2Q21, task); }
static void update_corrected(const RowTask *task) { update_row(MODEL_CORRECTED, task); }

RowUpdate *reference_update_for(Model model)
{
    static RowUpdate *const updates[MODELS] = {update_chen_d2q9, update_chen_d2q21,
                                               update_corrected};
    return updates[model];
}
