/* Where the flow crosses a kink in the mesh. */
#include "solver/solver.h"

typedef struct {
    double harm; /* the kink's degrees times the speed there */
    double degrees;
    Point at;
    double block, i, j;
} Crossing;

static void search_row(clb_solver *solver, int block, int i, Crossing *worst)
{
    const double least_speed = 0.1 * solver->info.lattice_speed;
    const Observed row = solver->type->observe(solver, block, i);
    for (int j = 0; j < row_length(solver, block); j++) {
        const double *U = row.flows[j].velocity, speed = norm(combine(row.bases[j], U[0], U[1]));
        for (int k = 0; k < 2 * AXES && speed > least_speed; k++) {
            const double degrees =
                quality_kink_after(solver->domain, cell_ref(block, i, j), k / 2, k % 2 ? 1 : -1);
            if (!(degrees * speed > worst->harm))
                continue;
            const Metric metric = metric_on(&solver->problem.metric, block);
            *worst =
                (Crossing){degrees * speed, degrees, metric_centre(&metric, i, j), block, i, j};
        }
    }
}

clb_status clb_find_kink(clb_solver *solver, clb_kink *kink, clb_error *error)
{
    *kink = (clb_kink){0};
    if (!solver->has_kinks || solver->type->access)
        return CLB_OK;
    TRY(solver_begin_observing(solver, error));
    Crossing worst = {0};
    FOR_OWN_ROWS (block, i, solver)
        search_row(solver, block, i, &worst);
    Team *team = solver_team(solver);
    const double rank = clb_team_rank(team);
    const bool is_worst = worst.harm == team_max(team, worst.harm);
    if (team_max(team, is_worst ? -rank : -INFINITY) != -rank)
        worst = (Crossing){0};
    clb_team_combine(team, CLB_OR, &worst, sizeof worst / sizeof(double));
    if (worst.degrees == 0)
        return CLB_OK;
    *kink = (clb_kink){.degrees = worst.degrees, .at = worst.at};
    error_explain(
        &kink->warning,
        "the flow crosses a kink of %.0f degrees in the mesh, at x = %.4g, y = %.4g, in %s. The "
        "velocity near a kink may be 10%% off, and finer cells do not help. Spread the turn "
        "over several cells.",
        worst.degrees, worst.at.x, worst.at.y,
        cell_text(solver->domain, (Extreme){0, (int)worst.block + 1, (int)worst.i, (int)worst.j, 0})
            .text);
    return CLB_OK;
}
