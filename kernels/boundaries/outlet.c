/* An outlet: its ghosts copy the last cells, with the density mirrored about the outlet's. */
#include "kernels/boundaries/rules.h"

void links_add_outlet_terms(const Problem *problem, const Rule *rule, Cell cell, Cell last,
                            int alpha, Links *links)
{
    const double excess =
        rule->boundary->varies ? imposed_on_ghost(problem, rule)->excess : rule->boundary->pressure;
    const Slot source = slot_of(cell, last, alpha);
    const Site site = site_of(problem, last);
    links_add_term(links, source, 1);
    if (!problem->steps) {
        links_add_outflow(links, source.di, source.dj, alpha, &site, problem->fluid.damped, excess);
        return;
    }
    /* An incompressible fluid's equilibrium is linear in the mass. */
    double per_density[MOST_VALUES];
    corrected_equilibrium(&site, false, 1, (double[]){0, 0}, per_density);
    links_add_constant(links, 2 * per_density[alpha] * excess);
    for (int beta = 0; beta < Q9; beta++)
        links_add_term(links, slot_of(cell, last, beta), -2 * per_density[alpha] / site.J);
}

static void add_population(const GhostValue *g)
{
    const int tangent = 1 - axis_of(g->rule->side);
    Cell last = g->cell; /* the real cell that lies next to the ghost, inward from the boundary */
    if (g->rule->star.cells == 2)
        last.at[tangent] = g->ghost.at[tangent];
    links_add_outlet_terms(g->problem, g->rule, g->cell, last, g->value, g->links);
}

static void add_momentum(const GhostValue *g)
{
    links_add_term(g->links, slot_of(g->cell, g->cell, g->value), 1);
}

const Condition outlet_condition = {.population = add_population, .momentum = add_momentum};
