/* Which experiments make up `validate --paper` and `validate --full`. */
#include "drivers/validate/suite.h"

static Experiment with_model(Experiment experiment, const Case *flow, Model model)
{
    experiment.flow = flow;
    experiment.kernel.scheme = model == MODEL_CORRECTED ? SCHEME_CORRECTED : SCHEME_CHEN;
    experiment.kernel.lattice = model == MODEL_CHEN_D2Q21 ? LATTICE_D2Q21 : LATTICE_D2Q9;
    experiment.kernel.precision = PRECISION_F64;
    return experiment;
}

static void add_doublings(Suite *suite, Experiment experiment, int first, int last)
{
    for (experiment.given.n = first; experiment.given.n <= last; experiment.given.n *= 2)
        add_experiment(suite, experiment);
}

/* The paper lowers the speed with the viscosity, which keeps the Reynolds number. */
static void add_relaxation_times(Suite *suite, Experiment experiment)
{
    const double reynolds = experiment.kernel.lattice == LATTICE_D2Q9 ? 20 : 10;
    experiment.series = "tau";
    experiment.compression = 0.35;
    for (int tenths = 10; tenths >= 7; tenths--) {
        experiment.given = (Parameters){.n = 64, .tau = tenths / 10.0, .reynolds = reynolds};
        add_experiment(suite, experiment);
    }
}

void add_paper_experiments(Suite *suite, Experiment base)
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

static void add_series(Suite *suite, Experiment experiment)
{
    const Case *flow = experiment.flow;
    if (flow->full.first_n)
        add_doublings(suite, experiment, flow->full.first_n, flow->full.last_n);
    for (int k = 0; !flow->full.first_n && k < max_int(published_count(flow), 1); k++) {
        experiment.given.reynolds = flow->published[k];
        const bool is_timed = flow->transient || sheds_at(flow, flow->published[k]);
        if (experiment.method != (is_timed ? METHOD_MULTIGRID : METHOD_IMPLICIT))
            add_experiment(suite, experiment);
    }
}

static void add_other_forms(Suite *suite, Experiment experiment)
{
    const Case *flow = experiment.flow;
    Experiment multigrid = experiment, damped = experiment, single = experiment;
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
    add_experiment(suite, single);
    for (Model model = MODEL_CHEN_D2Q9; flow->paper_speed != 0 && model <= MODEL_CHEN_D2Q21;
         model++) {
        experiment.least_order = 0;
        add_series(suite, with_model(experiment, flow, model));
    }
}

/* A case with rows in the damped form has them in the plain one too. Short ones also run in f32. */
static void add_3d_series(Suite *suite, Experiment experiment)
{
    const Case *flow = experiment.flow;
    experiment.kernel.lattice = AUTOMATIC;
    Experiment single = experiment;
    for (int damped = 0; damped <= flow->full.damped; damped++) {
        if (flow->full.damped)
            experiment.kernel.damping = damped;
        experiment.series = damped ? "damped" : NULL;
        for (int k = 0; k < COUNT(flow->full.sizes) && flow->full.sizes[k]; k++) {
            experiment.given.n = flow->full.sizes[k];
            add_experiment(suite, experiment);
        }
    }
    single.kernel.precision = PRECISION_F32;
    if (!flow->as_user && flow->work < 1)
        add_experiment(suite, single);
}

void add_full_experiments(Suite *suite, Experiment base)
{
    for (int k = 0; k < CASES; k++) {
        Experiment experiment = with_model(base, all_cases[k], MODEL_CORRECTED);
        experiment.least_order = experiment.flow->full.least_order;
        (experiment.flow->is_3d ? add_3d_series : add_series)(suite, experiment);
        if (experiment.flow->is_driven || experiment.flow->also_implicit) {
            Experiment implicit = experiment;
            implicit.method = METHOD_IMPLICIT;
            implicit.series = "implicit";
            add_series(suite, implicit);
        }
        if (!experiment.flow->as_user && !experiment.flow->is_3d)
            add_other_forms(suite, experiment);
    }
}
