/* The boundaries of scheme `corrected`, as docs/method.md gives them. */
#include "kernels/problem.h"

#include <stdlib.h>

enum { Q = 9, NO_SIDE = -1 };

typedef struct {
    int at[AXES];
} Cell;

static Cell upstream_of(Cell cell, int alpha)
{
    return (Cell){{cell.at[AXIS_I] - step_i[alpha], cell.at[AXIS_J] - step_j[alpha]}};
}

static Slot slot_of(Cell served, Cell cell, int value)
{
    return (Slot){cell.at[AXIS_I] - served.at[AXIS_I], cell.at[AXIS_J] - served.at[AXIS_J], value};
}

static Site site_of(const Problem *problem, Cell cell)
{
    return clb_local_site(clb_basis(&problem->metric, cell.at[AXIS_I], cell.at[AXIS_J]));
}

static int side_beyond(const Problem *problem, Cell cell, int axis)
{
    const int index = cell.at[axis];
    if (problem->metric.periodic[axis] || (index >= 0 && index < problem->metric.mesh->cells[axis]))
        return NO_SIDE;
    return (int)side_at(axis, index < 0);
}

/* The real cell nearest to a ghost, or the ghost itself if it is a periodic image. */
static Cell nearest_real(const Problem *problem, Cell cell)
{
    for (int axis = 0; axis < AXES; axis++)
        if (side_beyond(problem, cell, axis) != NO_SIDE)
            cell.at[axis] = clamp_int(cell.at[axis], 0, problem->metric.mesh->cells[axis] - 1);
    return cell;
}

static int claim_on_corner(const Boundary *side)
{
    static const int claims[] = {
        [BOUNDARY_WALL] = 5, [BOUNDARY_INLET] = 3,  [BOUNDARY_FARFIELD] = 2,
        [BOUNDARY_SLIP] = 1, [BOUNDARY_OUTLET] = 0, [BOUNDARY_PERIODIC] = 0};
    return claims[side->kind] - is_sliding(side);
}

/* The side whose rule sets what comes from this cell, or NO_SIDE for a real one. */
static int side_of_ghost(const Problem *problem, Cell ghost)
{
    const int i_side = side_beyond(problem, ghost, AXIS_I);
    const int j_side = side_beyond(problem, ghost, AXIS_J);
    if (i_side == NO_SIDE || j_side == NO_SIDE)
        return max_int(i_side, j_side);
    return claim_on_corner(&problem->sides[j_side]) > claim_on_corner(&problem->sides[i_side])
               ? j_side
               : i_side;
}

/* The part of a value of the equilibrium state that is odd in the velocity of the cell's face. */
static double driven_part(const Problem *problem, clb_side side, Cell cell, int value)
{
    const int tangent = 1 - axis_of(side), faces = problem->metric.mesh->cells[tangent];
    const int along = nearest_real(problem, cell).at[tangent];
    const Point u = problem->face_velocity[side][wrap_index(along, faces)];
    if (u.x == 0 && u.y == 0)
        return 0;
    const Site site = site_of(problem, cell);
    double forward[MOST_VALUES], backward[MOST_VALUES];
    clb_corrected_equilibrium(&site, 0, (double[]){u.x, u.y}, forward);
    clb_corrected_equilibrium(&site, 0, (double[]){-u.x, -u.y}, backward);
    return (forward[value] - backward[value]) / 2;
}

static double driven_term(const Problem *problem, clb_side side, Cell cell, Cell ghost, int value)
{
    return driven_part(problem, side, cell, value) + driven_part(problem, side, ghost, value);
}

static double free_stream(const Problem *problem, clb_side side, Cell ghost, int value)
{
    const Site site = site_of(problem, ghost);
    const Point u = problem->sides[side].velocity;
    double state[MOST_VALUES];
    clb_corrected_equilibrium(&site, 0, (double[]){dot(site.dual.g[0], u), dot(site.dual.g[1], u)},
                              state);
    return state[value];
}

/* What an outlet's ghost holds: the nearest cell's population, at the mirrored density. */
static void add_outlet_terms(const Problem *problem, int side, Cell cell, Cell ghost, int alpha,
                             Links *links)
{
    const Cell last = nearest_real(problem, ghost);
    const Slot source = slot_of(cell, last, alpha);
    const Site site = site_of(problem, last);
    clb_add_term(links, source, 1);
    clb_add_outflow(links, source.di, source.dj, alpha, &site, problem->sides[side].pressure);
}

/* On a skewed mesh, the equilibrium of a flow along the wall is not its own mirror image. This adds
 * the difference, which is linear in the source's mass and in its momentum along the wall. */
