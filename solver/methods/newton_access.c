/* The flux form's flow, in the units that the rest of the solver reads. */
#include "solver/methods/newton.h"

static double excess_unit(const clb_solver *solver)
{
    return 3 * flux_speed(solver) * flux_speed(solver);
}

static void read_flow(clb_solver *solver, int block, int i, CartesianFlow *flows)
{
    const Newton *newton = newton_of(solver);
    for (int j = 0; j < row_length(solver, block); j++) {
        const ptrdiff_t site = flux_site(&newton->grid, block, i, j);
        flows[j] =
            (CartesianFlow){excess_unit(solver) * newton->flow[FLUX_P * newton->grid.sites + site],
                            vec3_of(scaled(flux_speed(solver),
                                           velocity_of_site(&newton->grid, newton->flow, site)))};
    }
}

static void write_flow(clb_solver *solver, int block, int i, const CartesianFlow *flows)
{
    const Newton *newton = newton_of(solver);
    const ptrdiff_t plane = newton->grid.sites;
    double *q = newton->flow + flux_site(&newton->grid, block, i, 0);
    for (int j = 0; j < row_length(solver, block); j++) {
        q[FLUX_P * plane + j] = flows[j].excess / excess_unit(solver);
        q[FLUX_U * plane + j] = flows[j].velocity.x / flux_speed(solver);
        q[FLUX_V * plane + j] = flows[j].velocity.y / flux_speed(solver);
    }
}

static void read_centres(clb_solver *solver, int block, int i, Vec3 *centres)
{
    const FluxGrid *grid = &newton_of(solver)->grid;
    for (int j = 0; j < row_length(solver, block); j++)
        centres[j] =
            vec3_of(scaled(grid->problem.length, grid->centres[flux_site(grid, block, i, j)]));
}

static void read_volumes(clb_solver *solver, int block, int i, double *volumes)
{
    const FluxGrid *grid = &newton_of(solver)->grid;
    for (int j = 0; j < row_length(solver, block); j++)
        volumes[j] = *site_number(grid, flux_site(grid, block, i, j), CELL_AREA);
}

static clb_status face_forces(clb_solver *solver, int boundary, FaceForce *forces, clb_error *error)
{
    (void)error;
    const Newton *newton = newton_of(solver);
    const double unit = flux_speed(solver) * flux_speed(solver);
    FOR_FACES (face, patches_of(solver, boundary)) {
        double out[UNKNOWNS];
        flux_through(&newton->grid, newton->flow, face, out);
        *forces++ = (FaceForce){.force = {unit * out[FLUX_U], unit * out[FLUX_V], 0}};
    }
    return CLB_OK;
}

static clb_status outflow(clb_solver *solver, int boundary, double *rate, double *face_excess,
                          clb_error *error)
{
    (void)error;
    const Newton *newton = newton_of(solver);
    const FluxGrid *grid = &newton->grid;
    *rate = 0;
    FOR_FACES (face, patches_of(solver, boundary)) {
        double out[UNKNOWNS];
        flux_through(grid, newton->flow, face, out);
        *rate += flux_speed(solver) * out[FLUX_P];
        const double *p = newton->flow + FLUX_P * grid->sites + site_holding(grid, face);
        *face_excess++ = excess_unit(solver) *
                         (*p + p[-grid->blocks[face.block].stride[axis_of(face.side)]]) / 2;
    }
    return CLB_OK;
}

const FlowAccess newton_access = {.read_flow = read_flow,
                                  .write_flow = write_flow,
                                  .read_centres = read_centres,
                                  .read_volumes = read_volumes,
                                  .face_forces = face_forces,
                                  .outflow = outflow};

static void read_eddy_viscosity(clb_solver *solver, int block, int i, double *values)
{
    const Newton *newton = newton_of(solver);
    const double *chi =
        newton->flow + FLUX_CHI * newton->grid.sites + flux_site(&newton->grid, block, i, 0);
    for (int j = 0; j < row_length(solver, block); j++)
        values[j] = solver->info.viscosity * eddy_ratio(chi[j]);
}

static double y_plus(const clb_solver *solver, FaceRef face)
{
    return flux_y_plus(&newton_of(solver)->grid, newton_of(solver)->flow, face);
}

const EddyAccess newton_eddies = {read_eddy_viscosity, y_plus};
