/* A far field: its ghosts hold the free stream's equilibrium. */
#include "kernels/boundaries/rules.h"

static void hold_free_stream(const GhostValue *g)
{
    const Problem *problem = g->problem;
    const Site site = site_of(problem, g->ghost);
    const double T0 = lattices[LATTICE_D2Q9].temperature;
    const Boundary *boundary = g->rule->boundary;
    FarFlow far = {
        boundary->varies ? imposed_on_ghost(problem, g->rule)->stream : boundary->velocity, 0};
    if (norm(problem->far_body.force) > 0) {
        const int i = g->ghost.at[AXIS_I], j = g->ghost.at[AXIS_J];
        const Point offset = minus(metric_centre(&problem->metric, i, j), problem->far_body.centre);
        far = far_flow_at(far.velocity, problem->far_body.force, T0 * (problem->fluid.tau - 0.5),
                          scaled(1 / problem->metric.dx, offset),
                          problem_basis(problem, i, j).g[1 - axis_of(g->rule->side)]);
    }
    const Point U = {dot(site.dual.g[0], far.velocity), dot(site.dual.g[1], far.velocity)};
    double state[MOST_VALUES];
    problem_equilibrium(problem, &site, far.pressure / T0, U, state);
    links_add_constant(g->links, state[g->value]);
}

const Condition farfield_condition = {.population = hold_free_stream, .momentum = hold_free_stream};
