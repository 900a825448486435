/* Where the flow crosses a kink in the mesh that nothing cures. */
#include "kernels/kinks/borders.h"
#include "kernels/kinks/sizes.h"
#include "solver/solver.h"

#include <stdlib.h>

typedef struct {
    double harm; /* the kink's size times the speed there */
    double size, ratio;
    Vec3 at;
    double block, i, place;
} Crossing;

/* An irregular edge counts as a quarter turn. */
static const double irregular_size = M_SQRT2;

static void search_row(clb_solver *solver, const Kink *kinks, int block, int i, Crossing *worst)
{
    const double least_speed = 0.1 * solver->info.lattice_speed, least_size = 8 * M_PI / 180;
    kinks += own_number(solver->domain, block, (Index){{i, 0, 0}});
    access_of(solver)->read_flow(solver, block, i, solver->row_flows);
    for (int n = 0; n < row_length(solver, block); n++) {
        const double size = fmin(kinks[n].size, irregular_size);
        const double speed = size < least_size ? 0 : vec3_norm(solver->row_flows[n].velocity);
        if (!(speed > least_speed && size * speed > worst->harm) ||
            cure_share(solver->cure, block, box_cell(row_box(solver, block, i), n)) > 0)
            continue;
        access_of(solver)->read_centres(solver, block, i, solver->row_points);
        *worst = (Crossing){
            size * speed, kinks[n].size, kinks[n].ratio, solver->row_points[n], block, i, n};
    }
}

static void describe(const clb_solver *solver, const Crossing *worst, clb_kink *kink)
{
    *kink = (clb_kink){.degrees = 2 * asin(fmin(worst->size, irregular_size) / 2) * 180 / M_PI,
                       .at = {worst->at.x, worst->at.y}};
    clb_error what, z = {""};
    if (isinf(worst->size))
        error_explain(&what, "%s at which other than four cells meet",
                      is_3d(solver) ? "an edge" : "a corner");
    else if (log(worst->ratio) > 0.7 * worst->size)
        error_explain(&what, "a jump in spacing by a factor of %.2g", worst->ratio);
    else
        error_explain(&what, "a kink of %.0f degrees", kink->degrees);
    if (is_3d(solver))
        error_explain(&z, ", z = %.4g", worst->at.z);
    const int block = (int)worst->block;
    const Index cell = box_cell(row_box(solver, block, (int)worst->i), (ptrdiff_t)worst->place);
    error_explain(
        &kink->warning,
        "the flow crosses %s in the mesh, at x = %.4g, y = %.4g%s, in %s. It may be 10%% off "
        "or more there, and so may the forces; finer cells do not help. %s",
        what.message, worst->at.x, worst->at.y, z.message,
        solver_cell_text(solver, block, cell).text,
        solver->cure ? "Beside a slip side only method = newton corrects for that."
                     : "Multigrid and method = implicit correct for it.");
}

clb_status clb_find_kink(clb_solver *solver, clb_kink *kink, clb_error *error)
{
    *kink = (clb_kink){0};
    const bool marches = solver->type->step && !solver->type->has_local_steps;
    if (!(marches || (solver->cure && !is_3d(solver))) ||
        solver->problem.geometry == GEOMETRY_UNIFORM)
        return CLB_OK;
    TRY(solver_begin_observing(solver, error));
    Team *team = solver_team(solver);
    Kink *kinks = kinks_measure(solver->domain, max_int(solver->info.threads, 1));
    Crossing worst = {0};
    FOR_OWN_ROWS (block, i, solver)
        if (kinks)
            search_row(solver, kinks, block, i, &worst);
    const clb_status status =
        kinks ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to seek kinks.");
    free(kinks);
    TRY(team_compare(team, status, error));
    const double rank = clb_team_rank(team);
    const bool is_worst = worst.harm == team_max(team, worst.harm);
    if (team_max(team, is_worst ? -rank : -INFINITY) != -rank)
        worst = (Crossing){0};
    clb_team_combine(team, CLB_OR, &worst, sizeof worst / sizeof(double));
    if (worst.harm > 0)
        describe(solver, &worst, kink);
    return CLB_OK;
}
