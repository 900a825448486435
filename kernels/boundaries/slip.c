/* A slip wall that carries no shear on any mesh. Where the mesh meets it squarely, all but the
 * first term of each rule vanish, and it is a specular reflection. */
#include "kernels/boundaries/rules.h"

/* The surroundings of the cell that a link serves. Steps along the wall are `t`. */
typedef struct {
    const Problem *problem;
    clb_side side;
    Cell cell;
    Links *links;
} Wall;

static int inward(const Wall *wall) { return is_low(wall->side) ? 1 : -1; }

static Cell cell_near(const Wall *wall, int layer, int t)
{
    Cell cell = wall->cell;
    cell.at[axis_of(wall->side)] += inward(wall) * layer;
    cell.at[1 - axis_of(wall->side)] += t;
    return cell;
}

/* Adds the population that left cell `t` for the wall, with a step `heading` along it. */
static void add_outgoing(const Wall *wall, int t, int heading, double weight)
{
    const int axis = axis_of(wall->side);
    int alpha = 0;
    while (step_on(axis, alpha) != -inward(wall) || step_on(1 - axis, alpha) != heading)
        alpha++;
    links_add_term(wall->links, slot_of(wall->cell, cell_near(wall, 0, t), alpha), weight);
}

/* Adds 2 T0 G^12 P_t, extrapolated to the wall: the third moment that a flow along the wall sends
 * through it, and which a reflection would turn round. */
static void add_third_moment(const Wall *wall, int t, double weight)
{
    const int tangent = 1 - axis_of(wall->side);
    for (int layer = 0; layer < 2; layer++) {
        const Cell cell = cell_near(wall, layer, t);
        const double s = lattices[LATTICE_D2Q9].temperature * site_of(wall->problem, cell).G[0][1];
        const double share = weight * (layer ? -0.5 : 1.5) * 2 * inward(wall) * s;
        for (int alpha = 1; alpha < Q9; alpha++)
            links_add_term(wall->links, slot_of(wall->cell, cell, alpha),
                           share * step_on(tangent, alpha));
        links_add_term(wall->links, slot_of(wall->cell, cell, Q9 + KEPT + tangent), share);
    }
}

/* The wall's normal K over its third moment. */
static double kept_share(const Problem *problem)
{
    return problem->fluid.damped ? 1.5 * damping.cross_keeping : 0;
}

/* How far along the wall the mesh's normal step leans, at the vertex between cells 0 and t. */
static double slant(const Wall *wall, int t)
{
    const int axis = axis_of(wall->side);
    Point across = {0, 0}, along = {0, 0};
    for (int k = 0; k < 4; k++) {
        const Cell cell = cell_near(wall, -(k / 2), k % 2 * t);
        const Basis basis = problem_basis(wall->problem, cell.at[AXIS_I], cell.at[AXIS_J]);
        across = plus(across, basis.g[axis]);
        along = plus(along, basis.g[1 - axis]);
    }
    return -inward(wall) * dot(across, along) / dot(along, along);
}

/* The rule at the vertex between cells 0 and t. */
static Rule rule_at(const Wall *wall, int t)
{
    const Cell ghost = cell_near(wall, -1, t);
    return rule_toward(wall->problem, wall->cell, ghost.at[AXIS_I] - wall->cell.at[AXIS_I],
                       ghost.at[AXIS_J] - wall->cell.at[AXIS_J]);
}

/* The outlet that meets the wall in a corner there, if any. */
static const Boundary *outlet_at(const Wall *wall, const Rule *rule)
{
    const Boundary *beside =
        boundary_of(wall->problem, rule->star.ends[1 - axis_of(wall->side)].face);
    return rule->star.cells == 1 && is_outlet(beside) ? beside : NULL;
}

/* Whether the diagonal bounces back there. */
static bool is_closed_at(const Wall *wall, int t)
{
    const Rule rule = rule_at(wall, t);
    return is_no_slip(rule.boundary) ||
           (is_slip(rule.boundary) && rule.star.cells != 2 && !outlet_at(wall, &rule));
}

static void add_diagonal_terms(const Wall *wall, int alpha, int heading)
{
    if (is_closed_at(wall, -heading)) {
        add_outgoing(wall, 0, -heading, 1);
        return;
    }
    const Rule rule = rule_at(wall, -heading);
    const Boundary *outlet = outlet_at(wall, &rule);
    const int source = outlet ? 0 : -heading;
    if (!outlet)
        add_outgoing(wall, source, heading, 1);
    else
        links_add_outlet_terms(
            wall->problem, &(Rule){outlet, rule.star, .end = 1 - axis_of(wall->side)}, wall->cell,
            wall->cell, mirror_of(axis_of(wall->side), alpha), wall->links);

    /* The normal stress acts along the slanted step, so part of it must return along the wall. */
    const double kappa = heading * slant(wall, -heading);
    add_outgoing(wall, source, heading, kappa);
    add_outgoing(wall, 0, -heading, kappa);
    for (int k = 0; k < 2; k++) {
        add_outgoing(wall, k * source, 0, kappa / 2);
        add_third_moment(wall, k * source, (1 - kappa * kept_share(wall->problem)) / 4);
    }
}

static void add_population(const GhostValue *g)
{
    if (g->rule->star.cells > 2) { /* a salient corner has no one tangent */
        bounce_population(g);
        return;
    }
    const Wall wall = {g->problem, g->rule->side, g->cell, g->links};
    const int alpha = g->value, heading = step_on(1 - axis_of(wall.side), alpha);
    if (heading != 0) {
        add_diagonal_terms(&wall, alpha, heading);
        return;
    }
    /* Takes back the mass that the diagonals add, of which a closed corner adds none. */
    const double diagonals = 1 - 0.5 * (is_closed_at(&wall, -1) + is_closed_at(&wall, 1));
    add_outgoing(&wall, 0, 0, 1);
    add_third_moment(&wall, 0, -diagonals - kept_share(g->problem));
}

/* K(ghost) = 2 W - K and D(ghost) = -2 W - D, where W is the normal K that a flow along a slanted
 * wall has at the wall. */
static void add_momentum(const GhostValue *g)
{
    const Wall wall = {g->problem, g->rule->side, g->cell, g->links};
    const double weight = g->value < Q9 + THIRD_MOMENT ? 2 : -2;
    bounce_momentum(g);
    add_third_moment(&wall, 0, weight * inward(&wall) * kept_share(g->problem));
}

const Condition slip_condition = {.population = add_population, .momentum = add_momentum};
