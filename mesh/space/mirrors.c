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

/* A turn of over 30 degrees is an edge between two planes. */
static bool is_curved_at(const Domain *domain, FaceRef face)
{
    const double flat = 1e-3, edge = 0.5; /* the first allows for single precision */
    const Vec3 own = face_shape3(domain, face).normal;
    for (int n = 0; n < 4; n++) {
        FaceRef next;
        Vec3 normal;
        if (face_beside(domain, face, tangent_axis(face.side, n / 2), n % 2 ? 1 : -1, &next,
                        &normal) &&
            face_at(domain, next)->boundary == face_at(domain, face)->boundary &&
            vec3_distance(own, normal) > flat && vec3_distance(own, normal) < edge)
            return true;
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
