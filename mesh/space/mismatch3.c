/* Faces that were meant to meet and do not would otherwise pass for boundaries. Each free patch is
 * judged by a lattice of its faces, so that the time stays near linear. */
#include "mesh/space/mismatch3.h"

#include "base/error.h"
#include "mesh/crossing.h"
#include "mesh/ranges.h"
#include "mesh/space/quality3.h"

#include <stdlib.h>

static bool is_collapsed(const void *domain, FaceRef face)
{
    return face_is_collapsed(domain, face);
}

static void find_collapse(const Domain *domain, clb_mesh *mesh)
{
    const FacePatches left = {mesh->free_patches, mesh->free_count};
    FOR_FACES (face, left)
        if (face_is_collapsed(domain, face)) {
            error_explain(
                &mesh->mismatch,
                "'%s' is collapsed to a line or a point near %s, as on a polar axis. "
                "Every face needs an area: put a block along the axis, as kind = pipe does.",
                patch_text(true, patch_grown(domain, face, is_collapsed, domain)).text,
                vertex_text(&mesh->blocks[face.block], corner_of(face, 0)).text);
            return;
        }
}

/* Number n of a lattice of `each` by `each` faces, which includes the patch's corners. */
static FaceRef sampled(FacePatch patch, int each, int n)
{
    FaceRef face = first_face_of(patch);
    for (int which = 0; which < 2; which++) {
        const int axis = tangent_axis(patch.side, which), step = which ? n % each : n / each;
        face.cell.at[axis] +=
            (int)lround((box_extent(patch.cells, axis) - 1.0) * step / (each - 1));
    }
    return face;
}

/* What lies against one free face. */
typedef struct {
    const Domain *domain;
    FaceRef face, facing;
    FaceShape3 shape;
    double gap; /* negative where they overlap */
    bool found, is_alike;
} Surroundings;

static bool is_abreast(const FaceShape3 *shape, Vec3 at)
{
    const int round[] = {0, 1, 3, 2, 0};
    double least = INFINITY, most = -INFINITY;
    for (int n = 0; n < 4; n++) {
        const Vec3 from = shape->corners[round[n]],
                   edge = vec3_minus(shape->corners[round[n + 1]], from);
        const double side = vec3_triple(shape->normal, edge, vec3_minus(at, from)) / shape->area;
        least = fmin(least, side), most = fmax(most, side);
    }
    return least > -0.01 || most < 0.01;
}

static void look_at(void *context, ptrdiff_t label)
{
    Surroundings *near = context;
    const Domain *domain = near->domain;
    if (near->found || domain->faces[label].boundary == JOINED)
        return;
    const FaceRef other = face_labelled(domain, label);
    if (other.block == near->face.block)
        return;
    const FaceShape3 shape = face_shape3(domain, other);
    const Vec3 offset = vec3_minus(shape.middle, near->shape.middle);
    const double gap = vec3_dot(offset, shape.normal);
    if (!(vec3_dot(shape.normal, near->shape.normal) < -0.9) ||
        !is_abreast(&shape, near->shape.middle) ||
        !(fabs(gap) < 0.5 * fmin(face_size(domain, other), face_size(domain, near->face))))
        return;
    near->found = true, near->facing = other, near->gap = gap;
    near->is_alike = vec3_norm(vec3_cross(offset, shape.normal)) < 0.05 * sqrt(shape.area) &&
                     fabs(shape.area / near->shape.area - 1) < 0.1;
}

static clb_text free_patch_at(const clb_mesh *mesh, FaceRef face)
{
    int k = 0;
    while (k + 1 < mesh->free_count && !patch_holds(mesh->free_patches[k], face))
        k++;
    return patch_text(true, mesh->free_patches[k]);
}

/* The two surfaces of a thin tail face each other too, but not over most of a patch. */
static void find_facing(const FaceTree *tree, clb_mesh *mesh, FacePatch patch)
{
    enum { EACH = 6 };
    Surroundings widest = {0};
    int facing = 0;
    bool are_alike = true;
    for (int n = 0; n < EACH * EACH; n++) {
        const FaceRef face = sampled(patch, EACH, n);
        Surroundings near = {tree->domain, face, .shape = face_shape3(tree->domain, face)};
        const double reach = 2 * vec3_distance(near.shape.corners[0], near.shape.corners[3]);
        tree_visit3(tree->nodes, tree->count, near.shape.middle, reach, look_at, &near);
        if (!near.found || (mesh_part_at(mesh, face) >= 0 && mesh_part_at(mesh, near.facing) >= 0))
            continue;
        facing++;
        are_alike &= near.is_alike;
        if (!widest.found || fabs(near.gap) > fabs(widest.gap))
            widest = near;
    }
    if (2 * facing <= EACH * EACH)
        return;
    const clb_text first = patch_text(true, patch), second = free_patch_at(mesh, widest.facing);
    const clb_text place = vertex_text(&mesh->blocks[patch.block], corner_of(widest.face, 0));
    if (are_alike)
        error_explain(
            &mesh->mismatch,
            "'%s' and '%s' nearly meet, but %s by %.3g near %s. Make their vertices coincide.",
            first.text, second.text, widest.gap < 0 ? "overlap" : "miss", fabs(widest.gap),
            place.text);
    else
        error_explain(&mesh->mismatch,
                      "'%s' and '%s' meet with different spacing, near %s. Blocks must meet vertex "
                      "for vertex.",
                      first.text, second.text, place.text);
}

