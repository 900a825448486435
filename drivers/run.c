#include "drivers/run.h"

#include "base/error.h"
#include "drivers/options.h"
#include "mesh/quality.h"
#include "run/results_folder.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    Path folder, checkpoint_path;
    bool resume, overwrite;
    CheckpointHeader checkpoint;
    int lock;
} Destination;

static clb_status read_case(const Arguments *arguments, CaseFile *case_file, clb_error *error)
{
    const char **overrides = NULL;
    int count = 0;
    TRY(option_values(arguments, "set", &overrides, &count, error));
    const clb_status status =
        case_file_read(arguments->operands[0], overrides, count, case_file, error);
    free((void *)overrides);
    return status;
}

static clb_status choose_folder(const Arguments *arguments, Path *folder, clb_error *error)
{
    const char *given = option_value(arguments, "out");
    if (given && !*given)
        return FAIL(error, CLB_BAD_INPUT, "--out is empty. Give a folder, or . for this one.");
    if (given)
        return join_path(folder, error, "", "%s", given);
    const char *name = basename(arguments->operands[0]), *extension = strrchr(name, '.');
    const size_t length = extension && extension > name ? (size_t)(extension - name) : strlen(name);
    return join_path(folder, error, "", "%.*s-results", (int)length, name);
}

/* Before the solver is made, which can take a while, and before anything is written. */
static clb_status inspect_destination(const Arguments *arguments, const CaseFile *case_file,
                                      Destination *place, clb_error *error)
{
    place->resume = option_value(arguments, "resume") != NULL;
    place->overwrite = option_value(arguments, "overwrite") != NULL;
    if (place->resume && place->overwrite)
        return FAIL(error, CLB_BAD_INPUT,
                    "--resume continues a run and --overwrite replaces it. Give only one.");
    TRY(choose_folder(arguments, &place->folder, error));
    TRY(join_path(&place->checkpoint_path, error, place->folder.text, CHECKPOINT_FILE));
    if (file_exists(place->folder.text))
        TRY(lock_folder(place->folder.text, &place->lock, error));
    if (place->resume)
        return read_checkpoint_header(place->checkpoint_path.text, case_file->mesh,
                                      &case_file->setup, &place->checkpoint, error);
    return place->overwrite ? CLB_OK : refuse_earlier_results(place->folder.text, error);
}

static clb_status claim_destination(Destination *place, clb_error *error)
{
    if (place->lock < 0) {
        TRY(lock_folder(place->folder.text, &place->lock, error));
        if (!place->overwrite && !place->resume) /* another run may have come and gone */
            TRY(refuse_earlier_results(place->folder.text, error));
    }
    return place->overwrite ? remove_results(place->folder.text, error) : CLB_OK;
}

static void uniform_flow(void *context, int i, int j, clb_cell *cell)
{
    (void)i, (void)j;
    const Point *velocity = context;
    *cell = (clb_cell){cell->x, cell->y, velocity->x, velocity->y, 0};
}

/* A low guess at the flow time that `steps` cover, before there is a solver to ask. */
static double time_of_steps(const CaseFile *case_file, int64_t steps)
{
    const clb_setup *setup = &case_file->setup;
    const MeshQuality quality = quality_measure(case_file->mesh);
    const double dx = sqrt(quality.smallest_area.value / quality.aspect.value);
    return (double)steps *
           fmin(setup->mach * dx / (2 * setup->speed), dx * dx / (6 * setup->viscosity));
}

static double expected_time(const CaseFile *case_file, const CheckpointHeader *start)
{
    const RunSettings *run = &case_file->run;
    const double end = run->until_steady ? settling_time(&case_file->setup) : run->end_time;
    double time = fmin(end, run->max_time) - start->time;
    if (run->max_steps != NEVER)
        time = fmin(time, time_of_steps(case_file, run->max_steps - start->steps));
    return fmax(time, 0);
}

static clb_status make_solver(Run *run, const Destination *place, clb_error *error)
{
    CaseFile *case_file = &run->case_file;
    RunSettings *settings = &case_file->run;
    case_file->setup.expected_time = expected_time(case_file, &place->checkpoint);
    clb_status status = clb_solver_create(case_file->mesh, &case_file->setup, &run->solver, error);
    if (status == CLB_OK && !place->resume && norm(settings->initial_velocity) > 0)
        status = clb_initialise(run->solver, uniform_flow, &settings->initial_velocity, error);
    if (status != CLB_OK)
        case_file_locate(case_file, error);
    return status;
}

static clb_status resume(Run *run, const Destination *place, clb_error *error)
{
    const CheckpointHeader *checkpoint = &place->checkpoint;
    TRY(read_checkpoint_state(place->checkpoint_path.text, run->solver, error));
    if (checkpoint->steps > run->schedule.goal) {
        error_explain(error,
                      "until = %g, but the checkpoint is already at time %g. Give a later time.",
                      run->case_file.run.end_time, checkpoint->time);
        case_file_blame(&run->case_file, "run", "until", error);
        return CLB_BAD_INPUT;
    }
    run->saved_step = run->outcome.first_step = checkpoint->steps;
    run->outcome.unsteadiness = checkpoint->unsteadiness;
    return CLB_OK;
}

