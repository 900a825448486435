/* What is recorded when, while a case runs and after. */
#include "io/run/case_run.h"

#include "base/error.h"

#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static clb_status save(CaseRun *run, int64_t step, double unsteadiness, clb_error *error)
{
    if (step == run->saved_step)
        return CLB_OK;
    TRY(record_checkpoint(&run->recorder, unsteadiness, error));
    run->saved_step = step;
    run->saved_second = omp_get_wtime();
    return CLB_OK;
}

/* A method that takes over from another counts its steps afresh. */
static clb_status follow_method(CaseRun *run, clb_error *error)
{
    const clb_method *method = clb_solver_method(run->solver);
    if (strcmp(method->note, run->noted.message) != 0)
        tell_text(run, CLB_CASE_NOTE, "%s", method->note);
    error_explain(&run->noted, "%s", method->note);
    if (strcmp(method->name, run->method) == 0)
        return CLB_OK;
    run->method = method->name;
    run->has_time = method->has_time;
    run->saved_step = -1;
    run->schedule = schedule_of(run->case_file, run->solver);
    return ON_FIRST_RANK(run, error, recorder_start(&run->recorder, error));
}

/* The checkpoint comes last: a run resumed from it has nothing earlier to make up. */
static clb_status record_what_is_due(CaseRun *run, const clb_outcome *outcome, clb_error *error)
{
    clb_solver *solver = run->solver;
    const int64_t step = clb_solver_info(solver)->steps;
    const bool ended = outcome->ending != CLB_RUNNING;
    if (ended || is_due(run->schedule.history, solver))
        TRY(record_histories(&run->recorder, outcome->unsteadiness, error));
    TRY(film_follow(&run->recorder.film, run->case_file, solver, error));
    const double waited = omp_get_wtime() - run->saved_second;
    if (ended || (step > 0 && (is_due(run->schedule.checkpoint, solver) ||
                               waited >= run->case_file->output.checkpoint_seconds)))
        TRY(save(run, step, outcome->unsteadiness, error));
    return CLB_OK;
}

static void agree_on_stop(CaseRun *run)
{
    uint64_t stops = run->stops;
    clb_team_combine(run->case_file->team, CLB_OR, &stops, 1);
    run->stops = stops;
}

static clb_status watch_run(void *context, clb_solver *solver, const clb_outcome *outcome,
                            clb_request *request, clb_error *error)
{
    CaseRun *run = context;
    TRY(follow_method(run, error));
    const bool ended = outcome->ending != CLB_RUNNING;
    tell(run, ended ? CLB_CASE_ENDED : CLB_CASE_ADVANCED, solver, outcome);
    agree_on_stop(run);
    *request = (clb_request){run->stops, await_next_event(&run->schedule, solver)};
    if (run->stops && !ended)
        return CLB_OK;
    /* A run that goes on from here writes this frame; until then the last frame's file is it. */
    if (!ended && is_due(run->schedule.frame, solver)) {
        TRY(clb_check(solver, error));
        TRY(record_frame(&run->recorder, error));
    }
    TRY(ON_FIRST_RANK(run, error, record_what_is_due(run, outcome, error)));
    const int64_t filmed = run->recorder.film.next_step;
    request->call_at = filmed > 0 && filmed < request->call_at ? filmed : request->call_at;
    return CLB_OK;
}

static void note_change(CaseRun *run, const char *what, const char *before, const char *now)
{
    if (strcmp(before, now) != 0)
        tell_text(run, CLB_CASE_NOTE, "the %s was %s and is now %s, so rounding will differ.", what,
                  before, now);
}

static void note_resumption(CaseRun *run)
{
    const CheckpointHeader *checkpoint = &run->checkpoint;
    const clb_info *info = clb_solver_info(run->solver);
    if (changes_method(run)) {
        clb_team_broadcast(run->case_file->team, &run->aside, sizeof run->aside);
        tell_text(run, CLB_CASE_NOTE,
                  "the checkpoint is from method %s, so steps and time count from 0 again. "
                  "The earlier results are now in '%s'.",
                  checkpoint->method.text, run->aside.text);
        return;
    }
    note_change(run, "precision", checkpoint->precision.text, info->precision);
    note_change(run, "instruction set", checkpoint->isa.text, info->isa);
    note_change(run, "geometry", checkpoint->geometry.text, info->geometry);
    if (!clb_variants_share_bits(checkpoint->variant.text, info->variant))
        note_change(run, "variant", checkpoint->variant.text, info->variant);
    const History *histories[] = {&run->recorder.forces, &run->recorder.flows,
                                  &run->recorder.probes};
    for (int k = 0; run->has_time && k < COUNT(histories); k++)
        if (histories[k]->stream && info->steps > 0 &&
            info->steps - run->schedule.history.steps > histories[k]->last_step)
            tell_text(run, CLB_CASE_NOTE, "'%s' lacks rows before step %" PRId64 ".",
                      histories[k]->path.text, info->steps);
}