/* Seen along x, whether an edge crosses the half line from the origin toward +y. Its ends may come
 * in either order, so two triangles that share it always agree. */
static bool passes_over(Vec3 a, Vec3 b)
{
    if ((a.z > 0) == (b.z > 0))
        return false;
    return a.z > 0 ? b.y * a.z > a.y * b.z : a.y * b.z > b.y * a.z;
}

/* Whether the ray from `at` along +x crosses a face, as four triangles round its middle, an odd
 * number of times. */
static bool is_pierced(const Block *block, FaceRef face, Vec3 at)
{
    const int round[] = {0, 1, 3, 2};
    Vec3 corners[4];
    int above = 0;
    for (int n = 0; n < 4; n++) {
        corners[n] = vec3_minus(*point_at(block, corner_of(face, round[n])), at);
        above += corners[n].z > 0;
    }
    const Vec3 middle =
        vec3_midway(vec3_midway(corners[0], corners[2]), vec3_midway(corners[1], corners[3]));
    bool is_odd = false;
    for (int n = 0; n < 4 && above % 4; n++) {
        const Vec3 a = corners[n], b = corners[(n + 1) % 4];
        const Vec3 normal = vec3_cross(vec3_minus(a, middle), vec3_minus(b, middle));
        if (passes_over(a, b) ^ passes_over(b, middle) ^ passes_over(middle, a))
            is_odd ^= vec3_dot(normal, middle) * normal.x > 0;
    }
    return is_odd;
}

typedef struct {
    Vec3 low, high;
} Bounds;

static FacePatches sides_of_block(const Domain *domain, int block)
{
    return (FacePatches){domain->sides.all + (ptrdiff_t)block * MOST_SIDES, MOST_SIDES};
}

static Bounds bounds_of(const Domain *domain, int block)
{
    Box flat = empty_box(), heights = empty_box();
    const FacePatches sides = sides_of_block(domain, block);
    FOR_FACES (face, sides) {
        const Vec3 at = *point_at(&domain->zones[block].block, corner_of(face, 0));
        flat = including(flat, (Point){at.x, at.y});
        heights = including(heights, (Point){at.z, 0});
    }
    return (Bounds){{flat.low.x, flat.low.y, heights.low.x},
                    {flat.high.x, flat.high.y, heights.high.x}};
}

/* `work` counts the faces that it looks at. */
static bool block_holds(const Domain *domain, const Bounds *bounds, int block, Vec3 at,
                        double *work)
{
    ++*work;
    for (int axis = 0; axis < INDICES; axis++)
        if (vec3_along(at, axis) < vec3_along(bounds[block].low, axis) ||
            vec3_along(at, axis) > vec3_along(bounds[block].high, axis))
            return false;
    const FacePatches sides = sides_of_block(domain, block);
    bool is_inside = false;
    FOR_FACES (face, sides)
        is_inside ^= is_pierced(&domain->zones[block].block, face, at);
    *work += faces_in(sides);
    return is_inside;
}

/* Whether the middle of the cell behind a face lies in another block as well as in its own. */
static void find_overlap(const Domain *domain, const Bounds *bounds, clb_mesh *mesh, FaceRef face,
                         double *work)
{
    const FaceRef opposite = {face.block, side_at(axis_of(face.side), !is_low(face.side)),
                              face.cell};
    const Vec3 at =
        vec3_midway(face_shape3(domain, face).middle, face_shape3(domain, opposite).middle);
    for (int b = 0; b < domain->count && !*mesh->mismatch.message; b++)
        if (b != face.block && block_holds(domain, bounds, b, at, work) &&
            block_holds(domain, bounds, face.block, at, work))
            error_explain(&mesh->mismatch,
                          "'%s' overlaps block %d near (%g, %g, %g). Blocks must abut: overset "
                          "grids are not supported.",
                          free_patch_at(mesh, face).text, b + 1, at.x, at.y, at.z);
}

bool find_mismatch3(const FaceTree *tree, clb_mesh *mesh)
{
    const Domain *domain = tree->domain;
    const char *found = mesh->mismatch.message;
    find_collapse(domain, mesh);
    if (mesh->block_count == 1)
        return true;
    for (int k = 0; k < mesh->free_count && !*found; k++)
        find_facing(tree, mesh, mesh->free_patches[k]);
    Bounds *bounds = calloc((size_t)domain->count, sizeof *bounds);
    if (!bounds)
        return false;
    for (int b = 0; b < domain->count; b++)
        bounds[b] = bounds_of(domain, b);
    /* The middles of all patches come first, then their corners, and then their edges. */
    const int order[] = {4, 0, 8, 2, 6, 1, 3, 5, 7};
    const double most_work = 1e5 + 20 * (double)domain->face_count;
    double work = 0;
    for (int n = 0; n < COUNT(order); n++)
        for (int k = 0; k < mesh->free_count && !*found && work < most_work; k++)
            find_overlap(domain, bounds, mesh, sampled(mesh->free_patches[k], 3, order[n]), &work);
    free(bounds);
    return true;
}
