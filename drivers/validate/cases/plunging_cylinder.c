/* A cylinder of radius a that swings a little, at the velocity V, in a fluid at rest. By Stokes,
 *
 *     F = -pi a^2 C dV/dt        C = 1 + 4 K_1(z) / (z K_0(z))        z = a sqrt(i omega / nu)
 *
 * The real part of C is the added mass, and less its imaginary part is the drag. */
#include "base/error.h"
#include "drivers/validate/cases/oscillating.h"

static const double radius = 0.5, top_speed = 0.05;

/* K_n(z) is the integral of exp(-z cosh s) cosh(n s), on which trapezoids converge very fast. */
static double complex bessel_ratio(double complex z)
{
    double complex k0 = 0.5, k1 = 0.5;
    for (int k = 1; k < 2000; k++) {
        const double c = cosh(0.005 * k);
        k0 += cexp(z * (1 - c));
        k1 += cexp(z * (1 - c)) * c;
    }
    return k1 / k0;
}

/* It sets off gently, since a jerk would ring as sound. */
static void plunge(void *context, const double at[3], double time, double values[3])
{
    (void)context, (void)at;
    values[1] = top_speed * sin(OMEGA * time) * (time < 1 ? pow(sin(M_PI * time / 2), 2) : 1);
}

static clb_status look(Run *run, void *context, double *lift, clb_error *error)
{
    (void)context;
    clb_force force;
    TRY(clb_get_force(run->solver, CLB_IMIN, 0, 0, &force, error));
    *lift = force.pressure_y + force.friction_y;
    return CLB_OK;
}

static clb_status run_case(Run *run, clb_error *error)
{
    const clb_shape shape = {.kind = CLB_SHAPE_CYLINDER,
                             .cells = {0, run->parameters.n},
                             .radius = radius,
                             .outer_radius = 40 * radius};
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    clb_setup_farfield(&run->setup, CLB_IMAX, 0, 0);
    run->setup.mach = 0.005; /* a wave of sound is then 200 diameters long */
    TRY(drive_by(run, "flow.plunge_velocity", plunge, true, error));
    TRY(generate_mesh(run, &shape, error));
    TRY(start_driven(run, NULL, error));
    double complex force = NAN;
    TRY(follow_periods(run, 3, look, NULL, &force, error));
    const double complex z = radius * layer_wave_number(run), exact = 1 + 4 * bessel_ratio(z) / z;
    const double complex found = force / (-M_PI * radius * radius * I * OMEGA * top_speed);
    measure_published(run, "added_mass", creal(found), within_share(creal(exact), 0.02));
    measure_published(run, "drag", -cimag(found), within_share(-cimag(exact), 0.02));
    return CLB_OK;
}

const Case plunging_cylinder = {.name = "plunging-cylinder",
                                .source = "exact; Stokes",
                                .defaults = {.n = 144, .reynolds = 100 / OMEGA},
                                .open = true,
                                .transient = true,
                                .as_user = true,
                                .is_driven = true,
                                .work = 4,
                                .run = run_case};