static clb_status prepare(const Arguments *arguments, Run *run, Destination *place,
                          clb_error *error)
{
    TRY(apply_kernel_options(arguments, &run->case_file.setup, error));
    TRY(inspect_destination(arguments, &run->case_file, place, error));
    TRY(make_solver(run, place, error));
    run->schedule = schedule_of(&run->case_file, clb_solver_info(run->solver));
    if (place->resume)
        TRY(resume(run, place, error));
    TRY(recorder_init(&run->recorder, place->folder.text, &run->case_file, run->solver, error));
    catch_signals();
    TRY(claim_destination(place, error));
    TRY(recorder_start(&run->recorder, error));
    print_setup(run);
    if (place->resume)
        print_resumption(run, &place->checkpoint);
    return CLB_OK;
}

static clb_status summarise(Run *run, bool json, clb_error *error)
{
    run->outcome.seconds = progress_seconds(&run->progress);
    cJSON *summary = NULL;
    clb_status status = record_summary(&run->recorder, &run->outcome, &summary, error);
    if (status == CLB_OK)
        status = print_results(run, summary, json, error);
    cJSON_Delete(summary);
    return status;
}

static clb_status explain_failure(Run *run, clb_status status, bool json, clb_error *error)
{
    if (status == CLB_DIVERGED) {
        run->outcome.ending = ENDING_DIVERGED;
        clb_error second;
        if (summarise(run, json, &second) != CLB_OK)
            fprintf(stderr, "curvlb run: %s\n", second.message);
    }
    if (run->saved_step < 0)
        return FAIL(error, status, "%s\nNo checkpoint had been written yet.", error->message);
    return FAIL(error, status, "%s\nThe checkpoint of step %" PRId64 " is kept in '%s'.%s",
                error->message, run->saved_step, run->recorder.folder,
                status == CLB_IO_FAILED ? " Add --resume to continue from it." : "");
}

static void explain_early_stop(const Run *run)
{
    fflush(stdout);
    const bool by_steps = run->schedule.cap == run->case_file.run.max_steps;
    if (run->outcome.ending == ENDING_INTERRUPTED)
        fprintf(stderr, "curvlb run: stopped by a signal, and saved. Add --resume to continue.\n");
    else
        fprintf(stderr,
                "curvlb run: %s was reached before %s. Raise it and add --resume to continue.\n",
                by_steps ? "max_steps" : "max_time",
                run->case_file.run.until_steady ? "the flow was steady" : "`until`");
}

static clb_status solve(Run *run, bool json, bool *missed, clb_error *error)
{
    clb_status status = run_to_end(run, error);
    progress_clear(&run->progress);
    if (status == CLB_OK)
        status = record_ending(&run->recorder, error);
    if (status == CLB_OK)
        status = measure_compression(run->solver, &run->outcome.compression, error);
    if (status == CLB_OK)
        status = summarise(run, json, error);
    if (status != CLB_OK)
        return explain_failure(run, status, json, error);
    warn_if_compressed(run);
    *missed = run->outcome.ending == ENDING_CAPPED || run->outcome.ending == ENDING_INTERRUPTED;
    if (*missed)
        explain_early_stop(run);
    return CLB_OK;
}

static clb_status run_case(const Arguments *arguments, bool *missed, clb_error *error)
{
    Run run = {.outcome.unsteadiness = INFINITY,
               .progress = progress_start(),
               .notes = arguments->json ? stderr : stdout,
               .saved_step = -1};
    Destination place = {.lock = -1};
    TRY(read_case(arguments, &run.case_file, error));
    clb_status status = prepare(arguments, &run, &place, error);
    if (status == CLB_OK)
        status = solve(&run, arguments->json, missed, error);
    recorder_free(&run.recorder);
    clb_solver_destroy(run.solver);
    case_file_free(&run.case_file);
    if (place.lock >= 0)
        close(place.lock);
    if (status == CLB_OK && run.outcome.ending == ENDING_INTERRUPTED)
        pass_on_signal();
    return status;
}

static const Option options[] = {
    {"set", "SECTION.KEY=VALUE", "override a line of the case file; may be repeated"},
    {"out", "DIR", "the folder for the results; CASE-results by default"},
    {"resume", NULL, "continue from the checkpoint in that folder"},
    {"overwrite", NULL, "replace the earlier results in that folder"},
};

const Command run_case_command = {
    .name = "run",
    .operands = "CASE.ini",
    .summary = "Solve the flow that a case file describes.",
    .details =
        "It writes final.csv, summary.json, VTK files (open flow.pvd in ParaView), force and "
        "probe\nhistories, wall distributions, pictures and a checkpoint. Ctrl-C saves the "
        "run and stops it.\n`man curvlb` shows a case file.",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT(options),
    .run = run_case,
};
