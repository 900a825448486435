#include "drivers/validate/suite.h"

#include "base/error.h"
#include "io/util/files.h"

#include <stdlib.h>
#include <string.h>

void add_experiment(Suite *suite, Experiment experiment)
{
    Entry *grown = realloc(suite->entries, ((size_t)suite->count + 1) * sizeof *grown);
    if (!grown) {
        suite->out_of_memory = true;
        return;
    }
    suite->entries = grown;
    suite->entries[suite->count++] = (Entry){.experiment = experiment};
}

void free_suite(Suite *suite)
{
    for (int k = 0; k < suite->count; k++)
        free_result(&suite->entries[k].result);
    free(suite->entries);
    *suite = (Suite){0};
}

clb_status check_suite(const Suite *suite, clb_error *error)
{
    if (suite->out_of_memory)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the list of runs.");
    Parameters parameters;
    for (int k = 0; k < suite->count; k++)
        TRY(resolve_experiment(&suite->entries[k].experiment, &parameters, error));
    return CLB_OK;
}

Name model_name(const Experiment *experiment, char separator)
{
    const clb_setup *kernel = &experiment->kernel;
    const char *detail = kernel->precision == PRECISION_F32 ? "f32" : NULL;
    if (kernel->scheme == SCHEME_CHEN)
        detail = lattice_names[kernel->lattice == AUTOMATIC ? LATTICE_D2Q21 : kernel->lattice];
    Name name;
    snprintf(name.text, sizeof name.text, "%s%.*s%s", scheme_names[kernel->scheme], detail != NULL,
             &separator, detail ? detail : "");
    return name;
}

Name series_name(const Experiment *experiment)
{
    Name name;
    snprintf(name.text, sizeof name.text, "%s-%.20s%s%s", experiment->flow->name,
             model_name(experiment, '-').text, experiment->series ? "-" : "",
             experiment->series ? experiment->series : "");
    return name;
}

bool same_series(const Experiment *a, const Experiment *b)
{
    return strcmp(series_name(a).text, series_name(b).text) == 0;
}

static double work_of(const Experiment *experiment)
{
    const Case *flow = experiment->flow;
    Parameters p = flow->defaults;
    resolve_experiment(experiment, &p, NULL);
    const bool strip = flow->paper_speed != 0 && !experiment->whole;
    const double size = (double)p.n / flow->defaults.n;
    if (flow->defaults.steps)
        return flow->work * size * size * (double)p.steps / (double)flow->defaults.steps;
    return flow->work * pow(size, strip ? 2.5 : 3.5);
}

static double work_before(const Suite *suite, int end)
{
    double work = 0;
    for (int k = 0; k < end; k++)
        work += work_of(&suite->entries[k].experiment);
    return work;
}

static void add_order(const Entry *before, Entry *after)
{
    if (!same_series(&before->experiment, &after->experiment) ||
        before->result.n == after->result.n ||
        before->experiment.given.reynolds != after->experiment.given.reynolds ||
        after->experiment.flow->published[0] != 0 || after->experiment.flow->defaults.steps != 0)
        return; /* published values have errors of their own, so they show no order */
    const double least = after->experiment.least_order;
    measure_between(&after->result, "order", observed_order(&before->result, &after->result),
                    least != 0 ? least : -INFINITY, INFINITY);
}

clb_status run_next(Suite *suite, Progress *progress, const char *picture_folder, clb_error *error)
{
    const int next = suite->finished;
    Entry *entry = &suite->entries[next];
    const double total = work_before(suite, suite->count);
    Observer observer = {progress, work_before(suite, next) / total,
                         work_before(suite, next + 1) / total, NULL};
    Path picture;
    if (picture_folder) {
        Parameters p;
        TRY(resolve_experiment(&entry->experiment, &p, error));
        TRY(join_path(&picture, error, picture_folder, "%s-re%g-n%d-vorticity.png",
                      series_name(&entry->experiment).text, p.reynolds, p.n));
        observer.picture_path = picture.text;
    }
    TRY(run_experiment(&entry->experiment, &observer, &entry->result, error));
    if (next > 0)
        add_order(entry - 1, entry);
    suite->finished++;
    return CLB_OK;
}
