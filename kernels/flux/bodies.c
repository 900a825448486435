/* What passes the boundaries. */
#include "kernels/boundaries/far_flow.h"
#include "kernels/flux/newton.h"

Point flux_force(const FluxGrid *grid, const double *field)
{
    Point force = {0, 0};
    FOR_FACES (face, grid->domain->sides) {
        const Boundary *boundary = flux_boundary(grid, face);
        if (!boundary || !boundary_has(boundary, CLB_IS_SOLID))
            continue;
        double out[UNKNOWNS];
        flux_through(grid, field, face, out);
        force = plus(force, (Point){out[FLUX_U], out[FLUX_V]});
    }
    return force;
}

double flux_net_outflow(const FluxGrid *grid, const double *field)
{
    double sum = 0, out[UNKNOWNS];
    FOR_FACES (face, grid->domain->sides)
        if (flux_boundary(grid, face)) {
            flux_through(grid, field, face, out);
            sum += out[FLUX_P];
        }
    return sum;
}

void flux_follow_force(const FluxGrid *grid, double *field)
{
    const FluxProblem *problem = &grid->problem;
    if (!problem->is_unbounded)
        return;
    const Point force = flux_force(grid, field);
    const double scale = 1 / problem->length;
    FOR_FACES (face, grid->domain->sides) {
        const Boundary *boundary = flux_boundary(grid, face);
        if (!boundary || !is_far_field(boundary))
            continue;
        const FaceShape shape = face_shape(grid->domain, face);
        const FarFlow far = far_flow_at(problem->stream, force, problem->fluid.viscosity,
                                        scaled(scale, minus(shape.middle, problem->body_centre)),
                                        scaled(scale, shape.edge));
        flux_value(grid, face)->velocity = far.velocity;
        flux_value(grid, face)->pressure = far.pressure;
    }
    flux_fill_ghosts(grid, field);
}

/* y+ = y sqrt(wall stress) / nu */
double flux_y_plus(const FluxGrid *grid, const double *field, FaceRef face)
{
    const FaceShape shape = face_shape(grid->domain, face);
    const double length = grid->problem.length;
    double out[UNKNOWNS];
    flux_through(grid, field, face, out);
    const double stress =
        fabs(cross(shape.normal, (Point){out[FLUX_U], out[FLUX_V]})) * length / shape.length;
    const double height = dot(shape.normal, minus(grid->centres[site_behind(grid, face)],
                                                  scaled(1 / length, shape.middle)));
    return height * sqrt(stress) / grid->problem.fluid.viscosity;
}
