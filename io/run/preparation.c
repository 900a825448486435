#include "base/error.h"
#include "io/case/case_functions.h"
#include "io/run/case_run.h"
#include "io/run/results_folder.h"

#include <string.h>

static clb_status choose_folder(const CaseRun *run, clb_error *error)
{
    const char *given = run->options->folder;
    Path *folder = &run->case_file->folder;
    if (given && !*given)
        return FAIL(error, CLB_BAD_INPUT, "--out is empty. Give a folder, or . for this one.");
    if (given)
        return join_path(folder, error, "", "%s", given);
    const char *name = basename(case_file_path(run->case_file)), *extension = strrchr(name, '.');
    const size_t length = extension && extension > name ? (size_t)(extension - name) : strlen(name);
    return join_path(folder, error, "", "%.*s-results", (int)length, name);
}

static clb_status look_into_folder(CaseRun *run, clb_error *error)
{
    const char *folder = run->case_file->folder.text;
    if (file_exists(folder))
        TRY(lock_folder(folder, &run->lock, error));
    return run->options->resume || run->options->overwrite ? CLB_OK
                                                           : refuse_earlier_results(folder, error);
}

/* Before the solver is made, which can take a while. */
static clb_status inspect_folder(CaseRun *run, Path *checkpoint, clb_error *error)
{
    const char *folder = run->case_file->folder.text;
    if (run->options->resume && run->options->overwrite)
        return FAIL(error, CLB_BAD_INPUT,
                    "--resume continues a run and --overwrite replaces it. Give only one.");
    TRY(choose_folder(run, error));
    TRY(join_path(checkpoint, error, folder, CHECKPOINT_FILE));
    TRY(ON_FIRST_RANK(run, error, look_into_folder(run, error)));
    if (!run->options->resume)
        return CLB_OK;
    CaseFile *case_file = run->case_file;
    const clb_status status = read_checkpoint_header(checkpoint->text, case_file->mesh,
                                                     case_file->setup, &run->checkpoint, error);
    if (status != CLB_BAD_INPUT || !case_file->outline || !take_earlier_mesh(run, checkpoint->text))
        return status;
    return read_checkpoint_header(checkpoint->text, case_file->mesh, case_file->setup,
                                  &run->checkpoint, error);
}

static clb_status spare_inputs(const CaseFile *case_file, clb_error *error)
{
    static const char *const keys[] = {"file", "map", "airfoil"};
    TRY(refuse_result_as_input(case_file->folder.text, case_file_path(case_file), error));
    TRY(case_visit_tables(case_file, refuse_result_as_input, error));
    for (int k = 0; k < COUNT(keys); k++) {
        const Setting *input = settings_find(case_file->settings, "mesh", keys[k]);
        Path path;
        if (!input || path_beside(case_file_path(case_file), input->value, &path, NULL) != CLB_OK)
            continue;
        const clb_status status = refuse_result_as_input(case_file->folder.text, path.text, error);
        if (status != CLB_OK)
            return case_file_blame(case_file, "mesh", keys[k], error), status;
    }
    return CLB_OK;
}

bool changes_method(const CaseRun *run)
{
    return run->options->resume &&
           strcmp(run->checkpoint.method.text, clb_solver_method(run->solver)->name) != 0;
}

static clb_status claim_folder(CaseRun *run, clb_error *error)
{
    const char *folder = run->case_file->folder.text;
    if (run->lock < 0) {
        TRY(lock_folder(folder, &run->lock, error));
        if (!run->options->overwrite &&
            !run->options->resume) /* another run may have come and gone */
            TRY(refuse_earlier_results(folder, error));
    }
    if (run->options->overwrite || changes_method(run))
        TRY(spare_inputs(run->case_file, error));
    if (run->options->overwrite)
        TRY(remove_results(folder, error));
    /* The other method counts its steps from 0, so its files would replace the first one's. */
    if (changes_method(run))
        TRY(set_results_aside(folder, &run->aside, error));
    return recorder_start(&run->recorder, error);
}

