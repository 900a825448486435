/* The validation cases, at the smallest sizes that still show each result. */
#include "drivers/validate/anderson.h"
#include "drivers/validate/cases/strip.h"

#include <criterion/criterion.h>

static Experiment experiment_of(const Case *flow, Model model, int n)
{
    Experiment experiment = default_experiment(flow);
    experiment.kernel.scheme = model == MODEL_CORRECTED ? SCHEME_CORRECTED : SCHEME_CHEN;
    experiment.kernel.lattice = model == MODEL_CHEN_D2Q21 ? LATTICE_D2Q21 : LATTICE_D2Q9;
    experiment.given.n = n;
    return experiment;
}

/* The experiment must pass its own limits. The result keeps no curves. */
static Result passed(Experiment experiment)
{
    Result result;
    clb_error error;
    cr_assert_eq(run_experiment(&experiment, NULL, &result, &error), CLB_OK, "%s", error.message);
    for (int k = 0; k < result.measure_count; k++) {
        const Measure m = result.measures[k];
        cr_expect(within_limits(m), "%s, n = %d: %s = %g, outside %g to %g", experiment.flow->name,
                  result.n, m.key, m.value, m.low, m.high);
    }
    cr_expect(has_passed(&result), "%s: mass drift %g", experiment.flow->name,
              result.mass_drift.value);
    Result kept = result;
    kept.curve_count = 0;
    free_result(&result);
    return kept;
}

static Result corrected(const Case *flow, int n)
{
    return passed(experiment_of(flow, MODEL_CORRECTED, n));
}

static void expect_close(const Result *result, const char *key, double wanted, double tolerance)
{
    const double value = measured(result, key);
    cr_expect(fabs(value / wanted - 1) <= tolerance, "n = %d: %s = %.8g, not %.8g", result->n, key,
              value, wanted);
}

static void expect_order(const Result *coarse, const Result *fine, double least, double most)
{
    const double order = observed_order(coarse, fine);
    cr_expect(order >= least && order <= most, "order %g, not %g to %g", order, least, most);
}

/* The errors that separate programs measured at n and at 4 n. Returns the finer result. */
static Result expect_chen(const Case *flow, Model model, int n, double coarse_error,
                          double fine_error)
{
    const Result coarse = passed(experiment_of(flow, model, n));
    const Result fine = passed(experiment_of(flow, model, 4 * n));
    expect_close(&coarse, "l2_velocity", coarse_error, 0.05);
    expect_close(&fine, "l2_velocity", fine_error, 0.05);
    const double order = log(coarse_error / fine_error) / log(4);
    expect_order(&coarse, &fine, order - 0.05, order + 0.05);
    return fine;
}

Test(chen_cases, planar_couette_is_first_order)
{
    expect_chen(&planar_couette, MODEL_CHEN_D2Q9, 16, 3.73e-2, 8.68e-3);
    expect_chen(&planar_couette, MODEL_CHEN_D2Q21, 16, 7.30e-2, 1.86e-2);
}

Test(chen_cases, planar_poiseuille_is_second_order)
{
    expect_chen(&planar_poiseuille, MODEL_CHEN_D2Q9, 16, 1.18e-2, 7.42e-4);
    expect_chen(&planar_poiseuille, MODEL_CHEN_D2Q21, 16, 1.28e-2, 9.41e-4);
}

Test(chen_cases, d2q21_converges_on_circular_couette)
{
    const Result fine = expect_chen(&circular_couette, MODEL_CHEN_D2Q21, 64, 1.54e-1, 2.32e-2);
    expect_close(&fine, "density_error", 3.2e-3, 0.05);
    cr_expect_not(fine.expected_failure);
}

Test(chen_cases, d2q21_converges_on_circular_poiseuille)
{
    const Result fine = expect_chen(&circular_poiseuille, MODEL_CHEN_D2Q21, 64, 4.72e-1, 5.27e-2);
    expect_close(&fine, "density_error", 4.9e-3, 0.05);
}

