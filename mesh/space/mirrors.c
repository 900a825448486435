#include "mesh/space/mirrors.h"

bool face_beside(const Domain *domain, FaceRef face, int axis, int way, FaceRef *next, Vec3 *normal)
{
    CellRef ref = ref_at(face.block, face.cell);
    if (!domain_follow3(domain, &ref, face.side, axis, way))
        return false;
    *next =
        (FaceRef){ref.block, side_faced(ref, axis_of(face.side), outward_of(face.side)), ref.index};
    *normal = seen_vector(ref, face_shape3(domain, *next).normal);
    return true;
}

/* How far a face's normal may be out if its vertices have six digits, within reason. */
static double normal_noise(const FaceShape3 *shape)
{
    const double width = shape->area / vec3_distance(shape->corners[0], shape->corners[3]);
    return fmin(fmax(1e-5 * vec3_norm(shape->middle) / width, 1e-3), 1e-2);
}

/* A turn of over 30 degrees is an edge between two planes. */
static bool is_curved_at(const Domain *domain, FaceRef face)
{
    const FaceShape3 shape = face_shape3(domain, face);
    const double flat = normal_noise(&shape), edge = 0.5;
    const Vec3 own = shape.normal;
    for (int n = 0; n < 4; n++) {
        FaceRef next;
        Vec3 normal;
        if (face_beside(domain, face, tangent_axis(face.side, n / 2), n % 2 ? 1 : -1, &next,
                        &normal) &&
            face_at(domain, next)->boundary == face_at(domain, face)->boundary &&
            vec3_distance(own, normal) > flat && vec3_distance(own, normal) < edge) {
            const FaceShape3 other = face_shape3(domain, next);
            if (vec3_distance(own, normal) > normal_noise(&other))
                return true;
        }
    }
    return false;
}

void domain_find_mirrors(Domain *domain, int *may_mirror)
{
    FOR_FACES (face, domain->sides) {
        const int boundary = face_at(domain, face)->boundary;
        if (boundary >= 0 && may_mirror[boundary] && is_curved_at(domain, face))
            may_mirror[boundary] = 0;
    }
    for (Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        face->mirrors = face->boundary >= 0 && may_mirror[face->boundary];
}
