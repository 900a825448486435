#include "drivers/jobs.h"

#include "base/error.h"
#include "io/util/files.h"
#include "perf/labels.h"
#include "solver/variant_names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_JOBS = 1000 };

/* Later ones vary faster, and so are timed closer together. */
static const char *const axes[] = {"scheme",  "lattice", "geometry", "precision", "size",
                                   "variant", "isa",     "tile",     "depth",     "threads"};

typedef struct {
    const Arguments *arguments;
    const char *const *default_sizes;
    JobList *jobs;
    clb_error skipped; /* why the last combination that does not exist was left out */
} Expansion;

static bool asks_for_3d(const Job *job)
{
    return job_is_3d(job) || job->geometry == GEOMETRY3_EXTRUDED;
}

static clb_status read_size(const char *word, Job *job, clb_error *error)
{
    int count = 0;
    const char *next = word;
    for (char *end = NULL; next && count < INDICES; next = *end ? end + 1 : NULL) {
        const long cells = strtol(next, &end, 10);
        if (cells < LEAST_BENCH_CELLS || cells > MOST_CELLS_PER_AXIS || !strchr("xX", *end))
            break;
        job->cells[count++] = (int)cells;
    }
    if (next)
        return FAIL(error, CLB_BAD_INPUT,
                    "--size '%s': give NIxNJ or NIxNJxNK, such as 512x1024, each from %d to %d.",
                    word, LEAST_BENCH_CELLS, MOST_CELLS_PER_AXIS);
    if (count == 1)
        job->cells[AXIS_J] = job->cells[AXIS_I];
    if (count < INDICES)
        job->cells[AXIS_K] = count == 1 && asks_for_3d(job) ? job->cells[AXIS_I] : 1;
    return CLB_OK;
}

/* Those of a setup, the baselines, and "auto". */
static int kernel_names(const char *names[MOST_VARIANTS])
{
    int count = variant_names(names);
    for (int k = 0; k < baseline_count; k++)
        names[count++] = baseline_table[k].name;
    names[count++] = "auto";
    return count;
}

static clb_status choose_kernel(Job *job, const char *word, clb_error *error)
{
    const char *names[MOST_VARIANTS];
    int index = 0;
    TRY(name_find("--variant", word, names, kernel_names(names), &index, error));
    job->baseline = baseline_named(names[index]);
    job->is_periodic = job->baseline != NULL;
    return clb_setup_choose(&job->kernel, "variant", job->baseline ? "auto" : word, error);
}

static clb_status apply_word(Job *job, const char *axis, const char *word, clb_error *error)
{
    if (!strcmp(axis, "size"))
        return read_size(word, job, error);
    if (!strcmp(axis, "variant"))
        return choose_kernel(job, word, error);
    if (!strcmp(axis, "geometry")) {
        int geometry = 0;
        TRY(name_find("--geometry", word, job_geometry_names, GEOMETRIES3, &geometry, error));
        job->geometry = (Geometry3)geometry;
        return CLB_OK;
    }
    if (!strcasecmp(word, "auto"))
        return CLB_OK;
    const Arguments one = {.given = &(GivenOption){axis, word}, .given_count = 1};
    return apply_kernel_options(&one, &job->kernel, error);
}

/* Gives the job the lattice of its mesh's dimension, or says why it has none. */
static clb_status settle_model(Job *job, clb_error *why)
{
    clb_setup *kernel = &job->kernel;
    const bool is_3d = job->mesh ? clb_mesh_dimensions(job->mesh) == 3 : job->cells[AXIS_K] > 1;
    if (!is_3d && asks_for_3d(job))
        return FAIL(why, CLB_BAD_INPUT, "%s is for 3D meshes, as of --size NIxNJxNK.",
                    job_is_3d(job) ? "d3q19" : "extruded");
    if (is_3d && (kernel->scheme != SCHEME_CORRECTED || kernel->lattice >= 0))
        return FAIL(why, CLB_BAD_INPUT, "a 3D mesh takes only scheme corrected, on d3q19.");
    if (is_3d && job->cuts > 1)
        return FAIL(why, CLB_BAD_INPUT, "--blocks cuts only 2D meshes. In 3D, give a --case.");
    TRY(setup_model(kernel, &job->model, why));
    kernel->lattice = is_3d ? LATTICE_OF_3D : (int)lattice_kind_of(job->model);
    if (!model_table[job->model].has_uniform_path && job->geometry == GEOMETRY3_CUBES)
        job->geometry = GEOMETRY3_RECTILINEAR;
    if (kernel->damping == 1 && job->geometry == GEOMETRY3_CUBES)
        return FAIL(why, CLB_BAD_INPUT,
                    "the damped form has no uniform kernel. Use --geometry rows.");
    return CLB_OK;
}

