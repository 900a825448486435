#include "kernels/multigrid3/bodies3.h"

#include <stdlib.h>

static Vec3 inflow_at(const Domain *domain, const Boundary *inlet, FaceRef face)
{
    return inlet->speed == 0 ? boundary_velocity(inlet)
                             : vec3_scaled(inlet->speed, face_shape3(domain, face).normal);
}

static bool feeds_stream(const Domain *domain, const Boundary *inlet, FaceRef face, Vec3 stream)
{
    return inlet->profile == CLB_UNIFORM &&
           vec3_norm(vec3_minus(inflow_at(domain, inlet, face), stream)) < 1e-3 * vec3_norm(stream);
}

Vec3 free_stream3(const Domain *domain, const Boundary *boundaries)
{
    Vec3 inflow = {0, 0, 0};
    bool slips = false, even = true;
    for (int k = 0; k < domain->motion_count; k++)
        if (!is_shift(domain->motions3[k]))
            return inflow;
    FOR_FACES (face, domain->sides) {
        const int index = face_at(domain, face)->boundary;
        if (index == JOINED)
            continue;
        const Boundary *boundary = &boundaries[index];
        if (is_far_field(boundary))
            return boundary_velocity(boundary);
        slips |= is_slip(boundary);
        if (!is_inlet(boundary))
            continue;
        inflow = vec3_norm(inflow) > 0 ? inflow : inflow_at(domain, boundary, face);
        even &= feeds_stream(domain, boundary, face, inflow);
    }
    return slips && even ? inflow : (Vec3){0, 0, 0};
}

/* Faces that touch form a set. Its root holds its extents, along x, y, z and the stream. */
enum { ALONG_STREAM = 3, EXTENTS };
typedef struct {
    bool is_body;
    ptrdiff_t parent;
    double low[EXTENTS], high[EXTENTS];
} BodyFace;

static ptrdiff_t root_of(BodyFace *faces, ptrdiff_t k)
{
    while (faces[k].parent != k)
        k = faces[k].parent = faces[faces[k].parent].parent;
    return k;
}

static BodyFace face_alone(const FaceShape3 *shape, Vec3 stream, ptrdiff_t label)
{
    BodyFace face = {.is_body = true, .parent = label};
    for (int n = 0; n < COUNT(shape->corners); n++)
        for (int m = 0; m < EXTENTS; m++) {
            const double at = m == ALONG_STREAM ? vec3_dot(shape->corners[n], vec3_unit(stream))
                                                : vec3_along(shape->corners[n], m);
            face.low[m] = n == 0 ? at : fmin(face.low[m], at);
            face.high[m] = n == 0 ? at : fmax(face.high[m], at);
        }
    return face;
}

static void widen(BodyFace *set, const BodyFace *more)
{
    for (int m = 0; m < EXTENTS; m++) {
        set->low[m] = fmin(set->low[m], more->low[m]);
        set->high[m] = fmax(set->high[m], more->high[m]);
    }
}

static void list_faces(const Domain *domain, const Boundary *boundaries, Vec3 stream,
                       BodyFace *faces, Bodies3 *bodies)
{
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        if (face->boundary == JOINED)
            continue;
        const Boundary *boundary = &boundaries[face->boundary];
        const FaceShape3 shape = face_shape3(domain, at);
        if (is_inlet(boundary))
            bodies->disturbs[face->boundary] |= !feeds_stream(domain, boundary, at, stream);
        const bool crosses = fabs(vec3_dot(shape.normal, stream)) > 1e-3 * vec3_norm(stream);
        if (!is_no_slip(boundary) && !(is_slip(boundary) && crosses))
            continue;
        const ptrdiff_t label = face - domain->faces;
        faces[label] = face_alone(&shape, stream, label);
        bodies->disturbs[face->boundary] = true;
        bodies->faces[bodies->count++] = tree_node3(shape.middle, label);
    }
}

static void connect_face(const Domain *domain, FaceRef at, BodyFace *faces)
{
    const ptrdiff_t label = face_at(domain, at) - domain->faces;
    for (int n = 0; faces[label].is_body && n < 4; n++) {
        CellRef ref = ref_at(at.block, at.cell);
        const Face *next =
            domain_follow3(domain, &ref, at.side, tangent_axis(at.side, n / 2), n % 2 ? 1 : -1);
        if (!next || !faces[next - domain->faces].is_body)
            continue;
        const ptrdiff_t root = root_of(faces, label), other = root_of(faces, next - domain->faces);
        widen(&faces[root], &faces[other]);
        faces[other].parent = root;
    }
}

static double size_of(const BodyFace *set)
{
    const double x = set->high[0] - set->low[0], y = set->high[1] - set->low[1],
                 z = set->high[2] - set->low[2];
    const double middle = fmax(fmin(x, y), fmin(fmax(x, y), z));
    return fmax(middle, set->high[ALONG_STREAM] - set->low[ALONG_STREAM]);
}

static void measure_sizes(BodyFace *faces, Bodies3 *bodies)
{
    BodyFace all = faces[bodies->faces->label];
    bodies->smallest = INFINITY;
    for (const TreeNode *node = bodies->faces; node < bodies->faces + bodies->count; node++) {
        const BodyFace *set = &faces[root_of(faces, node->label)];
        const double size = bodies->sizes[node->label] = size_of(set);
        bodies->smallest = fmin(bodies->smallest, size);
        bodies->largest = fmax(bodies->largest, size);
        widen(&all, set);
    }
    bodies->bounds =
        (Bounds3){{all.low[0], all.low[1], all.low[2]}, {all.high[0], all.high[1], all.high[2]}};
}

bool bodies3_find(const Domain *domain, const Boundary *boundaries, int boundary_count,
                  Bodies3 *bodies)
{
    const size_t count = (size_t)domain->face_count;
    const Vec3 stream = free_stream3(domain, boundaries);
    *bodies = (Bodies3){0};
    if (vec3_norm(stream) == 0)
        return true;
    *bodies = (Bodies3){.faces = calloc(count, sizeof(TreeNode)),
                        .sizes = calloc(count, sizeof(double)),
                        .disturbs = calloc((size_t)boundary_count, sizeof(bool))};
    BodyFace *faces = calloc(count, sizeof *faces);
    const bool has_room = faces && bodies->faces && bodies->sizes && bodies->disturbs;
    if (has_room)
        list_faces(domain, boundaries, stream, faces, bodies);
    if (has_room && bodies->count > 0) {
        FOR_FACES (at, domain->sides)
            connect_face(domain, at, faces);
        measure_sizes(faces, bodies);
        tree_build(bodies->faces, bodies->count);
    }
    free(faces);
    return has_room;
}

void bodies3_free(Bodies3 *bodies)
{
    free(bodies->faces);
    free(bodies->sizes);
    free(bodies->disturbs);
    *bodies = (Bodies3){0};
}