/* A low guess at the flow time that is left to march, before there is a solver to ask. */
static double expected_time(const CaseFile *case_file, double time_done, int64_t steps_done)
{
    const clb_goal *goal = &case_file->goal;
    const clb_settings flow = clb_setup_settings(case_file->setup);
    const double end =
        goal->until == CLB_UNTIL_TIME ? goal->time : clb_settling_time(case_file->setup);
    double time = fmin(end, goal->max_time > 0 ? goal->max_time : INFINITY) - time_done;
    clb_quality quality;
    if (goal->max_steps > 0 && clb_mesh_quality(case_file->mesh, &quality, NULL) == CLB_OK) {
        const double size = quality.smallest_area.value / quality.aspect.value;
        const double dx = clb_mesh_dimensions(case_file->mesh) == 3 ? cbrt(size) : sqrt(size);
        time =
            fmin(time, (double)(goal->max_steps - steps_done) *
                           fmin(flow.mach * dx / (2 * flow.speed), dx * dx / (6 * flow.viscosity)));
    }
    return fmax(time, 0);
}

static bool names_method(const CaseFile *case_file)
{
    return strcmp(clb_setup_choice(case_file->setup, "method"), "auto") != 0;
}

static bool is_turbulent(const CaseFile *case_file)
{
    return strcmp(clb_setup_choice(case_file->setup, "turbulence"), "none") != 0;
}

/* A case that speaks of times or steps needs a method that has them, unless it names its own. */
static bool needs_time(const CaseFile *case_file)
{
    const clb_goal *goal = &case_file->goal;
    const OutputSettings *output = &case_file->output;
    const bool is_timed =
        goal->max_time > 0 || goal->max_steps > 0 ||
        output->vtk_interval + output->history_interval + output->checkpoint_interval > 0;
    return goal->until != CLB_UNTIL_STEADY ||
           (is_timed && !names_method(case_file) && !is_turbulent(case_file));
}

/* A case that names one of these was written for a march. */
static bool speaks_of_marching(const CaseFile *case_file)
{
    static const char *const keys[][2] = {{"solver", "variant"},
                                          {"solver", "precision"},
                                          {"solver", "damping"},
                                          {"flow", "mach"},
                                          {"run", "max_steps"}};
    for (int k = 0; k < COUNT(keys); k++) {
        const Setting *setting = settings_find(case_file->settings, keys[k][0], keys[k][1]);
        if (setting && *setting->value && strcasecmp(setting->value, "auto") != 0)
            return true;
    }
    return false;
}

/* Implicit steps land on every time of output, which counts in their cost. */
static void allow_any_steps(const CaseFile *case_file, clb_setup *setup)
{
    const OutputSettings *output = &case_file->output;
    const double limits[] = {case_file->run.max_time_step, output->vtk_interval,
                             output->history_interval, output->checkpoint_interval};
    double longest = 0;
    for (int k = 0; k < COUNT(limits); k++)
        longest = limits[k] > 0 && (longest == 0 || limits[k] < longest) ? limits[k] : longest;
    clb_setup_numbers(setup, "run.max_time_step", &longest, 1, NULL);
    clb_setup_choose(setup, "any_steps", speaks_of_marching(case_file) ? "off" : "on", NULL);
}

/* For the case, or else to read a checkpoint of `stored_method`. With `*solver` set, it goes on
 * from that one's flow. A solver that the caller will step has equal steps, unless the case names
 * others. */
static clb_status make_solver(const CaseFile *case_file, const char *stored_method, double time,
                              bool any_steps, clb_solver **solver, clb_error *error)
{
    clb_setup *setup = NULL;
    TRY(clb_setup_copy(case_file->setup, &setup, error));
    if (stored_method)
        clb_setup_choose(setup, names_method(case_file) ? "method" : "prefer", stored_method, NULL);
    else
        clb_setup_choose(setup, "needs_time", needs_time(case_file) ? "on" : "off", NULL);
    if (stored_method && strcmp(stored_method, "implicit") != 0)
        clb_setup_numbers(setup, "run.time_step", &(double){0}, 1, NULL);
    if (any_steps)
        allow_any_steps(case_file, setup);
    clb_setup_expected_time(setup, time);
    clb_cause cause = {0};
    const clb_status status =
        *solver ? clb_solver_change(*solver, setup, error)
                : clb_solver_create_with_cause(case_file->mesh, setup, solver, &cause, error);
    if (status != CLB_OK)
        case_file_locate(case_file, &cause, error);
    clb_setup_destroy(setup);
    return status;
}