Test(chen_cases, d2q9_fails_on_the_annulus_at_any_resolution)
{
    cr_expect(expect_chen(&circular_couette, MODEL_CHEN_D2Q9, 64, 0.635, 0.628).expected_failure);
    cr_expect(expect_chen(&circular_poiseuille, MODEL_CHEN_D2Q9, 64, 0.989, 0.99).expected_failure);
}

Test(chen_cases, d2q21_has_an_unstable_steady_state_in_the_finest_channel)
{
    const Result stable = passed(experiment_of(&planar_poiseuille, MODEL_CHEN_D2Q21, 64));
    const Result unstable = passed(experiment_of(&planar_poiseuille, MODEL_CHEN_D2Q21, 128));
    cr_expect(unstable.unstable && !stable.unstable);
    expect_order(&stable, &unstable, 1.8, 2);
}

Test(shortcuts, a_thin_sector_equals_the_whole_ring)
{
    for (Model model = MODEL_CHEN_D2Q21; model <= MODEL_CORRECTED; model++) {
        Experiment experiment = experiment_of(&circular_couette, model, 64);
        const Result sector = passed(experiment);
        experiment.whole = true;
        const Result ring = passed(experiment);
        cr_expect(ring.info.cells_j == 40 && sector.info.cells_j < 40);
        expect_close(&sector, "l2_velocity", measured(&ring, "l2_velocity"), 1e-5);
        const char *other = model == MODEL_CORRECTED ? "torque_error" : "density_error";
        expect_close(&sector, other, measured(&ring, other), 1e-4);
    }
}

static void expect_same_as_plain(Experiment experiment)
{
    const Result extrapolated = passed(experiment);
    experiment.plain = true;
    const Result stepped = passed(experiment);
    for (int k = 0; k < stepped.measure_count; k++) {
        const double difference = extrapolated.measures[k].value - stepped.measures[k].value;
        cr_expect(fabs(difference) < 2e-6, "%s: %s differs by %g", experiment.flow->name,
                  stepped.measures[k].key, difference);
    }
    cr_expect_lt(extrapolated.info.steps, stepped.info.steps, "%s", experiment.flow->name);
}

Test(shortcuts, extrapolation_finds_the_state_that_stepping_does)
{
    expect_same_as_plain(experiment_of(&planar_couette, MODEL_CHEN_D2Q9, 16));
    expect_same_as_plain(experiment_of(&planar_poiseuille, MODEL_CHEN_D2Q21, 32));
    expect_same_as_plain(experiment_of(&circular_couette, MODEL_CHEN_D2Q21, 48));
    expect_same_as_plain(experiment_of(&circular_poiseuille, MODEL_CORRECTED, 32));
    expect_same_as_plain(experiment_of(&eccentric_cylinders, MODEL_CORRECTED, 8));
}

Test(shortcuts, anderson_solves_a_slow_linear_iteration_in_as_many_steps_as_it_has_modes)
{
    enum { MODES = 5 };
    const double rates[MODES] = {0.999, 0.99, 0.9, 0.3, -0.8};
    double x[MODES] = {0}, image[MODES];
    Anderson anderson;
    cr_assert(anderson_create(&anderson, MODES, MODES));
    for (int step = 0; step <= MODES; step++) {
        for (int k = 0; k < MODES; k++)
            image[k] = k + 1 + rates[k] * (x[k] - (k + 1));
        anderson_step(&anderson, x, image);
    }
    anderson_destroy(&anderson);
    for (int k = 0; k < MODES; k++)
        cr_expect(fabs(x[k] - (k + 1)) < 1e-6, "%g", x[k]);
}

Test(exact_solutions, the_pressure_balances_the_swirl_and_keeps_the_mass)
{
    enum { PIECES = 20000 };
    const Swirl swirl = {0.7, -0.03, -0.4};
    const double step = (OUTER_RADIUS - INNER_RADIUS) / PIECES;
    double rise = 0, mass = 0;
    for (int k = 0; k < PIECES; k++) {
        const double r = INNER_RADIUS + (k + 0.5) * step;
        rise += pow(swirl_speed(swirl, r), 2) / r * step;
        mass += swirl_pressure(swirl, r) * r * step;
    }
    const double ends = swirl_pressure(swirl, OUTER_RADIUS) - swirl_pressure(swirl, INNER_RADIUS);
    cr_expect(fabs(ends - rise) < 1e-7);
    cr_expect(fabs(mass) < 1e-8);
}

