/* In a fluid of one density, a uniform acceleration g is the gradient of the pressure rho g.x, and
 * so moves nothing. The lattice would have to be compressed to hold that pressure, which spoils the
 * flow. So it is left out of the state, and added to whatever is read. */
#include "solver/solver.h"

#include <stdlib.h>

/* A pressure cannot grow along a period, so that part of the acceleration stays a force. */
static Point part_held_by_pressure(const Domain *domain, Point acceleration)
{
    Point period = {0, 0};
    for (const Motion *m = domain->motions; m < domain->motions + domain->motion_count; m++) {
        const Point shift = minus(m->to, m->from);
        if (!is_translation(*m) || fabs(cross(period, shift)) > 1e-6 * norm(shift))
            return (Point){0, 0};
        if (norm(shift) > 0)
            period = unit(shift);
    }
    const Point held = minus(acceleration, scaled(dot(acceleration, period), period));
    return norm(held) > 1e-9 * norm(acceleration) ? held : (Point){0, 0};
}

/* By the triangles between a point and each face of every block's sides. */
static Point centroid_of_fluid(const Domain *domain)
{
    const Point apex = vertex_by_side(&domain->zones->block, CLB_IMIN, 0, 0);
    Point moment = {0, 0};
    double area = 0;
    FOR_FACES (at, domain->sides) {
        const FaceShape face = face_shape(domain, at);
        const Point middle = plus(minus(face.from, apex), scaled(0.5, face.edge));
        const double triangle = -dot(middle, face.normal) * face.length / 2;
        area += triangle;
        moment = plus(moment, scaled(2.0 / 3 * triangle, middle));
    }
    return plus(apex, scaled(1 / area, moment));
}

static Point end_of(const clb_solver *solver, FacePatch patch, bool last)
{
    return vertex_by_side(&solver->domain->zones[patch.block].block, patch.side,
                          (last ? patch.cells.end : patch.cells.begin).at[tangent_of(patch.side)],
                          0);
}

static bool touch(const clb_solver *solver, int one, int other)
{
    const FacePatches a = patches_of(solver, one), b = patches_of(solver, other);
    for (int m = 0; m < 2 * a.count; m++)
        for (int n = 0; n < 2 * b.count; n++) {
            const Point end = end_of(solver, a.all[m / 2], m % 2);
            if (norm(minus(end, end_of(solver, b.all[n / 2], n % 2))) <=
                1e-6 * norm(minus(end, end_of(solver, a.all[m / 2], !(m % 2)))))
                return true;
        }
    return false;
}

/* Outlets that touch and have one pressure are one opening, however it is named in pieces. */
typedef struct {
    int *outlets, count;
} Opening;

static bool is_in(Opening opening, int outlet)
{
    for (int k = 0; k < opening.count; k++)
        if (opening.outlets[k] == outlet)
            return true;
    return false;
}

static Point centroid_of_opening(const clb_solver *solver, Opening opening)
{
    Point moment = {0, 0};
    double length = 0;
    for (const int *outlet = opening.outlets; outlet < opening.outlets + opening.count; outlet++)
        FOR_FACES (at, patches_of(solver, *outlet)) {
            const FaceShape face = face_shape(solver->domain, at);
            moment = plus(moment, scaled(face.length, face.middle));
            length += face.length;
        }
    return scaled(1 / length, moment);
}

/* Adds to its one outlet all that belong with it. */
static void complete_opening(const clb_solver *solver, const Boundary *boundaries, Opening *opening)
{
    for (int member = 0; member < opening->count; member++)
        for (int k = 0; k < solver->problem.boundary_count; k++)
            if (is_outlet(&boundaries[k]) && !is_in(*opening, k) &&
                boundaries[k].pressure == boundaries[*opening->outlets].pressure &&
                touch(solver, opening->outlets[member], k))
                opening->outlets[opening->count++] = k;
}

bool gravity_separate(clb_solver *solver, Boundary *boundaries)
{
    const int count = solver->problem.boundary_count;
    solver->info.gravity = part_held_by_pressure(solver->domain, solver->setup->acceleration);
    if (norm(solver->info.gravity) == 0)
        return true;
    Point *middles = calloc((size_t)count, sizeof *middles), sum = {0, 0};
    Opening done = {calloc((size_t)count, sizeof(int)), 0};
    const bool has_memory = middles && done.outlets;
    int openings = 0;
    for (int k = 0; k < count && has_memory; k++) {
        if (!is_outlet(&boundaries[k]) || is_in(done, k))
            continue;
        Opening opening = {done.outlets + done.count, 1};
        *opening.outlets = k;
        complete_opening(solver, boundaries, &opening);
        const Point middle = centroid_of_opening(solver, opening);
        for (int n = 0; n < opening.count; n++)
            middles[opening.outlets[n]] = middle;
        sum = plus(sum, middle);
        openings++;
        done.count += opening.count;
    }
    solver->gravity_origin =
        openings ? scaled(1.0 / openings, sum) : centroid_of_fluid(solver->domain);
    for (const int *outlet = done.outlets; outlet < done.outlets + done.count; outlet++)
        boundaries[*outlet].pressure -= clb_hydrostatic_pressure(solver, middles[*outlet]);
    free(middles);
    free(done.outlets);
    return has_memory;
}

double clb_hydrostatic_pressure(const clb_solver *solver, clb_point at)
{
    return solver->setup->density * dot(solver->info.gravity, minus(at, solver->gravity_origin));
}
