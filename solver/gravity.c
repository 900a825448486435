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

/* The same in 3D: g . (m(x) - x) must be 0 for every motion m, so each takes out of g the
 * directions in which it turns and shifts. */
static Vec3 part_held_in_3d(const Domain *domain, Vec3 acceleration)
{
    static const Vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    Vec3 taken[INDICES], held = acceleration;
    int count = 0;
    for (const Motion3 *m = domain->motions3; m < domain->motions3 + domain->motion_count; m++)
        for (int k = 0; k <= INDICES && count < INDICES; k++) {
            Vec3 way = k < INDICES ? vec3_minus(rotated3(m->rotation, axes[k]), axes[k])
                                   : vec3_minus(m->to, m->from);
            const double least = 1e-6 * (k < INDICES ? 1 : vec3_norm(way));
            for (int n = 0; n < count; n++)
                way = vec3_minus(way, vec3_scaled(vec3_dot(way, taken[n]), taken[n]));
            if (!(vec3_norm(way) > least))
                continue;
            way = taken[count++] = vec3_unit(way);
            held = vec3_minus(held, vec3_scaled(vec3_dot(held, way), way));
        }
    return vec3_norm(held) > 1e-9 * vec3_norm(acceleration) ? held : (Vec3){0};
}

/* By the pyramids between the origin and the same faces. Collective. */
static Vec3 centroid_in_3d(const Domain *domain)
{
    double sums[4] = {0};
    FOR_FACES (at, domain->sides) {
        if (!owns_row(domain, at.block, at.cell.at[AXIS_I]))
            continue;
        const SurfaceFace face = surface_face(domain, at);
        const double pyramid = -vec3_dot(face.middle, face.normal) * face.area / 3;
        put_vector(sums, vec3_plus(get_vector(sums, 3), vec3_scaled(0.75 * pyramid, face.middle)),
                   3);
        sums[3] += pyramid;
    }
    clb_team_combine(team_of(domain), CLB_SUM, sums, COUNT(sums));
    return vec3_scaled(1 / sums[3], get_vector(sums, 3));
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

static bool has_corner_at(const Surface *surface, int corners, Vec3 at)
{
    for (const SurfaceFace *face = surface->faces; face < surface->faces + surface->count; face++) {
        const double reach = 1e-6 * vec3_norm(vec3_minus(face->corners[1], face->corners[0]));
        for (int k = 0; k < corners; k++)
            if (vec3_norm(vec3_minus(face->corners[k], at)) <= reach)
                return true;
    }
    return false;
}

/* Boundaries meet only along the rims of their patches. */
static bool touch(const clb_solver *solver, int one, int other)
{
    const FacePatches patches = patches_of(solver, one);
    const SurfaceFace *face = solver->surfaces[one].faces;
    const int axes = solver->info.dimensions, corners = 2 * (axes - 1);
    for (const FacePatch *patch = patches.all; patch < patches.all + patches.count; patch++)
        FOR_BOX (cell, patch->cells) {
            bool is_on_rim = false;
            for (int m = 0; m < axes; m++)
                is_on_rim |=
                    m != axis_of(patch->side) && (cell.at[m] == patch->cells.begin.at[m] ||
                                                  cell.at[m] == patch->cells.end.at[m] - 1);
            for (int k = 0; k < corners && is_on_rim; k++)
                if (has_corner_at(&solver->surfaces[other], corners, face->corners[k]))
                    return true;
            face++;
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

static Vec3 centroid_of_opening(const clb_solver *solver, Opening opening)
{
    Vec3 moment = {0};
    double area = 0;
    for (const int *outlet = opening.outlets; outlet < opening.outlets + opening.count; outlet++) {
        const Surface *surface = &solver->surfaces[*outlet];
        for (const SurfaceFace *face = surface->faces; face < surface->faces + surface->count;
             face++) {
            moment = vec3_plus(moment, vec3_scaled(face->area, face->middle));
            area += face->area;
        }
    }
    return vec3_scaled(1 / area, moment);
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

static Vec3 part_held(const Domain *domain, Vec3 acceleration)
{
    return domain->is_3d
               ? part_held_in_3d(domain, acceleration)
               : vec3_of(part_held_by_pressure(domain, (Point){acceleration.x, acceleration.y}));
}

bool gravity_separate(clb_solver *solver, Boundary *boundaries)
{
    const int count = solver->problem.boundary_count;
    const Domain *domain = solver->domain;
    solver_set_gravity(solver, part_held(domain, setup_acceleration(solver->setup)));
    for (int m = 0; m < INDICES; m++)
        solver->driver.held[m] = part_held(domain, (Vec3){m == 0, m == 1, m == 2});
    if (vec3_norm(gravity_of(solver)) == 0 && !solver->setup->acceleration_function)
        return true;
    Vec3 *middles = calloc((size_t)count, sizeof *middles), sum = {0};
    Opening done = {calloc((size_t)count, sizeof(int)), 0};
    const bool has_memory = middles && done.outlets;
    int openings = 0;
    for (int k = 0; k < count && has_memory; k++) {
        if (!is_outlet(&boundaries[k]) || is_in(done, k))
            continue;
        Opening opening = {done.outlets + done.count, 1};
        *opening.outlets = k;
        complete_opening(solver, boundaries, &opening);
        const Vec3 middle = centroid_of_opening(solver, opening);
        for (int n = 0; n < opening.count; n++)
            middles[opening.outlets[n]] = middle;
        sum = vec3_plus(sum, middle);
        openings++;
        done.count += opening.count;
    }
    solver->gravity_origin = openings        ? vec3_scaled(1.0 / openings, sum)
                             : domain->is_3d ? centroid_in_3d(domain)
                                             : vec3_of(centroid_of_fluid(domain));
    for (const int *outlet = done.outlets; outlet < done.outlets + done.count; outlet++) {
        boundaries[*outlet].pressure -= hydrostatic_pressure(solver, middles[*outlet]);
        boundaries[*outlet].opening = middles[*outlet];
        boundaries[*outlet].gravity_origin = solver->gravity_origin;
    }
    free(middles);
    free(done.outlets);
    return has_memory;
}

void solver_set_gravity(clb_solver *solver, Vec3 gravity)
{
    solver->info.gravity = (Point){gravity.x, gravity.y};
    solver->info.gravity_z = gravity.z;
}

double clb_hydrostatic_pressure(const clb_solver *solver, clb_point at)
{
    return is_3d(solver) ? 0 : hydrostatic_pressure(solver, vec3_of(at));
}

double clb_hydrostatic_pressure_at(const clb_solver *solver, const double at[3])
{
    return hydrostatic_pressure(solver, get_vector(at, 3));
}