/* No worse than `error` at n. Returns the finer result. */
static Result expect_convergence(const Case *flow, int n, double error, double least_order)
{
    const Result coarse = corrected(flow, n), fine = corrected(flow, 2 * n);
    cr_expect(measured(&coarse, "l2_velocity") <= 1.05 * error, "%s: %g", flow->name,
              measured(&coarse, "l2_velocity"));
    expect_order(&coarse, &fine, least_order, 2.5);
    return fine;
}

Test(corrected_cases, planar_flows_converge)
{
    expect_convergence(&planar_couette, 32, 4.01e-3, 1.9);
    expect_convergence(&planar_poiseuille, 32, 2.91e-3, 1.45);
}

Test(corrected_cases, circular_flows_are_second_order_and_the_torques_are_right)
{
    expect_convergence(&circular_poiseuille, 64, 6.73e-3, 1.9);
    const Result fine = expect_convergence(&circular_couette, 64, 1.20e-2, 1.9);
    cr_expect(measured(&fine, "torque_error") < 0.007);
    cr_expect(measured(&fine, "torque_imbalance") < 1e-4);
}

Test(corrected_cases, skewed_meshes_are_second_order)
{
    expect_convergence(&taylor_green, 32, 8.97e-3, 1.9);
    Experiment plain = experiment_of(&eccentric_cylinders, MODEL_CORRECTED, 8);
    plain.kernel.damping = 0;
    plain.kernel.unchecked = true;
    const Result coarse = passed(plain);
    plain.given.n = 16;
    const Result fine = passed(plain);
    cr_expect(measured(&coarse, "l2_velocity") <= 1.05 * 1.19e-2);
    expect_order(&coarse, &fine, 1.8, 2.5);
}

Test(corrected_cases, the_damped_form_is_second_order)
{
    cr_expect(expect_convergence(&eccentric_cylinders, 8, 2.15e-2, 1.8).info.damped);
    Experiment experiment = experiment_of(&taylor_green, MODEL_CORRECTED, 32);
    experiment.kernel.damping = 1;
    const Result coarse = passed(experiment);
    experiment.given.n = 64;
    const Result fine = passed(experiment);
    expect_order(&coarse, &fine, 1.8, 2.5);
}

Test(corrected_cases, a_smooth_channel_is_second_order)
{
    expect_convergence(&smooth_channel, 16, 3.38e-3, 1.9);
}

Test(multigrid_cases, steady_cases_keep_their_order_and_their_error)
{
    const struct {
        const Case *flow;
        int n;
    } rows[] = {{&planar_couette, 32},      {&planar_poiseuille, 32},  {&circular_couette, 32},
                {&circular_poiseuille, 32}, {&eccentric_cylinders, 8}, {&slip_ring, 8},
                {&open_channel, 16},        {&half_channel, 8},        {&smooth_channel, 16}};
    for (int k = 0; k < COUNT(rows); k++) {
        /* Multigrid takes a tau of 1, which costs accuracy on a skewed mesh. */
        const double most = rows[k].flow == &eccentric_cylinders ? 1.35 : 1.1;
        Result marched[2], solved[2];
        for (int finer = 0; finer < 2; finer++) {
            Experiment experiment =
                experiment_of(rows[k].flow, MODEL_CORRECTED, rows[k].n << finer);
            marched[finer] = passed(experiment);
            experiment.method = METHOD_MULTIGRID;
            solved[finer] = passed(experiment);
            cr_expect_str_eq(solved[finer].method, "multigrid");
            cr_expect(measured(&solved[finer], "l2_velocity") <=
                          most * measured(&marched[finer], "l2_velocity"),
                      "%s", rows[k].flow->name);
        }
        const double order = fmin(observed_order(marched, marched + 1), 2);
        expect_order(solved, solved + 1, order - 0.1, 2.5);
    }
}

