#include "mesh/space/face_tree.h"

#include <stdlib.h>

static bool is_wanted(const Face *face, const int *wanted)
{
    return !wanted || (face->boundary >= 0 && wanted[face->boundary]);
}

bool face_tree_build(FaceTree *tree, const Domain *domain, const int *wanted)
{
    size_t count = 1;
    for (ptrdiff_t k = 0; k < domain->face_count; k++)
        count += is_wanted(domain->faces + k, wanted);
    *tree = (FaceTree){domain, malloc(count * sizeof(TreeNode)), 0};
    if (!tree->nodes)
        return false;
    FOR_FACES (face, domain->sides)
        if (is_wanted(face_at(domain, face), wanted))
            tree->nodes[tree->count++] =
                tree_node3(face_shape3(domain, face).middle, label_of(domain, face));
    tree_build(tree->nodes, tree->count);
    return true;
}

FaceRef face_labelled(const Domain *domain, ptrdiff_t label)
{
    const Face *face = domain->faces + label;
    int low = 0;
    for (int high = domain->sides.count; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(domain->zones[middle / MOST_SIDES].faces[middle % MOST_SIDES] <= face ? &low : &high) =
            middle;
    }
    const FacePatch *side = &domain->sides.all[low];
    return (FaceRef){side->block, side->side,
                     box_cell(side->cells, face - domain->zones[side->block].faces[side->side])};
}

double face_size(const Domain *domain, FaceRef face)
{
    const Block *block = &domain->zones[face.block].block;
    const int next[4] = {1, 3, 0, 2}; /* round the face */
    double least = INFINITY;
    for (int corner = 0; corner < 4; corner++) {
        const Index vertex = corner_of(face, corner);
        const Index ends[2] = {corner_of(face, next[corner]),
                               index_moved(vertex, axis_of(face.side), -outward_of(face.side))};
        for (int k = 0; k < 2; k++) {
            const Vec3 edge = vec3_minus(*point_at(block, ends[k]), *point_at(block, vertex));
            least = vec3_dot(edge, edge) < least ? vec3_dot(edge, edge) : least;
        }
    }
    return sqrt(least);
}

/* A hundredth of a cell, or more where six digits cannot place a vertex so well. */
static double tolerance_of(const Domain *domain, FaceRef face, Vec3 at)
{
    const double size = face_size(domain, face);
    const double rounding = 1e-5 * (fabs(at.x) + fabs(at.y) + fabs(at.z));
    return fmax(0.01 * size, fmin(rounding, 0.25 * size));
}

typedef struct {
    const Domain *domain;
    FaceRef face;
    FaceShape3 shape; /* after the motion */
    double tolerance;
    FaceMatch *match;
    bool found;
} Search;

/* The bits of `symmetry` reverse our two tangent axes, and then swap them. */
static bool corners_meet(const Search *search, const FaceShape3 *other, int symmetry,
                         double tolerance)
{
    for (int corner = 0; corner < 4; corner++) {
        const int flipped = (corner ^ symmetry) & 3;
        const int image = symmetry & 4 ? flipped / 2 + flipped % 2 * 2 : flipped;
        const Vec3 miss = vec3_minus(search->shape.corners[corner], other->corners[image]);
        if (!(vec3_dot(miss, miss) <= tolerance * tolerance))
            return false;
    }
    return true;
}

static Orientation orientation_between(clb_side side, clb_side other, int symmetry)
{
    Orientation across = same_orientation();
    across.axis[axis_of(side)] = axis_of(other);
    across.sign[axis_of(side)] = -outward_of(side) * outward_of(other);
    for (int which = 0; which < 2; which++) {
        across.axis[tangent_axis(side, which)] =
            tangent_axis(other, symmetry & 4 ? 1 - which : which);
        across.sign[tangent_axis(side, which)] = symmetry >> which & 1 ? -1 : 1;
    }
    return across;
}

static void try_match(void *context, ptrdiff_t label)
{
    Search *search = context;
    const Domain *domain = search->domain;
    if (search->found || domain->faces[label].boundary == JOINED ||
        label == label_of(domain, search->face))
        return;
    const FaceRef other = face_labelled(domain, label);
    const FaceShape3 shape = face_shape3(domain, other);
    if (!(vec3_dot(shape.normal, search->shape.normal) < 0))
        return;
    const double tolerance = fmin(search->tolerance, tolerance_of(domain, other, shape.middle));
    for (int symmetry = 0; symmetry < 8 && !search->found; symmetry++)
        if ((search->found = corners_meet(search, &shape, symmetry, tolerance)))
            *search->match =
                (FaceMatch){other, orientation_between(search->face.side, other.side, symmetry)};
}

bool face_tree_match(const FaceTree *tree, FaceRef face, Motion3 motion, FaceMatch *match)
{
    Search search = {tree->domain, face, face_shape3(tree->domain, face), .match = match};
    FaceShape3 *shape = &search.shape;
    for (int corner = 0; corner < 4; corner++)
        shape->corners[corner] = moved3(motion, shape->corners[corner]);
    shape->middle = moved3(motion, shape->middle);
    shape->normal = rotated3(motion.rotation, shape->normal);
    search.tolerance = tolerance_of(tree->domain, face, shape->middle);
    if (search.tolerance > 0)
        tree_visit3(tree->nodes, tree->count, shape->middle, search.tolerance, try_match, &search);
    return search.found;
}
