/* Which trials make up `validate --paper` and `validate --full`. */
#include "cases/suite.h"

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

static void add_each_reynolds(Suite *suite, Trial trial)
{
    for (int k = 0; k < MOST_PUBLISHED; k++) {
        trial.given.reynolds = trial.flow->published[k];
        add_trial(suite, trial);
    }
}

static const struct {
    const Case *flow;
    int first_n, last_n; /* 0 for the default alone */
    double least_order;
} full_roster[] = {
    {&planar_couette, 32, 128, 0},
    {&planar_poiseuille, 32, 128, 0},
    {&circular_couette, 64, 256, 1.9},
    {&circular_poiseuille, 64, 256, 1.9},
    {&taylor_green, 32, 128, 1.9},
    {&eccentric_cylinders, 8, 32, 1.8},
    {&cavity, 0, 0, 0},
    {&cylinder, 0, 0, 0},
    {&open_channel, 0, 0, 0},
    {&half_channel, 0, 0, 0},
    {&noisy_ring, 0, 0, 0},
    {&slip_ring, 8, 32, 1.8},
    {&skewed_cavity, 0, 0, 0},
    {&still_fluid, 0, 0, 0},
};

void add_full_trials(Suite *suite, Trial base)
{
    for (int k = 0; k < COUNT(full_roster); k++) {
        const Case *flow = full_roster[k].flow;
        const int first = full_roster[k].first_n, last = full_roster[k].last_n;
        Trial trial = with_model(base, flow, MODEL_CORRECTED);
        trial.least_order = full_roster[k].least_order;
        if (first)
            add_doublings(suite, trial, first, last);
        else if (flow->published[0] != 0)
            add_each_reynolds(suite, trial);
        else
            add_trial(suite, trial);

        trial.kernel.precision = PRECISION_F32;
        if (flow == &noisy_ring && trial.given.steps == 0)
            trial.given.steps = flow->defaults.steps / 10; /* long after the noise has gone */
        add_trial(suite, trial);
        if (flow->paper_speed != 0) {
            add_doublings(suite, with_model(base, flow, MODEL_CHEN_D2Q9), first, last);
            add_doublings(suite, with_model(base, flow, MODEL_CHEN_D2Q21), first, last);
        }
    }
}
