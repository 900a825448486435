#include "drivers/jobs.h"

#include "base/error.h"
#include "io/util/files.h"
#include "perf/labels.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_JOBS = 1000 };

/* Later ones vary faster, and so are timed closer together. */
static const char *const axes[] = {"scheme",  "lattice", "geometry", "precision", "size",
                                   "variant", "isa",     "tile",     "depth",     "threads"};

typedef struct {
    const Arguments *arguments;
    const char *default_size;
    JobList *jobs;
    clb_error skipped; /* why the last combination that does not exist was left out */
} Expansion;

static clb_status read_size(const char *word, int cells[AXES], clb_error *error)
{
    char *end = NULL;
    const long rows = strtol(word, &end, 10);
    const long columns = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : rows;
    if (*end || rows < LEAST_BENCH_CELLS || rows > MOST_CELLS_PER_AXIS ||
        columns < LEAST_BENCH_CELLS || columns > MOST_CELLS_PER_AXIS)
        return FAIL(error, CLB_BAD_INPUT,
                    "--size '%s': give NIxNJ, such as 512x1024, each from %d to %d.", word,
                    LEAST_BENCH_CELLS, MOST_CELLS_PER_AXIS);
    cells[AXIS_I] = (int)rows;
    cells[AXIS_J] = (int)columns;
    return CLB_OK;
}

static clb_status apply_word(Job *job, const char *axis, const char *word, clb_error *error)
{
    if (!strcmp(axis, "size"))
        return read_size(word, job->cells, error);
    if (!strcmp(axis, "geometry"))
        return name_find("--geometry", word, geometry_names, GEOMETRIES, &job->kernel.geometry,
                         error);
    if (!strcasecmp(word, "auto"))
        return CLB_OK;
    const Arguments one = {.given = &(GivenOption){axis, word}, .given_count = 1};
    return apply_kernel_options(&one, &job->kernel, error);
}

/* Clears the choices that the job's kernel ignores, so that equal jobs look equal. */
static void normalise(Job *job)
{
    clb_setup *kernel = &job->kernel;
    kernel->lattice = (int)lattice_kind_of(job->model);
    if (!model_table[job->model].has_uniform_path && kernel->geometry == GEOMETRY_UNIFORM)
        kernel->geometry = GEOMETRY_ROWS;
    if (kernel->variant == AUTOMATIC)
        return;
    const Variant *variant = &variant_table[kernel->variant];
    if (variant->is_reference)
        kernel->isa = AUTOMATIC;
    if (!sweep_table[variant->sweep].deep)
        kernel->depth = 0;
    if (!sweep_table[variant->sweep].deep && variant->layout != LAYOUT_TILED)
        kernel->tile = 0;
}

static bool exists(const Job *job)
{
    const clb_setup *kernel = &job->kernel;
    for (int k = 0; k < variant_count; k++)
        if ((kernel->variant == k || kernel->variant == AUTOMATIC) &&
            variant_exists(&variant_table[k], job->model, (Geometry)kernel->geometry,
                           kernel->precision))
            return true;
    return false;
}

static clb_status add_job(Expansion *expansion, Job job, clb_error *error)
{
    JobList *jobs = expansion->jobs;
    if (setup_model(&job.kernel, &job.model, &expansion->skipped) != CLB_OK)
        return CLB_OK;
    normalise(&job);
    if (job.kernel.damping == 1 && job.kernel.geometry == GEOMETRY_UNIFORM) {
        error_explain(&expansion->skipped,
                      "the damped form has no uniform kernel. Use --geometry rows.");
        return CLB_OK;
    }
    if (!exists(&job)) {
        const bool named = option_value(expansion->arguments, "variant") != NULL;
        const Label label = job_label(&job, FACETS_OF_PROBLEM | (named ? FACET_VARIANT : 0));
        error_explain(&expansion->skipped, "there is no kernel for %s. See `curvlb list`.",
                      label.text);
        return CLB_OK;
    }
    for (int k = 0; k < jobs->count; k++)
        if (jobs_agree(&job, &jobs->measurements[k].job, ~0))
            return CLB_OK;
    if (jobs->count == MOST_JOBS)
        return FAIL(error, CLB_BAD_INPUT, "the lists make over %d combinations. Shorten them.",
                    MOST_JOBS);
    TRY(solver_check_size(job.team, &job.kernel, job.cells[AXIS_I], job.cells[AXIS_J], error));
    jobs->measurements[jobs->count++].job = job;
    return CLB_OK;
}