/* Clears the choices that the job's kernel ignores, so that equal jobs look equal. */
static void normalise(Job *job)
{
    if (job->kernel.variant == VARIANT_REFERENCE)
        job->kernel.isa = AUTOMATIC;
    if (!job_has_depth(job))
        job->kernel.depth = 0;
    if (!job_has_tiles(job))
        job->kernel.tile = 0;
}

static clb_status add_job(Expansion *expansion, Job job, clb_error *error)
{
    JobList *jobs = expansion->jobs;
    if (settle_model(&job, &expansion->skipped) != CLB_OK)
        return CLB_OK;
    if (!job_exists(&job)) {
        const bool named = option_value(expansion->arguments, "variant") != NULL;
        const Label label = job_label(&job, FACETS_OF_PROBLEM | (named ? FACET_VARIANT : 0));
        error_explain(&expansion->skipped, "there is no kernel for %s. %s", label.text,
                      named && job.baseline
                          ? "The baselines take only --geometry uniform in 3D, on one rank and "
                            "without --force."
                          : "See `curvlb list`.");
        return CLB_OK;
    }
    normalise(&job);
    for (int k = 0; k < jobs->count; k++)
        if (jobs_agree(&job, &jobs->measurements[k].job, ~0))
            return CLB_OK;
    if (jobs->count == MOST_JOBS)
        return FAIL(error, CLB_BAD_INPUT, "the lists make over %d combinations. Shorten them.",
                    MOST_JOBS);
    TRY(job_check(&job, error));
    jobs->measurements[jobs->count++].job = job;
    return CLB_OK;
}

/* Every kernel of the job's dimension, in the order of its table, as a list. */
static clb_error every_variant(Job job)
{
    const bool is_3d = settle_model(&job, NULL) == CLB_OK && job_is_3d(&job);
    clb_error list = {""};
    for (int k = 0; k < (is_3d ? variant3_count + baseline_count : variant_count); k++)
        error_explain(&list, "%s%s%s", list.message, k ? "," : "",
                      !is_3d               ? variant_table[k].name
                      : k < variant3_count ? variant3_table[k].name
                                           : baseline_table[k - variant3_count].name);
    return list;
}

static clb_status expand(Expansion *expansion, Job job, int axis, clb_error *error)
{
    if (axis == COUNT(axes))
        return add_job(expansion, job, error);
    const char *list = option_value(expansion->arguments, axes[axis]);
    clb_error variants;
    if (!list && !strcmp(axes[axis], "variant")) {
        variants = every_variant(job);
        list = variants.message;
    }
    if (!list && !strcmp(axes[axis], "size") && !job.mesh)
        list = expansion->default_sizes[asks_for_3d(&job)];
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
        tiled |= job_has_tiles(&jobs->measurements[k].job);
        deep |= job_has_depth(&jobs->measurements[k].job);
    }
    if (!tiled && option_value(arguments, "tile"))
        fprintf(stderr, "warning: --tile is ignored: none of these variants has tiles.\n");
    if (!deep && option_value(arguments, "depth"))
        fprintf(stderr, "warning: --depth is ignored: these variants take one step a pass.\n");
}

