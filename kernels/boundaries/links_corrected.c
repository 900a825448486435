/* The boundaries of scheme `corrected`, as docs/method.md gives them. */
#include "kernels/boundaries/links_slip.h"

static double free_stream(const Problem *problem, const Rule *rule, Cell ghost, int value)
{
    const Site site = site_of(problem, ghost);
    const double T0 = lattices[LATTICE_D2Q9].temperature;
    FarFlow far = {rule->boundary->velocity, 0};
    if (norm(problem->far_body.force) > 0) {
        const int i = ghost.at[AXIS_I], j = ghost.at[AXIS_J];
        const Point offset = minus(metric_centre(&problem->metric, i, j), problem->far_body.centre);
        far = far_flow_at(far.velocity, problem->far_body.force, T0 * (problem->fluid.tau - 0.5),
                          scaled(1 / problem->metric.dx, offset),
                          problem_basis(problem, i, j).g[1 - axis_of(rule->side)]);
    }
    const Point U = {dot(site.dual.g[0], far.velocity), dot(site.dual.g[1], far.velocity)};
    double state[MOST_VALUES];
    problem_equilibrium(problem, &site, far.pressure / T0, U, state);
    return state[value];
}

/* The real cell that lies next to the ghost, inward from the boundary. */
static Cell last_before(const Rule *rule, Cell cell, Cell ghost)
{
    const int tangent = 1 - axis_of(rule->side);
    if (rule->star.cells == 2)
        cell.at[tangent] = ghost.at[tangent];
    return cell;
}

static void add_population_link(const Problem *problem, const Rule *rule, Cell cell, int alpha,
                                Links *links)
{
    const Cell ghost = upstream_of(cell, alpha);
    const clb_boundary_kind kind = rule->boundary->kind;
    links_add(links, slot_of(cell, ghost, alpha), 0);
    if (kind == CLB_FARFIELD) {
        links_add_constant(links, free_stream(problem, rule, ghost, alpha));
    } else if (kind == CLB_OUTLET) {
        links_add_outlet_terms(problem, rule->boundary, cell, last_before(rule, cell, ghost), alpha,
                               links);
    } else if (kind == CLB_SLIP && rule->star.cells <= 2) {
        links_add_slip_terms(problem, rule->side, cell, alpha, links);
    } else {
        const bool is_normal = step_i[alpha] * step_j[alpha] == 0;
        const Face *face = rule->star.ends[rule->end].face;
        links_add_constant(
            links,
            imposed_term(problem, rule, cell, ghost, alpha) -
                (is_normal ? problem->imposed_velocities[face - problem->metric.domain->faces].leak
                           : 0));
        links_add_term(links, slot_of(cell, cell, opposite_of(alpha)), 1);
    }
}

/* The ghost's K or D along the side's normal. */
static void add_momentum_link(const Problem *problem, const Rule *rule, Cell cell, Cell ghost,
                              int value, Links *links)
{
    const clb_boundary_kind kind = rule->boundary->kind;
    const Slot target = slot_of(cell, ghost, value);
    if (kind == CLB_FARFIELD) {
        links_add(links, target, free_stream(problem, rule, ghost, value));
        return;
    }
    links_add(links, target, imposed_term(problem, rule, cell, ghost, value));
    links_add_term(links, slot_of(cell, cell, value), kind == CLB_OUTLET ? 1 : -1);
    if (kind == CLB_SLIP)
        links_add_slip_kept(problem, rule->side, cell, value < Q + THIRD_MOMENT ? 2 : -2, links);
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
    for (int alpha = 1; alpha < Q; alpha++) {
        const Cell ghost = upstream_of(cell, alpha);
        if (ghost.at[AXIS_I] >= 0 && ghost.at[AXIS_I] < cells[AXIS_I] && ghost.at[AXIS_J] >= 0 &&
            ghost.at[AXIS_J] < cells[AXIS_J])
            continue;
        const Rule rule = rule_toward(problem, cell, -step_i[alpha], -step_j[alpha]);
        if (!rule.boundary)
            continue;
        add_population_link(problem, &rule, cell, alpha, links);
        if (problem->fluid.damped)
            add_smooth_link(problem, cell, alpha, links);
        if (step_i[alpha] * step_j[alpha] == 0) {
            add_momentum_link(problem, &rule, cell, ghost, Q + KEPT + axis_of(rule.side), links);
            add_momentum_link(problem, &rule, cell, ghost, Q + THIRD_MOMENT + axis_of(rule.side),
                              links);
        }
    }
}
