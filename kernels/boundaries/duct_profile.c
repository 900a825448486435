/* A parabolic inlet in 3D has the developed flow of a straight duct of its own section:
 *
 *     -laplacian(u) = 1,   u = 0 on the rim,   du/dn = 0 where that is a slip or periodic side.
 *
 * Bilinear finite elements solve it, four to a face, so that each face's centre is a node. */
#include "base/point_tree.h"
#include "kernels/boundaries/face_velocities.h"

#include <stdlib.h>

enum { NODES = 9, CENTRE = 4, CORNERS = 4 }; /* of a face, at 3 a + b */

typedef struct {
    ptrdiff_t number; /* in the domain */
    double area;
    ptrdiff_t nodes[NODES];
} SectionFace;

typedef struct {
    ptrdiff_t nodes[CORNERS];
    double stiffness[CORNERS][CORNERS];
} Element;

typedef struct {
    ptrdiff_t parent; /* toward the one node that stands for all that are connected to it */
    bool is_fixed;
    double diagonal, u, residual, direction, image;
    double area, flow; /* of all that it stands for */
} Node;

typedef struct {
    const Domain *domain;
    const Boundary *boundaries;
    double speed; /* parabolic inlets of one speed make one section, however they are named */
    SectionFace *faces;
    Element *elements;
    Node *nodes;
    Vec3 *points;
    TreeNode *tree;
    ptrdiff_t face_count, node_count;
} Section;

static bool is_parabolic(const Boundary *b)
{
    return is_inlet(b) && b->profile == CLB_PARABOLIC && b->speed != 0;
}

static bool is_part(const Section *section, const Face *face)
{
    return face && face->boundary >= 0 && is_parabolic(&section->boundaries[face->boundary]) &&
           section->boundaries[face->boundary].speed == section->speed;
}

static bool is_held_along(const Section *section, FaceRef at, int axis, int way)
{
    CellRef ref = ref_at(at.block, at.cell);
    const Face *next = domain_step(section->domain, &ref, axis, way);
    if (!next)
        next = domain_step(section->domain, &ref, axis_of(at.side), outward_of(at.side));
    return !next || !(is_part(section, next) || is_slip(&section->boundaries[next->boundary]));
}

static Vec3 vertex_of(const Section *section, FaceRef at, int a, int b)
{
    return *point_at(&section->domain->zones[at.block].block, corner_of(at, a + 2 * b));
}

static void add_face(Section *section, FaceRef at)
{
    SectionFace *face = &section->faces[section->face_count++];
    face->number = face_at(section->domain, at) - section->domain->faces;
    face->area = face_shape3(section->domain, at).area;
    for (int k = 0; k < NODES; k++) {
        const int a = k / 3, b = k % 3;
        const ptrdiff_t node = face->nodes[k] = section->node_count++;
        section->points[node] =
            vec3_midway(vec3_midway(vertex_of(section, at, a / 2, b / 2),
                                    vertex_of(section, at, (a + 1) / 2, b / 2)),
                        vec3_midway(vertex_of(section, at, a / 2, (b + 1) / 2),
                                    vertex_of(section, at, (a + 1) / 2, (b + 1) / 2)));
        section->nodes[node] = (Node){
            .parent = node,
            .is_fixed = (a != 1 && is_held_along(section, at, tangent_axis(at.side, 0), a - 1)) ||
                        (b != 1 && is_held_along(section, at, tangent_axis(at.side, 1), b - 1))};
        section->tree[node] = tree_node3(section->points[node], node);
    }
}

static void keep_least(void *context, ptrdiff_t label)
{
    ptrdiff_t *least = context;
    *least = label < *least ? label : *least;
}

static ptrdiff_t root_of(Node *nodes, ptrdiff_t node)
{
    while (nodes[node].parent != node)
        node = nodes[node].parent = nodes[nodes[node].parent].parent;
    return node;
}

/* By their coordinates, which serves any joins. The first of the nodes at a place stands for all.
 */