/* A first solver finds the mesh's kind, and any reason why the case cannot be marched. */
static clb_status survey_case(Job *job, clb_error *error)
{
    Job trial = *job;
    trial.kernel.variant = AUTOMATIC;
    Workload workload;
    const clb_status status = workload_create(&trial, &workload, error);
    if (status == CLB_OK) {
        job->geometry = geometry_taken(&workload.info);
        job->kernel.expected_time = job->expected_steps * workload.info.dt;
    }
    workload_destroy(&workload);
    return status == CLB_OK
               ? CLB_OK
               : FAIL(error, status, "%s cannot be marched, and only marches are timed: %s",
                      job->case_name, error->message);
}

static clb_status adopt_case(const Arguments *arguments, const char *path, JobList *jobs, Job *job,
                             clb_error *error)
{
    static const char *const replaced[] = {"geometry", "size", "blocks", "force"};
    for (int k = 0; k < COUNT(replaced); k++)
        if (option_value(arguments, replaced[k]))
            return FAIL(error, CLB_BAD_INPUT,
                        "--case gives the mesh and the flow. Leave out --%s, and use --set.",
                        replaced[k]);
    const char **overrides = NULL;
    int count = 0;
    TRY(option_values(arguments, "set", &overrides, &count, error));
    const clb_status status =
        clb_case_read_shared(job->team, path, overrides, count, &jobs->flow_case, error);
    free((void *)overrides);
    TRY(status);
    job->kernel = *clb_case_setup(jobs->flow_case);
    job->kernel.unchecked |= arguments->setup->unchecked;
    if (option_value(arguments, "damping"))
        job->kernel.damping = arguments->setup->damping;
    job->mesh = clb_case_mesh(jobs->flow_case);
    job->case_name = basename(path);
    const clb_size size = clb_mesh_size(job->mesh, 1);
    memcpy(job->cells, (int[]){size.i, size.j, size.k}, sizeof job->cells);
    return survey_case(job, error);
}

static void note_uncounted_flops(const JobList *jobs)
{
    const Job *job = &jobs->measurements->job;
    if (job->forced || (job->kernel.damping == 1 && !job_is_3d(job)))
        fprintf(stderr, "note: the counted flops leave out those of %sa body force.\n",
                job_is_3d(job) ? "" : "damping and of ");
}

clb_status read_jobs(const Arguments *arguments, const char *const default_sizes[2], JobList *jobs,
                     Sampling *sampling, clb_error *error)
{
    *jobs = (JobList){calloc(MOST_JOBS, sizeof *jobs->measurements), 0, NULL};
    if (!jobs->measurements)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    Job job = {.kernel = *arguments->setup, .geometry = GEOMETRY3_GENERAL, .team = arguments->team};
    TRY(option_integer(arguments, "expected-steps", 0, INT_MAX, &job.expected_steps, error));
    TRY(option_integer(arguments, "blocks", 1, 100, &job.cuts, error));
    job.forced = option_value(arguments, "force") != NULL;
    TRY(option_integer(arguments, "repeats", 1, MOST_REPEATS, &sampling->repeats, error));
    TRY(option_number(arguments, "seconds", 1e-4, 3600, &sampling->seconds, error));
    const char *path = option_value(arguments, "case");
    if (path)
        TRY(adopt_case(arguments, path, jobs, &job, error));
    else if (option_value(arguments, "set"))
        return FAIL(error, CLB_BAD_INPUT, "--set changes a case file. Give one with --case.");
    Expansion expansion = {arguments, default_sizes, jobs, {""}};
    TRY(expand(&expansion, job, 0, error));
    if (jobs->count == 0)
        return FAIL(error, CLB_BAD_INPUT, "%s", expansion.skipped.message);
    note_uncounted_flops(jobs);
    warn_if_unused(arguments, jobs);
    const char *folder = option_value(arguments, "out");
    const bool makes = folder && clb_team_rank(job.team) == 0;
    return clb_team_agree(job.team, makes ? make_folders(folder, error) : CLB_OK, error);
}

void free_jobs(JobList *jobs)
{
    free(jobs->measurements);
    clb_case_destroy(jobs->flow_case);
    *jobs = (JobList){0};
}
