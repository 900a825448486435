/* Ghosts let every face use the same flux. Past a join they are the other side's cells. Past a
 * boundary they mirror the cells inside, about the values that it imposes. */
#include "kernels/flux/grid.h"

#include <stdlib.h>

/* A cell reached from some block, with the shift that periodic sides add to its rotation. */
typedef struct {
    CellRef ref;
    Point shift;
} Walker;

static FaceRef face_ahead(CellRef ref, int axis, int way)
{
    return (FaceRef){ref.block, side_faced(ref, axis, way), ref.index};
}

/* False, and the walker stays, at a boundary. */
static bool walk(const FluxGrid *grid, Walker *walker, int axis, int way)
{
    const Domain *domain = grid->domain;
    const CellRef from = walker->ref;
    if (domain_step(domain, &walker->ref, axis, way))
        return false;
    const FaceRef face = face_ahead(from, axis, way);
    const int own_axis = axis_of(face.side);
    if (from.at[own_axis] ==
        (is_low(face.side) ? 0 : grid->blocks[from.block].cells[own_axis] - 1)) {
        const Point origin = moved(domain->motions[face_at(domain, face)->motion], (Point){0, 0});
        walker->shift =
            plus(walker->shift, rotated(from.rotation, scaled(1 / grid->problem.length, origin)));
    }
    return true;
}

static ptrdiff_t site_under(const FluxGrid *grid, Walker walker)
{
    return flux_site(grid, walker.ref.block, walker.ref.at[AXIS_I], walker.ref.at[AXIS_J]);
}

static Point as_seen(Walker walker, Point at)
{
    return plus(walker.shift, rotated(walker.ref.rotation, at));
}

static Ghost copy_of(const FluxGrid *grid, Walker walker, ptrdiff_t site)
{
    const ptrdiff_t parent = site_under(grid, walker);
    const Point rotation = walker.ref.rotation;
    grid->centres[site] = as_seen(walker, grid->centres[parent]);
    return (Ghost){.site = site,
                   .parent = parent,
                   .behind = parent,
                   .keep_p = 1,
                   .keep_chi = 1,
                   .turn = {rotation, left_of(rotation)}};
}

static Point reflected(Point a, Point normal)
{
    return minus(a, scaled(2 * dot(a, normal), normal));
}

/* The normal of the slip face that follows, `way` along the side, to whose middle `length` grows.
 * A sharp turn or another boundary gives the face's own normal, and no length. */
static Point next_normal(const FluxGrid *grid, FaceRef face, int way, double *length)
{
    const Point own = face_shape(grid->domain, face).normal;
    CellRef ref = ref_at(face.block, face.cell);
    const Face *next = domain_follow(grid->domain, &ref, face.side, way);
    if (!next || !is_slip(&grid->problem.boundaries[next->boundary]))
        return own;
    const FaceShape shape =
        face_shape(grid->domain, face_ahead(ref, axis_of(face.side), outward_of(face.side)));
    const Point normal = rotated(ref.rotation, shape.normal);
    if (dot(normal, own) < cos(M_PI / 6))
        return own;
    *length += (shape.length + face_shape(grid->domain, face).length) / 2;
    return normal;
}

double flux_slip_curvature(const FluxGrid *grid, FaceRef face)
{
    double length = 0;
    const Point ahead = next_normal(grid, face, 1, &length);
    const Point behind = next_normal(grid, face, -1, &length);
    const double turn = dot(minus(ahead, behind), unit(face_shape(grid->domain, face).edge));
    return fabs(turn) > 1e-9 ? turn * grid->problem.length / length : 0;
}

/* Without shear, the speed along a curved side goes with the distance from its centre of curvature.
 * `lean` is the cell's height times the curvature. */
static Point slipped(Point u, Point normal, double lean)
{
    const Point across = scaled(dot(u, normal), normal);
    lean = fmin(fmax(lean, -0.3), 0.3);
    return minus(scaled((1 - lean) / (1 + lean), minus(u, across)), across);
}

static void fix_velocity(Ghost *ghost, double keep)
{
    ghost->give_u = scaled(1 - keep, ghost->turn[0]);
    ghost->turn[0] = scaled(keep, ghost->turn[0]);
    ghost->turn[1] = scaled(keep, ghost->turn[1]);
}

