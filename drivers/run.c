#include "base/error.h"
#include "drivers/options.h"
#include "drivers/run_report.h"
#include "drivers/signals.h"
#include "perf/markers.h"

#include <stdlib.h>

typedef struct {
    RunReport report;
    const char *region; /* likwid's, that is open; or NULL */
    int threads;
} Watcher;

static void enter_region(Watcher *watcher, const char *region)
{
    if (watcher->region)
        marker_stop(watcher->region, watcher->threads);
    if (region)
        marker_start(region, watcher->threads);
    watcher->region = region;
}

static int watch(void *context, const clb_case_event *event)
{
    Watcher *watcher = context;
    if (event->kind == CLB_CASE_STARTED) {
        catch_signals();
        watcher->threads = clb_solver_info(event->solver)->threads;
    }
    report_event(&watcher->report, event);
    if (event->kind == CLB_CASE_STARTED || event->kind == CLB_CASE_ENDED)
        enter_region(watcher, event->kind == CLB_CASE_STARTED ? "solve" : "finish");
    return is_asked_to_stop();
}

static void explain_early_stop(const clb_goal *goal, const clb_outcome *outcome)
{
    static const char *const goals[] = {"the flow was steady", "the flow was periodic", "`until`"};
    fflush(stdout);
    if (outcome->ending == CLB_ENDED_INTERRUPTED)
        fprintf(stderr, "curvlb run: stopped by a signal, and saved. Add --resume to continue.\n");
    else if (outcome->ending == CLB_ENDED_PERIODIC)
        fprintf(stderr, "curvlb run: the flow is periodic, and will not become steady. Write until "
                        "= periodic to accept that.\n");
    else
        fprintf(stderr,
                "curvlb run: %s was reached before %s. Raise it and add --resume to continue.\n",
                outcome->last_step == goal->max_steps ? "max_steps" : "max_time",
                goals[min_int((int)goal->until, 2)]);
}

static clb_status solve(const Arguments *arguments, clb_case *flow_case, bool *missed,
                        clb_error *error)
{
    TRY(apply_kernel_options(arguments, clb_case_setup(flow_case), error));
    Watcher watcher = {.report = {.flow_case = flow_case,
                                  .progress = progress_start(),
                                  .notes = arguments->json ? stderr : stdout,
                                  .resumes = option_value(arguments, "resume")}};
    const clb_case_options options = {.folder = option_value(arguments, "out"),
                                      .resume = watcher.report.resumes,
                                      .overwrite = option_value(arguments, "overwrite") != NULL,
                                      .monitor = watch,
                                      .context = &watcher};
    clb_case_result result;
    markers_open();
    const clb_status status = clb_case_run(flow_case, &options, &result, error);
    enter_region(&watcher, NULL);
    markers_close();
    progress_clear(&watcher.report.progress);
    if (result.summary)
        TRY(report_results(&result, arguments->json, error));
    if (status == CLB_OK && (*missed = !result.outcome.reached))
        explain_early_stop(clb_case_goal(flow_case), &result.outcome);
    /* Also if the signal came too late to cut anything short. */
    if (status == CLB_OK)
        end_by_signal(arguments->team);
    return status;
}

static clb_status run_case(const Arguments *arguments, bool *missed, clb_error *error)
{
    const char **overrides = NULL;
    int count = 0;
    TRY(option_values(arguments, "set", &overrides, &count, error));
    clb_case *flow_case = NULL;
    clb_status status = clb_case_read_shared(arguments->team, arguments->operands[0], overrides,
                                             count, &flow_case, error);
    free((void *)overrides);
    if (status == CLB_OK)
        status = solve(arguments, flow_case, missed, error);
    clb_case_destroy(flow_case);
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
        "It writes final.csv, summary.json, VTK files (open flow.pvd in ParaView), histories of "
        "forces,\nflow rates and probes, wall distributions, pictures and a checkpoint.\nCtrl-C "
        "saves the "
        "run and stops it. `man curvlb` shows a case file.",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT(options),
    .run = run_case,
    .takes_ranks = true,
};
