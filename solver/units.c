/* From the user's units to the lattice's. */
#include "solver/solver.h"

static clb_status check_positive(clb_solver *solver, const char *name, double value,
                                 clb_error *error)
{
    if (value > 0 && isfinite(value))
        return CLB_OK;
    blame(&solver->cause, name, "");
    return FAIL(error, CLB_BAD_INPUT, "%s = %g: give a number above 0.", name, value);
}

/* The reference speed, or a faster one that a side imposes. */
static double fastest_speed(const clb_setup *setup)
{
    double fastest = setup->speed;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const Boundary side = setup_boundary(setup, k);
        const double peak = is_inlet(&side) && side.profile == CLB_PARABOLIC ? 1.5 : 1;
        fastest = fmax(fastest, peak * fmax(fabs(side.speed), vec3_norm(boundary_velocity(&side))));
    }
    return fastest;
}

clb_status units_derive(clb_solver *solver, double mach, double most_tau, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    clb_info *info = &solver->info;
    const double T0 = lattice_of(solver->problem.model)->temperature, dx = info->dx,
                 fastest =
                     fmax(fmax(fastest_speed(setup), solver->fastest_face), solver->driver.fastest);
    const bool fixes_tau = setup->tau != 0, fixes_speed = setup->lattice_speed != 0;
    TRY(check_positive(solver, "speed", setup->speed, error));
    TRY(check_positive(solver, "length", setup->length, error));
    TRY(check_positive(solver, "density", setup->density, error));
    if (!fixes_tau || !fixes_speed)
        TRY(check_positive(solver, "viscosity", setup->viscosity, error));
    if (fixes_tau && !(setup->tau > 0.5 && isfinite(setup->tau)))
        return FAIL(error, CLB_BAD_INPUT, "tau = %g: give a number above 0.5.", setup->tau);

    const double tau = fixes_tau ? setup->tau : most_tau;
    if (fixes_speed) {
        TRY(check_positive(solver, "lattice speed", setup->lattice_speed, error));
        info->dt = setup->lattice_speed * dx / setup->speed;
    } else {
        TRY(check_positive(solver, "mach", setup->mach, error));
        info->dt = (tau - 0.5) * T0 * dx * dx / setup->viscosity;
        if (!fixes_tau)
            info->dt = fmin(info->dt, mach * sqrt(T0) * dx / fastest);
    }
    solver->lattice_dt = info->dt;
    info->tau = fixes_tau ? tau : 0.5 + setup->viscosity * info->dt / (T0 * dx * dx);
    info->viscosity =
        fixes_tau && fixes_speed ? (tau - 0.5) * T0 * dx * dx / info->dt : setup->viscosity;
    info->lattice_speed = setup->speed * info->dt / dx;
    info->mach = fastest * info->dt / dx / sqrt(T0);
    if (!(isnormal(info->dt) && isnormal(dx * dx / info->dt / info->dt) && isfinite(info->tau)))
        return blame(&solver->cause, "viscosity", ""),
               FAIL(error, CLB_BAD_INPUT,
                    "viscosity = %g and speed = %g give a time step of %g with cells of size %g. "
                    "Check their units.",
                    info->viscosity, setup->speed, info->dt, dx);

    if (!isnormal(pressure_unit(solver)))
        return blame(&solver->cause, "density", ""),
               FAIL(error, CLB_BAD_INPUT,
                    "density = %g gives pressures too large or small to compute. Check its units.",
                    setup->density);

    /* An eighth of the time in which the slowest motion decays or is swept away. */
    const double diffusion = setup->length * setup->length / (M_PI * M_PI * info->viscosity);
    const double steps = fmin(diffusion, 8 * setup->length / setup->speed) / (8 * info->dt);
    info->steady_interval = 2 * (int64_t)(fmin(fmax(steps, 50), 1e6) / 2);
    return CLB_OK;
}
