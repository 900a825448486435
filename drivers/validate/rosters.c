/* Which trials make up `validate --paper` and `validate --full`. */
#include "drivers/validate/suite.h"

static Trial with_model(Trial trial, const Case *flow, Model model)
{
    trial.flow = flow;
    trial.kernel.scheme = model == MODEL_CORRECTED ? SCHEME_CORRECTED : SCHEME_CHEN;
    trial.kernel.lattice = model == MODEL_CHEN_D2Q21 ? LATTICE_D2Q21 : LATTICE_D2Q9;
    trial.kernel.precision = PRECISION_F64;
    return trial;
}

static void add_doublings(Suite *suite, Trial trial, int first, int last)
{
    for (trial.given.n = first; trial.given.n <= last; trial.given.n *= 2)
        add_trial(suite, trial);
}

/* The paper lowers the speed with the viscosity, which keeps the Reynolds number. */
static void add_relaxation_times(Suite *suite, Trial trial)
{
    const double reynolds = trial.kernel.lattice == LATTICE_D2Q9 ? 20 : 10;
    trial.series = "tau";
    trial.compression = 0.35;
    for (int tenths = 10; tenths >= 7; tenths--) {
        trial.given = (Parameters){.n = 64, .tau = tenths / 10.0, .reynolds = reynolds};
        add_trial(suite, trial);
    }
}

void add_paper_trials(Suite *suite, Trial base)
{
    const Case *const channels[] = {&planar_couette, &planar_poiseuille};
    for (int k = 0; k < COUNT(channels); k++)
        for (Model model = MODEL_CHEN_D2Q9; model <= MODEL_CHEN_D2Q21; model++) {
            add_doublings(suite, with_model(base, channels[k], model), 8, 128);
            add_relaxation_times(suite, with_model(base, channels[k], model));
        }
    add_doublings(suite, with_model(base, &circular_couette, MODEL_CHEN_D2Q9), 64, 1024);
    add_doublings(suite, with_model(base, &circular_couette, MODEL_CHEN_D2Q21), 64, 1024);
    add_doublings(suite, with_model(base, &circular_poiseuille, MODEL_CHEN_D2Q21), 64, 1024);
}

static void add_series(Suite *suite, Trial trial)
{
    const Case *flow = trial.flow;
    if (flow->full.first_n)
        add_doublings(suite, trial, flow->full.first_n, flow->full.last_n);
    for (int k = 0; !flow->full.first_n && k < max_int(published_count(flow), 1); k++) {
        trial.given.reynolds = flow->published[k];
        if (trial.method != METHOD_MULTIGRID || !sheds_at(flow, flow->published[k]))
            add_trial(suite, trial);
    }
}

static void add_other_forms(Suite *suite, Trial trial)
{
    const Case *flow = trial.flow;
    Trial multigrid = trial, damped = trial, single = trial;
    multigrid.method = METHOD_MULTIGRID;
    multigrid.series = "multigrid";
    if (!flow->transient)
        add_series(suite, multigrid);
    damped.kernel.damping = 1;
    damped.series = "damped";
    if (flow->full.damped)
        add_series(suite, damped);
    single.kernel.precision = PRECISION_F32;
    if (flow->defaults.steps > 100000 && single.given.steps == 0)
        single.given.steps = flow->defaults.steps / 10; /* long after any noise has gone */
    add_trial(suite, single);
    for (Model model = MODEL_CHEN_D2Q9; flow->paper_speed != 0 && model <= MODEL_CHEN_D2Q21;
         model++) {
        trial.least_order = 0;
        add_series(suite, with_model(trial, flow, model));
    }
}

void add_full_trials(Suite *suite, Trial base)
{
    for (int k = 0; k < CASES; k++) {
        Trial trial = with_model(base, all_cases[k], MODEL_CORRECTED);
        trial.least_order = trial.flow->full.least_order;
        add_series(suite, trial);
        if (!trial.flow->as_user)
            add_other_forms(suite, trial);
    }
}