Test(multigrid_cases, long_published_flows_are_within_their_limits)
{
    const Case *const flows[] = {&cylinder_in_channel, &leaning_cavity, &cavity_extremes,
                                 &flat_plate, &airfoil};
    for (int k = 0; k < COUNT(flows); k++) {
        const Result result = passed(default_experiment(flows[k]));
        cr_expect_str_eq(result.method, "multigrid");
        cr_expect_not(result.unchecked);
    }
}

Test(multigrid_cases, long_the_step_has_both_its_eddies)
{
    cr_expect_not(corrected(&backward_step, 32).unchecked);
}

Test(corrected_cases, a_curved_slanted_slip_wall_carries_no_shear)
{
    expect_convergence(&slip_ring, 8, 1.21e-3, 1.8);
}

Test(corrected_cases, noise_dies_on_the_whole_ring)
{
    Experiment experiment = experiment_of(&noisy_ring, MODEL_CORRECTED, 32);
    experiment.given.steps = 50000;
    const Result result = passed(experiment);
    cr_expect(measured(&result, "noise_left") < 1e-6);
}

Test(corrected_cases, a_lopsided_cavity_keeps_its_mass_and_its_rest)
{
    Experiment experiment = experiment_of(&skewed_cavity, MODEL_CORRECTED, 20);
    experiment.given.steps = 20000;
    cr_expect(passed(experiment).mass_drift.value <= 1e-12);
    const Result still = corrected(&still_fluid, 20);
    cr_expect(measured(&still, "largest_speed") == 0 && measured(&still, "largest_pressure") == 0);
}

Test(corrected_cases, open_channels_have_the_exact_pressure_gradient)
{
    const Result whole = corrected(&open_channel, 32), half = corrected(&half_channel, 16);
    cr_expect(measured(&whole, "pressure_gradient_error") < 2e-3);
    cr_expect(measured(&half, "pressure_gradient_error") < 2e-3);
}

static Result at_reynolds(const Case *flow, int n, double reynolds)
{
    Experiment experiment = experiment_of(flow, MODEL_CORRECTED, n);
    experiment.given.reynolds = reynolds;
    return passed(experiment);
}

Test(corrected_cases, the_cavity_follows_ghia)
{
    const Result slow = at_reynolds(&cavity, 32, 100), fast = at_reynolds(&cavity, 48, 400);
    cr_expect(measured(&slow, "centreline_error") < 0.015);
    cr_expect(measured(&fast, "centreline_error") < 0.015);
}

Test(corrected_cases, the_cylinder_has_its_drag_and_wake)
{
    const Result result = at_reynolds(&cylinder, 48, 20);
    expect_close(&result, "cd", 2.045, 0.02);
    cr_expect(isnan(measured(&result, "strouhal")));
    expect_close(&result, "wake_length", 0.94, 0.1);
}

Test(corrected_cases, the_cylinder_sheds_vortices)
{
    const Result result = at_reynolds(&cylinder, 64, 100);
    expect_close(&result, "cd", 1.33, 0.03);
    expect_close(&result, "strouhal", 0.1643, 0.05);
}

Test(corrected_cases, single_precision_is_nearly_as_good)
{
    const Case *const flows[] = {&circular_couette, &taylor_green, &eccentric_cylinders};
    const int sizes[] = {64, 32, 8};
    for (int k = 0; k < COUNT(flows); k++) {
        Experiment experiment = experiment_of(flows[k], MODEL_CORRECTED, sizes[k]);
        const Result f64 = passed(experiment);
        experiment.kernel.precision = PRECISION_F32;
        const Result f32 = passed(experiment);
        cr_expect_str_eq(f32.info.precision, "f32");
        expect_close(&f32, "l2_velocity", measured(&f64, "l2_velocity"), 0.05);
    }
}

Test(results, nan_fails_even_without_a_limit)
{
    Result result = {.steady = true};
    measure(&result, "free", 1);
    cr_expect(has_passed(&result));
    measure(&result, "broken", NAN);
    cr_expect_not(has_passed(&result));
}