static clb_status expand(Expansion *expansion, Job job, int axis, clb_error *error)
{
    if (axis == COUNT(axes))
        return add_job(expansion, job, error);
    const char *list = option_value(expansion->arguments, axes[axis]);
    if (!list && !strcmp(axes[axis], "variant")) {
        for (job.kernel.variant = 0; job.kernel.variant < variant_count; job.kernel.variant++)
            TRY(expand(expansion, job, axis + 1, error));
        return CLB_OK;
    }
    if (!list && !strcmp(axes[axis], "size"))
        list = expansion->default_size;
    if (!list)
        return expand(expansion, job, axis + 1, error);
    do {
        const int length = (int)strcspn(list, ",");
        char word[256];
        snprintf(word, sizeof word, "%.*s", length, list);
        Job chosen = job;
        TRY(apply_word(&chosen, axes[axis], word, error));
        TRY(expand(expansion, chosen, axis + 1, error));
        list += length;
    } while (*list++);
    return CLB_OK;
}

static void warn_if_unused(const Arguments *arguments, const JobList *jobs)
{
    bool tiled = false, deep = false;
    for (int k = 0; k < jobs->count; k++) {
        const int index = jobs->measurements[k].job.kernel.variant;
        tiled |= index == AUTOMATIC || variant_table[index].layout == LAYOUT_TILED;
        deep |= index == AUTOMATIC || sweep_table[variant_table[index].sweep].deep;
    }
    if (!tiled && option_value(arguments, "tile"))
        fprintf(stderr, "warning: --tile is ignored: none of these variants has tiles.\n");
    if (!deep && option_value(arguments, "depth"))
        fprintf(stderr, "warning: --depth is ignored: these variants take one step a pass.\n");
}

clb_status read_jobs(const Arguments *arguments, const char *default_size, JobList *jobs,
                     Sampling *sampling, clb_error *error)
{
    *jobs = (JobList){calloc(MOST_JOBS, sizeof *jobs->measurements), 0};
    if (!jobs->measurements)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    Job job = {.kernel = *arguments->setup, .team = arguments->team};
    job.kernel.geometry = GEOMETRY_GENERAL;
    TRY(option_integer(arguments, "expected-steps", 0, INT_MAX, &job.expected_steps, error));
    TRY(option_integer(arguments, "blocks", 1, 100, &job.cuts, error));
    job.forced = option_value(arguments, "force") != NULL;
    TRY(option_integer(arguments, "repeats", 1, MOST_REPEATS, &sampling->repeats, error));
    TRY(option_number(arguments, "seconds", 1e-4, 3600, &sampling->seconds, error));
    Expansion expansion = {arguments, default_size, jobs, {""}};
    TRY(expand(&expansion, job, 0, error));
    if (jobs->count == 0)
        return FAIL(error, CLB_BAD_INPUT, "%s", expansion.skipped.message);
    if (job.kernel.damping == 1 || job.forced)
        fprintf(stderr,
                "note: the counted flops leave out those of damping and of a body force.\n");
    warn_if_unused(arguments, jobs);
    const char *folder = option_value(arguments, "out");
    const bool makes = folder && clb_team_rank(job.team) == 0;
    return clb_team_agree(job.team, makes ? make_folders(folder, error) : CLB_OK, error);
}
