#include "kernels/boundaries/rules.h"

/* Between slip and an outlet in a straight line, a reflection would turn back what should leave. */
static int claim_on_vertex(const Boundary *side, bool straight)
{
    static const int claims[] = {[CLB_WALL] = 5, [CLB_INLET] = 3,  [CLB_FARFIELD] = 2,
                                 [CLB_SLIP] = 1, [CLB_OUTLET] = 0, [CLB_PERIODIC] = 0};
    return straight && side->kind == CLB_SLIP ? -1 : claims[side->kind] - is_sliding(side);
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

void links_add_outlet_terms(const Problem *problem, const Boundary *outlet, Cell cell, Cell last,
                            int alpha, Links *links)
{
    const Slot source = slot_of(cell, last, alpha);
    const Site site = site_of(problem, last);
    links_add_term(links, source, 1);
    if (!problem->steps) {
        links_add_outflow(links, source.di, source.dj, alpha, &site, problem->fluid.damped,
                          outlet->pressure);
        return;
    }
    /* An incompressible fluid's equilibrium is linear in the mass. */
    double per_density[MOST_VALUES];
    corrected_equilibrium(&site, false, 1, (double[]){0, 0}, per_density);
    links_add_constant(links, 2 * per_density[alpha] * outlet->pressure);
    for (int beta = 0; beta < Q; beta++)
        links_add_term(links, slot_of(cell, last, beta), -2 * per_density[alpha] / site.J);
}