static void merge_nodes(Section *section)
{
    Node *nodes = section->nodes;
    tree_build(section->tree, section->node_count);
    for (SectionFace *face = section->faces; face < section->faces + section->face_count; face++) {
        const Vec3 *own = section->points + face->nodes[0];
        const double reach = 0.1 * fmin(vec3_norm(vec3_minus(own[1], own[CENTRE])),
                                        vec3_norm(vec3_minus(own[3], own[CENTRE])));
        for (int k = 0; k < NODES; k++) {
            const bool is_fixed = nodes[face->nodes[k]].is_fixed;
            tree_visit3(section->tree, section->node_count, own[k], reach, keep_least,
                        &face->nodes[k]);
            nodes[face->nodes[k]].is_fixed |= is_fixed;
        }
    }
}

/* K_mn = integral of grad N_m . grad N_n,  and the load is that of N_m,  by 2 x 2 Gauss points. */
static void integrate(Section *section, Element *element)
{
    for (int point = 0; point < CORNERS; point++) {
        const double s = 0.5 + (point / 2 ? 0.5 : -0.5) / sqrt(3);
        const double t = 0.5 + (point % 2 ? 0.5 : -0.5) / sqrt(3);
        const double N[] = {(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t};
        const double by_s[] = {t - 1, -t, 1 - t, t}, by_t[] = {s - 1, 1 - s, -s, s};
        Vec3 a = {0}, b = {0};
        for (int m = 0; m < CORNERS; m++) {
            const Vec3 arm =
                vec3_minus(section->points[element->nodes[m]], section->points[element->nodes[0]]);
            a = vec3_plus(a, vec3_scaled(by_s[m], arm));
            b = vec3_plus(b, vec3_scaled(by_t[m], arm));
        }
        const double area = vec3_norm(vec3_cross(a, b));
        for (int m = 0; m < CORNERS; m++) {
            section->nodes[element->nodes[m]].residual += N[m] * area / CORNERS;
            for (int n = 0; n < CORNERS; n++)
                element->stiffness[m][n] +=
                    (vec3_dot(b, b) * by_s[m] * by_s[n] + vec3_dot(a, a) * by_t[m] * by_t[n] -
                     vec3_dot(a, b) * (by_s[m] * by_t[n] + by_t[m] * by_s[n])) /
                    (CORNERS * area);
        }
    }
    for (int m = 0; m < CORNERS; m++)
        section->nodes[element->nodes[m]].diagonal += element->stiffness[m][m];
}

/* A piece without a rim has a flat profile, so all its nodes are fixed at 1. */
static void assemble(Section *section)
{
    Node *nodes = section->nodes;
    for (ptrdiff_t n = 0; n < CORNERS * section->face_count; n++) {
        const ptrdiff_t *first = section->faces[n / CORNERS].nodes + 3 * (n / 2 % 2) + n % 2;
        section->elements[n] = (Element){.nodes = {first[0], first[1], first[3], first[4]}};
        integrate(section, &section->elements[n]);
        for (int m = 1; m < CORNERS; m++) {
            const ptrdiff_t root = root_of(nodes, first[0]);
            nodes[root].parent = root_of(nodes, section->elements[n].nodes[m]);
        }
    }
    for (ptrdiff_t n = 0; n < section->node_count; n++)
        nodes[root_of(nodes, n)].image += nodes[n].is_fixed;
    for (ptrdiff_t n = 0; n < section->node_count; n++)
        if (nodes[root_of(nodes, n)].image == 0)
            nodes[n].is_fixed = true, nodes[n].u = 1;
}

/* Conjugate gradients, scaled by the diagonal, to round-off: the cut of a mesh into blocks must not
 * show in its flow. */
static void solve(Section *section)
{
    Node *const nodes = section->nodes, *const end = nodes + section->node_count;
    double first = 0, before = INFINITY;
    for (ptrdiff_t step = 0; step < 10 * section->node_count; step++) {
        double size = 0, curvature = 0;
        for (const Node *n = nodes; n < end; n++)
            size += n->is_fixed ? 0 : n->residual * n->residual / n->diagonal;
        first = step == 0 ? size : first;
        if (!(size > 1e-30 * first))
            break;
        for (Node *n = nodes; n < end; n++) {
            n->image = 0;
            if (!n->is_fixed)
                n->direction = n->residual / n->diagonal + size / before * n->direction;
        }
        for (const Element *e = section->elements;
             e < section->elements + CORNERS * section->face_count; e++)
            for (int m = 0; m < CORNERS; m++)
                for (int n = 0; n < CORNERS; n++)
                    nodes[e->nodes[m]].image += e->stiffness[m][n] * nodes[e->nodes[n]].direction;
        for (const Node *n = nodes; n < end; n++)
            curvature += n->direction * n->image;
        for (Node *n = nodes; n < end; n++) {
            n->u += size / curvature * n->direction;
            n->residual -= size / curvature * n->image;
        }
        before = size;
    }
}

/* Each connected piece has the mean 1. */
static void normalise(Section *section, double *by_face)
{
    Node *nodes = section->nodes;
    for (int pass = 0; pass < 2; pass++)
        for (const SectionFace *face = section->faces; face < section->faces + section->face_count;
             face++) {
            Node *piece = &nodes[root_of(nodes, face->nodes[CENTRE])];
            const double u = nodes[face->nodes[CENTRE]].u;
            if (pass == 0)
                piece->area += face->area, piece->flow += face->area * u;
            else
                by_face[face->number] = u * piece->area / piece->flow;
        }
}

/* Drops the copies that merging has left unused. */
static void compact_nodes(Section *section)
{
    ptrdiff_t kept = 0;
    for (ptrdiff_t n = 0; n < section->node_count; n++) {
        ptrdiff_t *node = &section->faces[n / NODES].nodes[n % NODES];
        if (*node != n) {
            *node = section->faces[*node / NODES].nodes[*node % NODES];
            continue;
        }
        section->points[kept] = section->points[n];
        section->nodes[kept] = (Node){.parent = kept, .is_fixed = section->nodes[n].is_fixed};
        *node = kept++;
    }
    section->node_count = kept;
}

static bool shape_section(Section section, double *by_face)
{
    size_t faces = 1;
    for (ptrdiff_t n = 0; n < section.domain->face_count; n++)
        faces += is_part(&section, &section.domain->faces[n]);
    section.faces = calloc(faces, sizeof *section.faces);
    section.elements = calloc(CORNERS * faces, sizeof *section.elements);
    section.nodes = calloc(NODES * faces, sizeof *section.nodes);
    section.points = calloc(NODES * faces, sizeof *section.points);
    section.tree = calloc(NODES * faces, sizeof *section.tree);
    const bool has_memory =
        section.faces && section.elements && section.nodes && section.points && section.tree;
    if (has_memory) {
        FOR_FACES (at, section.domain->sides)
            if (is_part(&section, face_at(section.domain, at)))
                add_face(&section, at);
        merge_nodes(&section);
        compact_nodes(&section);
        assemble(&section);
        solve(&section);
        normalise(&section, by_face);
    }
    void *const owned[] = {section.faces, section.elements, section.nodes, section.points,
                           section.tree};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
    return has_memory;
}

bool inlet_profiles(const Domain *domain, const Boundary *boundaries, int count, double *by_face)
{
    for (ptrdiff_t n = 0; n < domain->face_count; n++)
        by_face[n] = 1;
    for (int k = 0; k < count; k++) {
        bool is_new = is_parabolic(&boundaries[k]);
        for (int earlier = 0; earlier < k; earlier++)
            is_new &= !is_parabolic(&boundaries[earlier]) ||
                      boundaries[earlier].speed != boundaries[k].speed;
        if (is_new &&
            !shape_section((Section){domain, boundaries, .speed = boundaries[k].speed}, by_face))
            return false;
    }
    return true;
}