static clb_status watch_check(void *context, clb_solver *solver, const clb_outcome *outcome,
                              clb_request *request, clb_error *error)
{
    (void)error;
    CaseRun *run = context;
    tell(run, CLB_CASE_CHECKING, solver, outcome);
    request->stop = run->stops;
    return CLB_OK;
}

static void judge_stability(CaseRun *run)
{
    clb_stability_report *report = &run->findings.stability;
    clb_error cause;
    if (run->findings.outcome.ending != CLB_ENDED_STEADY)
        return;
    if (!run->case_file->run.checks_stability) {
        if (!run->has_time && strcmp(clb_solver_method(run->solver)->turbulence, "none") == 0)
            tell_text(run, CLB_CASE_NOTE,
                      "stability was not checked: this steady flow may be unstable in time. "
                      "To find out, set `stability = check` in [run].");
    } else if (clb_check_stability(run->solver, watch_check, run, report, &cause) != CLB_OK) {
        tell_text(run, CLB_CASE_WARNING,
                  "stability was not checked, since the flow cannot be marched: %s", cause.message);
    } else if (report->verdict == CLB_UNSTABLE) {
        tell_text(run, CLB_CASE_WARNING,
                  "this steady state is unstable: a disturbance grows by a factor of e in a time "
                  "of %.3g. "
                  "`until = periodic` finds the flow that takes its place.",
                  1 / report->growth_rate);
    }
}

static clb_status find_error_bars(CaseRun *run, clb_error *error)
{
    const Recorder *recorder = &run->recorder;
    if (!run->case_file->run.error_bars || !run->findings.outcome.reached)
        return CLB_OK;
    clb_wall_errors *walls = calloc((size_t)recorder->wall_count + 1, sizeof *walls);
    if (!(run->findings.errors = walls))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the error bars.");
    for (int k = 0; k < recorder->wall_count; k++)
        walls[k].wall = recorder->walls[k].text;
    TRY(clb_estimate_wall_errors(run->solver, &run->goal, &run->findings.outcome, watch_check, run,
                                 walls, recorder->wall_count, error));
    for (int k = 0; k < recorder->wall_count && !run->stops; k++)
        if (*walls[k].reason)
            tell_text(run, CLB_CASE_WARNING, "%s lacks an error bar: %s", walls[k].wall,
                      walls[k].reason);
    return CLB_OK;
}

/* A run that was stopped during its checks has not done what the case asks, however steady it is.
 */
static void note_stopped_checks(CaseRun *run)
{
    clb_outcome *outcome = &run->findings.outcome;
    const RunSettings *asked = &run->case_file->run;
    agree_on_stop(run);
    if (run->stops && outcome->reached &&
        (asked->error_bars || (asked->checks_stability && outcome->ending == CLB_ENDED_STEADY)))
        outcome->ending = CLB_ENDED_INTERRUPTED, outcome->reached = false;
}

static void warn_if_compressed(CaseRun *run)
{
    const double good_range = 0.02, range = run->findings.compressibility.density_range;
    if (run->findings.compressibility.matters)
        tell_text(run, CLB_CASE_WARNING,
                  "the density varies by %.0f%% over the mesh, so the flow is not incompressible "
                  "and speeds "
                  "may be off by as much. For about %.0f%%, run again with --set flow.mach=%.2g.",
                  100 * range, 100 * good_range,
                  clb_solver_info(run->solver)->mach * sqrt(good_range / range));
}

static void warn_if_unresolved(CaseRun *run)
{
    const double y_plus = clb_solver_method(run->solver)->max_y_plus;
    if (y_plus > CLB_MOST_Y_PLUS)
        tell_text(run, CLB_CASE_WARNING,
                  "y+ reaches %.3g in the first cells on a wall. Above %d the friction is not "
                  "resolved, and may be far off. Make those cells %.2g times thinner.",
                  y_plus, CLB_MOST_Y_PLUS, y_plus);
}

