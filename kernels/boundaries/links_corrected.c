/* Lists the ghost values that a cell of scheme `corrected` reads. Each type of boundary sets its
 * own. */
#include "kernels/boundaries/rules.h"

/* A value that the rows do not store needs no link. */
static void add_link(GhostValue g, int value, void (*add_terms)(const GhostValue *))
{
    if (value >= g.links->shape.values)
        return;
    g.value = value;
    links_add(g.links, slot_of(g.cell, g.ghost, value), 0);
    add_terms(&g);
}

/* Gives the ghost's outgoing population the value that makes the damped form's second difference
 * vanish. It reads the ghost's incoming one, so it must follow that link. */
static void add_smooth_link(const Problem *problem, Cell cell, int incoming, Links *links)
{
    const int outgoing = opposite_of(incoming);
    const Cell ghost = upstream_of(cell, incoming), inner = upstream_of(cell, outgoing);
    const bool between_ghosts =
        rule_toward(problem, cell, step_i[incoming], step_j[incoming]).boundary;
    links_add(links, slot_of(cell, ghost, outgoing), 0);
    links_add_term(links, slot_of(cell, ghost, incoming), -1);
    for (int k = 0; k < 2; k++) {
        links_add_term(links, slot_of(cell, cell, k ? incoming : outgoing), between_ghosts ? 1 : 2);
        links_add_term(links, slot_of(cell, inner, k ? incoming : outgoing),
                       between_ghosts ? 0 : -1);
    }
}

void links_add_corrected(const Problem *problem, int i, int j, Links *links)
{
    const Cell cell = {{i, j}};
    const int *cells = problem->metric.zone->block.cells;
    for (int alpha = 1; alpha < Q9; alpha++) {
        const Cell ghost = upstream_of(cell, alpha);
        if (ghost.at[AXIS_I] >= 0 && ghost.at[AXIS_I] < cells[AXIS_I] && ghost.at[AXIS_J] >= 0 &&
            ghost.at[AXIS_J] < cells[AXIS_J])
            continue;
        const Rule rule = rule_toward(problem, cell, -step_i[alpha], -step_j[alpha]);
        if (!rule.boundary)
            continue;
        const Condition *condition = condition_of(rule.boundary);
        const GhostValue g = {problem, &rule, cell, ghost, .links = links};
        add_link(g, alpha, condition->population);
        if (problem->fluid.damped)
            add_smooth_link(problem, cell, alpha, links);
        if (step_i[alpha] * step_j[alpha] == 0) {
            add_link(g, Q9 + KEPT + axis_of(rule.side), condition->momentum);
            add_link(g, Q9 + THIRD_MOMENT + axis_of(rule.side), condition->momentum);
        }
    }
}