static void add_slant_terms(const Problem *problem, int axis, Cell cell, Cell source, int alpha,
                            Links *links)
{
    const int tangent = 1 - axis, normal_step = step_on(axis, alpha);
    const double s = lattices[LATTICE_D2Q9].temperature * site_of(problem, source).G[0][1];
    if (fabs(s) < 1e-14)
        return;
    const double per_mass = 0.5 * s * step_i[alpha] * step_j[alpha];
    const double per_momentum = s * normal_step * (step_on(tangent, alpha) ? 1 : -2);
    for (int beta = 0; beta < Q; beta++)
        clb_add_term(links, slot_of(cell, source, beta),
                     per_mass + per_momentum * step_on(tangent, beta));
    clb_add_term(links, slot_of(cell, source, Q + KEPT + tangent), per_momentum);
}

static void add_slip_terms(const Problem *problem, clb_side side, Cell cell, int alpha,
                           Links *links)
{
    const int axis = axis_of(side), beta = mirror_of(axis, alpha);
    Cell source = upstream_of(cell, alpha);
    source.at[axis] = cell.at[axis];
    const int next_side = side_beyond(problem, source, 1 - axis);
    if (next_side != NO_SIDE && problem->sides[next_side].kind == BOUNDARY_SLIP) {
        clb_add_term(links, slot_of(cell, cell, opposite_of(alpha)), 1);
        return;
    }
    if (next_side == NO_SIDE)
        clb_add_term(links, slot_of(cell, source, beta), 1);
    else
        add_outlet_terms(problem, next_side, cell, source, beta, links);
    add_slant_terms(problem, axis, cell, nearest_real(problem, source), alpha, links);
}

static void add_population_link(const Problem *problem, clb_side side, Cell cell, int alpha,
                                Links *links)
{
    const Cell ghost = upstream_of(cell, alpha);
    const Slot target = slot_of(cell, ghost, alpha);
    const bool is_normal = step_on(1 - axis_of(side), alpha) == 0;
    switch (problem->sides[side].kind) {
    case BOUNDARY_FARFIELD:
        clb_add_link(links, target, free_stream(problem, side, ghost, alpha));
        break;
    case BOUNDARY_OUTLET:
        clb_add_link(links, target, 0);
        add_outlet_terms(problem, (int)side, cell, ghost, alpha, links);
        break;
    case BOUNDARY_SLIP:
        clb_add_link(links, target, 0);
        add_slip_terms(problem, side, cell, alpha, links);
        break;
    default:
        clb_add_link(links, target,
                     driven_term(problem, side, cell, ghost, alpha) -
                         (is_normal ? problem->face_leak[side] : 0));
        clb_add_term(links, slot_of(cell, cell, opposite_of(alpha)), 1);
    }
}

/* The ghost's K or D along the side's normal. */
static void add_momentum_link(const Problem *problem, clb_side side, Cell cell, Cell ghost,
                              int value, Links *links)
{
    const BoundaryKind kind = problem->sides[side].kind;
    const Slot target = slot_of(cell, ghost, value);
    if (kind == BOUNDARY_FARFIELD) {
        clb_add_link(links, target, free_stream(problem, side, ghost, value));
        return;
    }
    clb_add_link(links, target,
                 kind == BOUNDARY_INLET ? driven_term(problem, side, cell, ghost, value) : 0);
    clb_add_term(links, slot_of(cell, cell, value), kind == BOUNDARY_OUTLET ? 1 : -1);
}

void clb_add_corrected_links(const Problem *problem, int i, int j, Links *links)
{
    const Cell cell = {{i, j}};
    for (int alpha = 1; alpha < Q; alpha++) {
        const Cell ghost = upstream_of(cell, alpha);
        const int found = side_of_ghost(problem, ghost);
        if (found == NO_SIDE)
            continue;
        const clb_side side = (clb_side)found;
        add_population_link(problem, side, cell, alpha, links);
        if (step_i[alpha] * step_j[alpha] == 0) {
            add_momentum_link(problem, side, cell, ghost, Q + KEPT + axis_of(side), links);
            add_momentum_link(problem, side, cell, ghost, Q + EXCESS + axis_of(side), links);
        }
    }
}

static double leak_per_face(const Problem *problem, clb_side side)
{
    const int faces = problem->metric.mesh->cells[1 - axis_of(side)];
    double leak = 0;
    for (int along = 0; along < faces; along++) {
        Cell cell;
        cell_by_side(problem->metric.mesh, side, along, 0, cell.at);
        for (int alpha = 1; alpha < Q; alpha++)
            if (side_of_ghost(problem, upstream_of(cell, alpha)) == (int)side)
                leak += driven_term(problem, side, cell, upstream_of(cell, alpha), alpha);
    }
    return leak / faces;
}

bool clb_prepare_sides(Problem *problem)
{
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const BoundaryKind kind = problem->sides[side].kind;
        if (problem->model != MODEL_CORRECTED || (kind != BOUNDARY_WALL && kind != BOUNDARY_INLET))
            continue;
        problem->face_velocity[side] = clb_face_velocities(problem, side);
        if (!problem->face_velocity[side])
            return false;
        if (is_sliding(&problem->sides[side]))
            problem->face_leak[side] = leak_per_face(problem, side);
    }
    return true;
}

void clb_release_sides(Problem *problem)
{
    for (int side = 0; side < SIDES; side++)
        free(problem->face_velocity[side]);
}