static clb_status summarise(CaseRun *run, clb_error *error)
{
    run->findings.seconds = omp_get_wtime() - run->started;
    char **summary = &run->case_file->summary;
    TRY(ON_FIRST_RANK(run, error, record_summary(&run->recorder, &run->findings, summary, error)));
    int64_t bytes = *summary ? (int64_t)strlen(*summary) + 1 : 1;
    clb_team_broadcast(run->case_file->team, &bytes, sizeof bytes);
    if (!*summary && !(*summary = calloc((size_t)bytes, 1)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the summary.");
    clb_team_broadcast(run->case_file->team, *summary, bytes);
    return CLB_OK;
}

static clb_status solve(CaseRun *run, clb_error *error)
{
    run->method = clb_solver_method(run->solver)->name;
    run->has_time = clb_solver_method(run->solver)->has_time;
    run->schedule = schedule_of(run->case_file, run->solver);
    const char *const *notes = NULL;
    for (int k = 0; k < clb_mesh_notes(run->case_file->mesh, &notes); k++)
        tell_text(run, CLB_CASE_NOTE, "%s", notes[k]);
    if (run->options->resume)
        note_resumption(run);
    TRY(clb_run(run->solver, &run->goal, watch_run, run, &run->findings.outcome, error));
    TRY(record_ending(&run->recorder, error));
    TRY(clb_get_compressibility(run->solver, &run->findings.compressibility, error));
    warn_if_compressed(run);
    warn_if_unresolved(run);
    TRY(clb_find_kink(run->solver, &run->findings.kink, error));
    if (run->findings.kink.degrees > 0)
        tell_text(run, CLB_CASE_WARNING, "%s", run->findings.kink.warning.message);
    TRY(find_error_bars(run, error));
    judge_stability(run);
    note_stopped_checks(run);
    return summarise(run, error);
}

static clb_status solve_or_march(CaseRun *run, clb_error *error)
{
    clb_team *team = run->case_file->team;
    clb_status status = clb_team_agree(team, solve(run, error), error);
    if (prepare_march_instead(run, &status, error) && status == CLB_OK)
        return clb_team_agree(team, solve(run, error), error);
    return status;
}

static clb_status explain_failure(CaseRun *run, clb_status status, clb_error *error)
{
    clb_error second;
    clb_team_broadcast(run->case_file->team, &run->saved_step, sizeof run->saved_step);
    if (status == CLB_DIVERGED) {
        run->findings.outcome.ending = CLB_ENDED_DIVERGED;
        case_file_offer_remesh(run->case_file, error);
        if (summarise(run, &second) != CLB_OK)
            tell_text(run, CLB_CASE_WARNING, "%s", second.message);
    }
    if (run->saved_step < 0)
        return FAIL(error, status, "%s\nNo checkpoint had been written yet.", error->message);
    return FAIL(error, status, "%s\nThe checkpoint of step %" PRId64 " is kept in '%s'.%s",
                error->message, run->saved_step, run->case_file->folder.text,
                status == CLB_IO_FAILED ? " Add --resume to continue from it." : "");
}

clb_status clb_case_run(clb_case *flow_case, const clb_case_options *options,
                        clb_case_result *result, clb_error *error)
{
    USE_C_LOCALE;
    clb_error unread;
    error = error ? error : &unread;
    free(flow_case->summary);
    flow_case->summary = NULL;
    CaseRun run = {.case_file = flow_case,
                   .options = options ? options : &(clb_case_options){0},
                   .host_locale = c_locale.host,
                   .goal = flow_case->goal,
                   .findings.outcome.unsteadiness = INFINITY,
                   .lock = -1,
                   .saved_step = -1,
                   .started = omp_get_wtime()};
    run.saved_second = run.started;
    clb_team *team = flow_case->team;
    clb_status status = clb_team_agree(team, prepare_run(&run, error), error);
    if (status == CLB_OK && (status = solve_or_march(&run, error)) != CLB_OK)
        explain_failure(&run, status, error);
    *result = (clb_case_result){run.findings.outcome, flow_case->folder.text, flow_case->summary};
    recorder_free(&run.recorder);
    clb_solver_destroy(run.solver);
    give_back_earlier_mesh(&run);
    free(run.findings.errors);
    if (run.lock >= 0)
        close(run.lock);
    return status;
}
