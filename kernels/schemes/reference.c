/* What the reference schemes share: geometry, streaming and the inertial force. */
#include "kernels/schemes/models.h"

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
        if (!model_table[model].keeps_momentum)
            continue;
        in.K[m] = previous(task, 0, j, Q + KEPT + m);
        in.divergence_of_K += central_difference(task, m, j, Q + KEPT + m);
        in.slope_of_D[m] = central_difference(task, m, j, Q + THIRD_MOMENT + m);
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
        operations_for(model)->collide(model, &site, &in, fluid, a, state, flow);
        for (int value = 0; value < state_values(model); value++)
            write_value(task->shape, task->out, j, value, state[value]);
        for (int value = 0; task->flow && value < FLOW_VALUES; value++)
            write_value(task->shape, task->flow, j, value, flow[value]);
    }
}

#define DEFINE_UPDATE(NAME, name, ...)                                                             \
    static void update_##name(const RowTask *task) { update_row(MODEL_##NAME, task); }
MODEL_TABLE(DEFINE_UPDATE)

#define LIST_UPDATE(NAME, name, ...) update_##name,
RowUpdate *reference_update_for(Model model)
{
    static RowUpdate *const updates[MODELS] = {MODEL_TABLE(LIST_UPDATE)};
    return updates[model];
}