/* The ghost `depth` cells past the boundary that the walker faces, counted from 0. */
static Ghost image_of(const FluxGrid *grid, Walker walker, int axis, int way, int depth,
                      ptrdiff_t site)
{
    const FaceRef face = face_ahead(walker.ref, axis, way);
    const Boundary *boundary = flux_boundary(grid, face);
    const FaceShape shape = face_shape(grid->domain, face);
    const Point normal = rotated(walker.ref.rotation, shape.normal);
    const Point middle = as_seen(walker, scaled(1 / grid->problem.length, shape.middle));
    Walker inner = walker;
    walk(grid, &inner, axis, -way);
    const bool is_far = is_far_field(boundary);

    Ghost ghost = copy_of(grid, depth && !is_far ? inner : walker, site);
    ghost.face = flux_value(grid, face) - grid->values;
    const Point offset = minus(grid->centres[site], middle);
    grid->centres[site] =
        is_slip(boundary) ? plus(middle, reflected(offset, normal)) : minus(middle, offset);

    if (is_far && dot(flux_value(grid, face)->velocity, shape.normal) > 1e-9) {
        fix_velocity(&ghost, 0);
        ghost.keep_chi = 0, ghost.give_chi = 1;
    } else if (lets_fluid_out(boundary)) {
        ghost.keep_p = is_far ? 0 : -1, ghost.give_p = 1 - ghost.keep_p;
    } else {
        /* A mirrored pressure would make the force on a wall only first order. */
        ghost.behind = site_under(grid, depth ? walker : inner);
        ghost.keep_p = depth ? -2 : 2, ghost.next_p = 1 - ghost.keep_p;
        if (is_slip(boundary)) {
            const double lean = dot(offset, normal) * flux_slip_curvature(grid, face);
            ghost.turn[0] = slipped(ghost.turn[0], normal, lean);
            ghost.turn[1] = slipped(ghost.turn[1], normal, lean);
        } else {
            fix_velocity(&ghost, -1);
            ghost.keep_chi = -1, ghost.give_chi = 2;
        }
    }
    return ghost;
}

static Ghost ghost_past(const FluxGrid *grid, Walker walker, int axis, int way, int depth,
                        ptrdiff_t site)
{
    for (; depth >= 0; depth--)
        if (!walk(grid, &walker, axis, way))
            return image_of(grid, walker, axis, way, depth, site);
    return copy_of(grid, walker, site);
}

/* Only gradients read it, and they allow for where it lies. So between two boundaries it may be
 * the corner's own cell. */
static Ghost corner_ghost(const FluxGrid *grid, int block, const int way[AXES])
{
    const int *cells = grid->blocks[block].cells;
    const int i = way[AXIS_I] < 0 ? 0 : cells[AXIS_I] - 1;
    const int j = way[AXIS_J] < 0 ? 0 : cells[AXIS_J] - 1;
    const ptrdiff_t site = flux_site(grid, block, i + way[AXIS_I], j + way[AXIS_J]);
    Walker walker = {.ref = cell_ref(block, i, j)};
    for (int axis = 0; axis < AXES; axis++)
        if (walk(grid, &walker, axis, way[axis]))
            return ghost_past(grid, walker, 1 - axis, way[1 - axis], 0, site);
    return copy_of(grid, walker, site);
}

bool flux_plan_ghosts(FluxGrid *grid)
{
    const Domain *domain = grid->domain;
    Ghost *next = grid->ghosts =
        calloc(2 * (size_t)domain->face_count + 4 * (size_t)domain->count, sizeof(Ghost));
    if (!next)
        return false;
    FOR_FACES (face, domain->sides) {
        const int axis = axis_of(face.side), way = outward_of(face.side);
        const ptrdiff_t step = way * grid->blocks[face.block].stride[axis];
        for (int depth = 0; depth < 2; depth++)
            *next++ = ghost_past(grid, (Walker){.ref = ref_at(face.block, face.cell)}, axis, way,
                                 depth, site_behind(grid, face) + (1 + depth) * step);
    }
    for (int k = 0; k < 4 * domain->count; k++)
        *next++ = corner_ghost(grid, k / 4, (int[]){k & 1 ? 1 : -1, k & 2 ? 1 : -1});
    grid->ghost_count = next - grid->ghosts;
    return true;
}

void flux_fill_ghosts(const FluxGrid *grid, double *field)
{
    double *p = field + FLUX_P * grid->sites, *chi = field + FLUX_CHI * grid->sites;
    double *u = field + FLUX_U * grid->sites, *v = field + FLUX_V * grid->sites;
    for (const Ghost *g = grid->ghosts; g < grid->ghosts + grid->ghost_count; g++) {
        const FaceValue *given = &grid->values[g->face];
        const Point velocity =
            plus(plus(scaled(u[g->parent], g->turn[0]), scaled(v[g->parent], g->turn[1])),
                 rotated(g->give_u, given->velocity));
        p[g->site] =
            g->keep_p * p[g->parent] + g->next_p * p[g->behind] + g->give_p * given->pressure;
        u[g->site] = velocity.x;
        v[g->site] = velocity.y;
        chi[g->site] = g->keep_chi * chi[g->parent] + g->give_chi * given->chi;
    }
}
