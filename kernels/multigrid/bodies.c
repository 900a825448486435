#include "kernels/multigrid/bodies.h"

#include "mesh/face_runs.h"

#include <stdlib.h>

/* Steps through every face of every block's sides. Start it at {.along = -1}. */
static bool next_face(const Domain *domain, RunFace *at)
{
    if (++at->along < faces_on(&domain->zones[at->block].block, at->side))
        return true;
    *at = at->side == CLB_JMAX ? (RunFace){.block = at->block + 1}
                               : (RunFace){.block = at->block, .side = at->side + 1};
    return at->block < domain->count;
}

static Point normal_at(const Domain *domain, RunFace at)
{
    return inward_normal(&domain->zones[at.block].block, at.side, at.along);
}

static Point inflow_of(const Boundary *inlet, Point normal)
{
    return inlet->speed == 0 ? inlet->velocity : scaled(inlet->speed, normal);
}

static bool is_stream(const Boundary *inlet, Point normal, Point stream)
{
    return inlet->profile == CLB_UNIFORM && !inlet->varies &&
           norm(minus(inflow_of(inlet, normal), stream)) < 1e-3 * norm(stream);
}

Point free_stream_of(const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    Point inflow = {0, 0};
    bool slips = false, even = true;
    for (int k = 0; k < domain->motion_count; k++)
        if (!is_translation(domain->motions[k]))
            return inflow;
    for (RunFace at = {.along = -1}; next_face(domain, &at);) {
        if (face_in(domain, at)->boundary == JOINED)
            continue;
        const Boundary *boundary = boundary_of(problem, face_in(domain, at));
        if (is_far_field(boundary))
            return boundary->velocity;
        slips |= is_slip(boundary);
        if (!is_inlet(boundary))
            continue;
        inflow = norm(inflow) > 0 ? inflow : inflow_of(boundary, normal_at(domain, at));
        even &= is_stream(boundary, normal_at(domain, at), inflow);
    }
    return slips && even ? inflow : (Point){0, 0};
}

static bool turns_stream(const Problem *problem, RunFace at, Point stream)
{
    const Face *face = face_in(problem->metric.domain, at);
    if (face->boundary == JOINED)
        return false;
    const Boundary *boundary = boundary_of(problem, face);
    return is_no_slip(boundary) ||
           (is_slip(boundary) &&
            fabs(dot(normal_at(problem->metric.domain, at), stream)) > 1e-3 * norm(stream));
}

/* Faces that touch form a set. What concerns the whole set is kept at its root. */
typedef struct {
    bool is_body;
    ptrdiff_t parent;
    double members, perimeter;
    Point ends[2];
    Point from, farthest; /* a vertex of the set, and the one farthest from it */
} BodyFace;

static ptrdiff_t root_of(BodyFace *faces, ptrdiff_t k)
{
    while (faces[k].parent != k)
        k = faces[k].parent = faces[faces[k].parent].parent;
    return k;
}

static void list_faces(const Problem *problem, BodyFace *faces, Bodies *bodies)
{
    const Domain *domain = problem->metric.domain;
    const Point stream = free_stream_of(problem);
    for (RunFace at = {.along = -1}; next_face(domain, &at);) {
        const Face *face = face_in(domain, at);
        if (face->boundary != JOINED && is_inlet(boundary_of(problem, face)))
            bodies->disturbs[face->boundary] |=
                !is_stream(boundary_of(problem, face), normal_at(domain, at), stream);
        if (!turns_stream(problem, at, stream))
            continue;
        const Block *block = &domain->zones[at.block].block;
        const Point from = vertex_by_side(block, at.side, at.along, 0);
        const Point to = vertex_by_side(block, at.side, at.along + 1, 0);
        const ptrdiff_t k = face - domain->faces;
        faces[k] = (BodyFace){true, k, 0, 0, {from, to}, from, from};
        bodies->disturbs[face->boundary] = true;
        bodies->faces[bodies->count++] = (TreeNode){.at = midway(from, to), .label = k};
        bodies->box = including(including(bodies->box, from), to);
    }
}

static void connect_faces(const Domain *domain, BodyFace *faces, Bodies *bodies)
{
    for (RunFace at = {.along = -1}; next_face(domain, &at);) {
        const ptrdiff_t k = face_in(domain, at) - domain->faces;
        for (int way = -1; faces[k].is_body && way <= 1; way += 2) {
            const Face *next = boundary_past(
                domain, ref_by_side(domain, at.block, at.side, at.along), at.side, way);
            if (next && faces[next - domain->faces].is_body)
                faces[root_of(faces, next - domain->faces)].parent = root_of(faces, k);
            else if (next)
                bodies->attached_body = face_in(domain, at);
        }
    }
}

/* The vertex that is farthest from any one is at an end of the body, and the farthest from that at
 * the other. It is exact for circles and slender shapes, and close for the rest. */
static void measure_sizes(BodyFace *faces, Bodies *bodies)
{
    const TreeNode *end = bodies->faces + bodies->count;
    for (int sweep = 0; sweep < 2; sweep++) {
        for (const TreeNode *node = bodies->faces; node < end; node++) {
            BodyFace *face = &faces[node->label];
            bodies->sizes[node->label] = 0;
            face->from = face->farthest;
        }
        for (const TreeNode *node = bodies->faces; node < end; node++) {
            const ptrdiff_t root = root_of(faces, node->label);
            for (int k = 0; k < 2; k++) {
                const Point vertex = faces[node->label].ends[k];
                const double distance = norm(minus(vertex, faces[root].from));
                if (distance > bodies->sizes[root])
                    bodies->sizes[root] = distance, faces[root].farthest = vertex;
            }
        }
    }
    for (const TreeNode *node = bodies->faces; node < end; node++) {
        const Point *ends = faces[node->label].ends;
        BodyFace *root = &faces[root_of(faces, node->label)];
        root->members++;
        root->perimeter += norm(minus(ends[1], ends[0]));
    }
    for (const TreeNode *node = bodies->faces; node < end; node++) {
        const ptrdiff_t root = root_of(faces, node->label);
        const double size = bodies->sizes[node->label] = bodies->sizes[root];
        /* Twice the size goes round a plate, and pi times round a disc. */
        if (faces[root].perimeter > 1.9 * size && faces[root].perimeter < 2.7 * size)
            bodies->fewest_slender_faces = fmin(bodies->fewest_slender_faces, faces[root].members);
        bodies->smallest = node == bodies->faces ? size : fmin(bodies->smallest, size);
        bodies->largest = fmax(bodies->largest, size);
    }
}

bool bodies_find(const Problem *problem, Bodies *bodies)
{
    const size_t count = (size_t)problem->metric.domain->face_count;
    *bodies = (Bodies){.faces = malloc(count * sizeof(TreeNode)),
                       .sizes = calloc(count, sizeof(double)),
                       .fewest_slender_faces = INFINITY,
                       .box = empty_box(),
                       .disturbs = calloc((size_t)problem->boundary_count, sizeof(bool))};
    BodyFace *faces = calloc(count, sizeof *faces);
    const bool has_room = faces && bodies->faces && bodies->sizes && bodies->disturbs;
    if (has_room) {
        list_faces(problem, faces, bodies);
        connect_faces(problem->metric.domain, faces, bodies);
        measure_sizes(faces, bodies);
        tree_build(bodies->faces, bodies->count);
    }
    free(faces);
    return has_room;
}

void bodies_free(Bodies *bodies)
{
    free(bodies->faces);
    free(bodies->sizes);
    free(bodies->disturbs);
    *bodies = (Bodies){0};
}