static clb_status start_case(clb_case *flow_case, bool any_steps, clb_solver **solver,
                             clb_error *error)
{
    *solver = NULL;
    RunSettings *settings = &flow_case->run;
    const double *velocity = settings->initial_velocity;
    TRY(make_solver(flow_case, NULL, expected_time(flow_case, 0, 0), any_steps, solver, error));
    clb_status status = CLB_OK;
    if (*settings->start.text)
        status = clb_start_from_results(settings->start.text, *solver, error);
    else if (case_initial_varies(flow_case))
        status = case_initial_start(flow_case, *solver, error);
    else if (velocity[0] != 0 || velocity[1] != 0 || velocity[2] != 0)
        status = clb_start_stream(*solver, velocity, error);
    if (status != CLB_OK) {
        case_file_blame(flow_case, "run", *settings->start.text ? "start" : "initial", error);
        clb_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

clb_status clb_case_solver(clb_case *flow_case, clb_solver **solver, clb_error *error)
{
    USE_C_LOCALE;
    return start_case(flow_case, false, solver, error);
}

/* A checkpoint is read by its own method, and the flow then handed to the other if that is wanted.
 */
static clb_status resume(CaseRun *run, const char *path, clb_error *error)
{
    const CheckpointHeader *checkpoint = &run->checkpoint;
    const CaseFile *case_file = run->case_file;
    const bool names_another =
        names_method(case_file) &&
        strcmp(clb_setup_choice(case_file->setup, "method"), checkpoint->method.text) != 0;
    const double time =
        names_another ? 0 : expected_time(case_file, checkpoint->time, checkpoint->steps);
    TRY(make_solver(case_file, checkpoint->method.text, time, true, &run->solver, error));
    TRY(read_checkpoint_state(path, run->solver, error));
    if (names_another || (needs_time(case_file) && !clb_solver_method(run->solver)->has_time))
        return make_solver(case_file, NULL, expected_time(case_file, 0, 0), true, &run->solver,
                           error);
    if (run->goal.until == CLB_UNTIL_TIME &&
        checkpoint->steps > clb_step_at(run->solver, run->goal.time)) {
        error_explain(error,
                      "until = %g, but the checkpoint is already at time %g. Give a later time.",
                      run->goal.time, checkpoint->time);
        case_file_blame(case_file, "run", "until", error);
        return CLB_BAD_INPUT;
    }
    run->saved_step = checkpoint->steps;
    run->goal.earlier_unsteadiness = fmax(checkpoint->unsteadiness, 1e-300);
    return CLB_OK;
}

clb_status prepare_run(CaseRun *run, clb_error *error)
{
    Path checkpoint;
    TRY(inspect_folder(run, &checkpoint, error));
    TRY(run->options->resume ? resume(run, checkpoint.text, error)
                             : start_case(run->case_file, true, &run->solver, error));
    TRY(recorder_init(&run->recorder, run->case_file, run->solver, error));
    run->findings.outcome.first_step = clb_solver_info(run->solver)->steps;
    tell(run, CLB_CASE_STARTED, run->solver, &run->findings.outcome);
    return ON_FIRST_RANK(run, error, claim_folder(run, error));
}

static clb_status claim_folder_again(CaseRun *run, clb_error *error)
{
    TRY(set_results_aside(run->case_file->folder.text, &run->aside, error));
    TRY(remove_results(run->case_file->folder.text, error));
    return recorder_start(&run->recorder, error);
}

/* A function may itself be what failed, and would fail a march too. */
bool prepare_march_instead(CaseRun *run, clb_status *status, clb_error *error)
{
    CaseFile *case_file = run->case_file;
    clb_solver *march = NULL;
    clb_error cause;
    if (*status != CLB_DIVERGED || !clb_solver_method(run->solver)->has_uneven_steps ||
        names_method(case_file) || run->options->resume || !needs_time(case_file) ||
        clb_setup_varies_in_time(case_file->setup) ||
        start_case(case_file, false, &march, &cause) != CLB_OK)
        return false;
    tell_text(run, CLB_CASE_NOTE,
              "implicit steps failed at time %.6g, so the flow is marched from its start.",
              clb_solver_info(run->solver)->time);
    recorder_free(&run->recorder);
    clb_solver_destroy(run->solver);
    run->solver = march;
    run->saved_step = -1;
    *status = clb_team_agree(case_file->team,
                             recorder_init(&run->recorder, case_file, march, error), error);
    if (*status == CLB_OK)
        *status = ON_FIRST_RANK(run, error, claim_folder_again(run, error));
    return true;
}
