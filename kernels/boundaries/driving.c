#include "kernels/boundaries/driving.h"

/* One value stands for the middle of the opening. A function of space gives each face its own. */
double driving_pressure(const Driving *driving, const Boundary *outlet, Vec3 at)
{
    const double given = outlet->function ? function_at(outlet->function, at, driving->time).x
                                          : outlet->given_pressure;
    const Vec3 place = varies_in_space(outlet) ? at : outlet->opening;
    return given - vec3_dot(driving->weight, vec3_minus(place, outlet->gravity_origin));
}

static void set_velocity(Boundary *boundary, Vec3 velocity)
{
    boundary->velocity = (Point){velocity.x, velocity.y};
    boundary->velocity_z = velocity.z;
}

Boundary driving_at(const Driving *driving, const Boundary *boundary, Vec3 at)
{
    Boundary here = *boundary;
    if (!boundary->varies)
        return here;
    if (is_outlet(boundary)) {
        here.pressure =
            (driving_pressure(driving, boundary, at) - driving->level) * driving->per_pressure;
        return here;
    }
    if (boundary->function) {
        const Vec3 value =
            vec3_scaled(driving->per_speed, function_at(boundary->function, at, driving->time));
        here.speed = boundary->gives_speed ? value.x : 0;
        here.profile = boundary->gives_speed ? boundary->profile : CLB_UNIFORM;
        set_velocity(&here, boundary->gives_speed ? (Vec3){0} : value);
    }
    if (is_far_field(boundary))
        set_velocity(&here, vec3_minus(boundary_velocity(&here),
                                       vec3_scaled(driving->per_speed, driving->plunge)));
    return here;
}
