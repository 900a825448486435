#include "kernels/boundaries/rules.h"

/* Between slip and an outlet in a straight line, a reflection would turn back what should leave. */
static int claim_on_vertex(const Boundary *side, bool straight)
{
    return straight && is_slip(side) ? -1 : boundary_table[side->kind].claim - is_sliding(side);
}

/* Above 0 if the second end has the better claim. */
static int preference(const Problem *problem, const Star *star)
{
    return claim_on_vertex(boundary_of(problem, star->ends[1].face), star->cells == 2) -
           claim_on_vertex(boundary_of(problem, star->ends[0].face), star->cells == 2);
}

Rule rule_toward(const Problem *problem, Cell cell, int di, int dj)
{
    const Domain *domain = problem->metric.domain;
    CellRef ref = cell_ref(block_number(&problem->metric), cell.at[AXIS_I], cell.at[AXIS_J]);
    Rule rule = {0};
    if (di && dj) {
        rule.star = domain_star(domain, ref, di, dj);
    } else {
        const int axis = di ? AXIS_I : AXIS_J;
        const Face *face = domain_step(domain, &ref, axis, di + dj);
        rule.star.cells = face != NULL;
        rule.star.ends[0] = rule.star.ends[1] = (struct StarEnd){ref, axis, di + dj, 0, face};
    }
    if (rule.star.cells == 0)
        return rule;
    const struct StarEnd *ends = rule.star.ends;
    const int lead = preference(problem, &rule.star);
    rule.end = lead ? lead > 0 : ends[1].face->boundary < ends[0].face->boundary;
    rule.boundary = boundary_of(problem, ends[rule.end].face);
    rule.side = side_at(ends[rule.end].axis, ends[rule.end].way < 0);
    return rule;
}

const ImposedVelocity *imposed_on_ghost(const Problem *problem, const Rule *rule)
{
    const struct StarEnd *ends = rule->star.ends;
    const bool shared = rule->star.cells == 2 && ends[0].face->boundary == ends[1].face->boundary;
    const Face *face = ends[shared ? ends[0].steps == 0 : rule->end].face;
    return &problem->imposed_velocities[face - problem->metric.domain->faces];
}

static double imposed_part(const Problem *problem, const struct StarEnd *end, Cell cell, int value)
{
    const double *own =
        problem->imposed_velocities[end->face - problem->metric.domain->faces].velocity;
    if (own[0] == 0 && own[1] == 0)
        return 0;
    const Orientation orientation = end->ref.orientation;
    const double h = problem_step(problem, cell.at[AXIS_I], cell.at[AXIS_J]);
    const Point u = {h * orientation.sign[0] * own[orientation.axis[0]],
                     h * orientation.sign[1] * own[orientation.axis[1]]};
    const Site site = site_of(problem, cell);
    double forward[MOST_VALUES], backward[MOST_VALUES];
    problem_equilibrium(problem, &site, 0, u, forward);
    problem_equilibrium(problem, &site, 0, (Point){-u.x, -u.y}, backward);
    return (forward[value] - backward[value]) / 2;
}

/* Along a straight boundary of one kind, the cell and the ghost each have a face of their own. */
double imposed_term(const Problem *problem, const Rule *rule, Cell cell, Cell ghost, int value)
{
    const struct StarEnd *ends = rule->star.ends;
    const bool shared = rule->star.cells == 2 && preference(problem, &rule->star) == 0;
    const int own = shared ? ends[0].steps > 0 : rule->end;
    return imposed_part(problem, &ends[own], cell, value) +
           imposed_part(problem, &ends[shared ? 1 - own : own], ghost, value);
}

/* n_alpha = n'_(-alpha) + the imposed term. Normal links also take back a sliding wall's leak. */
void bounce_population(const GhostValue *g)
{
    const Problem *problem = g->problem;
    const int alpha = g->value;
    const Face *face = g->rule->star.ends[g->rule->end].face;
    const double leak = step_i[alpha] * step_j[alpha] == 0
                            ? problem->imposed_velocities[face - problem->metric.domain->faces].leak
                            : 0;
    links_add_constant(g->links, imposed_term(problem, g->rule, g->cell, g->ghost, alpha) - leak);
    links_add_term(g->links, slot_of(g->cell, g->cell, opposite_of(alpha)), 1);
}

/* K(ghost) = the imposed term - K(cell), and likewise for D. */
void bounce_momentum(const GhostValue *g)
{
    links_add_constant(g->links, imposed_term(g->problem, g->rule, g->cell, g->ghost, g->value));
    links_add_term(g->links, slot_of(g->cell, g->cell, g->value), -1);
}
