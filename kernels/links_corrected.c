/* The boundaries of scheme `corrected`, as docs/method.md gives them. */
#include "kernels/links_corrected.h"

#include <stdlib.h>

static int claim_on_corner(const Boundary *side)
{
    static const int claims[] = {[CLB_WALL] = 5, [CLB_INLET] = 3,  [CLB_FARFIELD] = 2,
                                 [CLB_SLIP] = 1, [CLB_OUTLET] = 0, [CLB_PERIODIC] = 0};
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
    corrected_equilibrium(&site, problem->fluid.damped, 0, (double[]){u.x, u.y}, forward);
    corrected_equilibrium(&site, problem->fluid.damped, 0, (double[]){-u.x, -u.y}, backward);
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
    corrected_equilibrium(&site, problem->fluid.damped, 0,
                          (double[]){dot(site.dual.g[0], u), dot(site.dual.g[1], u)}, state);
    return state[value];
}

/* The nearest cell's population, at the mirrored density. */
void links_add_outlet_terms(const Problem *problem, clb_side side, Cell cell, Cell ghost, int alpha,
                            Links *links)
{
    const Cell last = nearest_real(problem, ghost);
    const Slot source = slot_of(cell, last, alpha);
    const Site site = site_of(problem, last);
    links_add_term(links, source, 1);
    links_add_outflow(links, source.di, source.dj, alpha, &site, problem->fluid.damped,
                      problem->sides[side].pressure);
}

static void add_population_link(const Problem *problem, clb_side side, Cell cell, int alpha,
                                Links *links)
{
    const Cell ghost = upstream_of(cell, alpha);
    const Slot target = slot_of(cell, ghost, alpha);
    const bool is_normal = step_on(1 - axis_of(side), alpha) == 0;
    switch (problem->sides[side].kind) {
    case CLB_FARFIELD:
        links_add(links, target, free_stream(problem, side, ghost, alpha));
        break;
    case CLB_OUTLET:
        links_add(links, target, 0);
        links_add_outlet_terms(problem, side, cell, ghost, alpha, links);
        break;
    case CLB_SLIP:
        links_add(links, target, 0);
        links_add_slip_terms(problem, side, cell, alpha, links);
        break;
    default:
        links_add(links, target,
                  driven_term(problem, side, cell, ghost, alpha) -
                      (is_normal ? problem->face_leak[side] : 0));
        links_add_term(links, slot_of(cell, cell, opposite_of(alpha)), 1);
    }
}

/* The ghost's K or D along the side's normal. */
static void add_momentum_link(const Problem *problem, clb_side side, Cell cell, Cell ghost,
                              int value, Links *links)
{
    const clb_boundary_kind kind = problem->sides[side].kind;
    const Slot target = slot_of(cell, ghost, value);
    if (kind == CLB_FARFIELD) {
        links_add(links, target, free_stream(problem, side, ghost, value));
        return;
    }
    const bool driven = kind == CLB_INLET || kind == CLB_WALL;
    links_add(links, target, driven ? driven_term(problem, side, cell, ghost, value) : 0);
    links_add_term(links, slot_of(cell, cell, value), kind == CLB_OUTLET ? 1 : -1);
    if (kind == CLB_SLIP)
        links_add_slip_kept(problem, side, cell, value < Q + EXCESS ? 2 : -2, links);
}

/* Gives the ghost's outgoing population the value that makes the damped form's second difference
 * vanish. It reads the ghost's incoming one, so it must follow that link. */
static void add_smooth_link(const Problem *problem, Cell cell, int incoming, Links *links)
{
    const int outgoing = opposite_of(incoming);
    const Cell ghost = upstream_of(cell, incoming), inner = upstream_of(cell, outgoing);
    const bool between_ghosts = side_of_ghost(problem, inner) != NO_SIDE;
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
    for (int alpha = 1; alpha < Q; alpha++) {
        const Cell ghost = upstream_of(cell, alpha);
        const int found = side_of_ghost(problem, ghost);
        if (found == NO_SIDE)
            continue;
        const clb_side side = (clb_side)found;
        add_population_link(problem, side, cell, alpha, links);
        if (problem->fluid.damped)
            add_smooth_link(problem, cell, alpha, links);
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
        Cell cell, ghost;
        cell_by_side(problem->metric.mesh, side, along, 0, cell.at);
        cell_by_side(problem->metric.mesh, side, along, -1, ghost.at);
        leak += (is_low(side) ? 0.5 : -0.5) *
                driven_term(problem, side, cell, ghost, Q + KEPT + axis_of(side));
        for (int alpha = 1; alpha < Q; alpha++)
            if (side_of_ghost(problem, upstream_of(cell, alpha)) == (int)side)
                leak += driven_term(problem, side, cell, upstream_of(cell, alpha), alpha);
    }
    return leak / faces;
}

bool problem_prepare_sides(Problem *problem)
{
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        const clb_boundary_kind kind = problem->sides[side].kind;
        if (problem->model != MODEL_CORRECTED || (kind != CLB_WALL && kind != CLB_INLET))
            continue;
        problem->face_velocity[side] = problem_face_velocities(problem, side);
        if (!problem->face_velocity[side])
            return false;
        if (is_sliding(&problem->sides[side]))
            problem->face_leak[side] = leak_per_face(problem, side);
    }
    return true;
}

void problem_release_sides(Problem *problem)
{
    for (int side = 0; side < SIDES; side++)
        free(problem->face_velocity[side]);
}
