#include "kernels/boundaries/face_velocities.h"

#include "mesh/space/metric3.h"

#include <stdlib.h>

Vec3 face_velocity(const Boundary *boundary, Vec3 centre, Vec3 inward, double profile)
{
    if (is_no_slip(boundary)) {
        const Vec3 whole = wall_velocity_at(boundary, centre);
        return vec3_minus(whole, vec3_scaled(vec3_dot(whole, inward), inward));
    }
    if (is_inlet(boundary) && boundary->speed != 0)
        return vec3_scaled(profile * boundary->speed, inward);
    return boundary_has(boundary, CLB_FEEDS_FLOW) ? boundary_velocity(boundary) : (Vec3){0};
}

bool face_velocities(const Domain *domain, const Boundary *boundaries, int count, Vec3 *by_face)
{
    double *profiles = malloc((size_t)domain->face_count * sizeof *profiles);
    const bool found = profiles && inlet_profiles(domain, boundaries, count, profiles);
    for (int n = 0; found && n < domain->sides.count; n++)
        FOR_PATCH (at, domain->sides.all[n]) {
            const Face *face = face_at(domain, at);
            const Boundary *boundary = face->boundary >= 0 ? &boundaries[face->boundary] : NULL;
            const ptrdiff_t number = face - domain->faces;
            by_face[number] = (Vec3){0};
            if (!boundary || !(is_sliding(boundary) || boundary_has(boundary, CLB_FEEDS_FLOW)))
                continue;
            const FaceShape3 shape = face_shape3(domain, at);
            const Vec3 centre =
                boundary->spin != 0 ? metric3_face_centre(domain, at) : shape.middle;
            by_face[number] = face_velocity(boundary, centre, shape.normal, profiles[number]);
        }
    free(profiles);
    return found;
}
