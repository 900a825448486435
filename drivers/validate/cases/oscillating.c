#include "drivers/validate/cases/oscillating.h"

#include "base/error.h"

clb_status drive_by(Run *run, const char *key, clb_evaluate *evaluate, bool is_uniform,
                    clb_error *error)
{
    const clb_function function = {sizeof function, evaluate, run, .is_uniform = is_uniform};
    return clb_setup_function(&run->setup, key, &function, error);
}

clb_status start_driven(Run *run, clb_initial_flow *flow, clb_error *error)
{
    if (!(run->setup.viscosity > 0))
        return FAIL(error, CLB_BAD_INPUT, "this case needs --reynolds, not --tau and --speed.");
    run->setup.method = run->method;
    run->setup.tau = run->setup.lattice_speed = 0;
    return start_solver(run, flow, 0, error);
}

/* A march lands only near each time, so the sine and the cosine are fitted by least squares. */
clb_status follow_periods(Run *run, int periods, PhaseLook *look, void *context,
                          double complex *amplitude, clb_error *error)
{
    enum { PHASES = 16 };
    double ss = 0, sc = 0, cc = 0, s = 0, c = 0;
    for (int phase = 1; phase <= PHASES; phase++) {
        const clb_goal goal = {CLB_UNTIL_TIME, .time = periods - 1 + (double)phase / PHASES};
        clb_outcome outcome;
        double number = NAN;
        TRY(run_to_goal(run, goal, periods, &outcome, error));
        TRY(look(run, context, &number, error));
        const double angle = OMEGA * clb_solver_info(run->solver)->time;
        ss += sin(angle) * sin(angle), sc += sin(angle) * cos(angle), cc += cos(angle) * cos(angle);
        s += number * sin(angle), c += number * cos(angle);
    }
    *amplitude = ((s * cc - c * sc) + I * (c * ss - s * sc)) / (ss * cc - sc * sc);
    return CLB_OK;
}
