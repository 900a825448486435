/* Whatever stops a run, the last good checkpoint continues it as if nothing had happened. */
#include "base/numbers.h"
#include "io/util/files.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define ENDLESS "--set", "run.until=1e6", "--set", "output.vtk_interval=1e6"

static void expect_same_results(void)
{
    const char *names[] = {"final.csv",  "final.vts",  "flow.pvd",
                           "forces.csv", "probes.csv", "wall-imin.csv"};
    for (int k = 0; k < COUNT(names); k++)
        expect_same_file("whole", "parts", names[k]);
}

Test(resume, gives_the_same_bits_and_histories_on_any_threads_and_variant)
{
    const char *path = small_case();
    expect_outcome(RUN(path, "whole", NULL), 0, "");
    expect_outcome(RUN(path, "parts", "--set", "run.max_steps=32", "--variant", "fused-soa"), 1,
                   "");
    expect_outcome(RUN(path, "parts", "--resume", "--set", "run.max_steps=37", "--threads", "2"), 1,
                   "");
    expect_outcome(RUN(path, "parts", "--resume", "--set", "run.until=0.7", "--threads", "3"), 0,
                   "");
    expect_outcome(RUN(path, "parts", "--resume"), 0, "");
    expect_same_results();
    expect_outcome(RUN(path, "parts", "--resume", "--set", "run.until=0.5"), 2, "already at time");
    expect_outcome(RUN(path, "parts", "--resume", "--set", "probes.new=1.5,0"), 2, "columns");
    expect_same_results();
}

Test(resume, a_steady_run_stops_at_the_same_step)
{
    const char *path = small_case();
#define STEADY "--set", "run.until=steady", "--set", "output.vtk_interval=5"
    expect_outcome(RUN(path, "whole", STEADY), 0, "");
    char cap[64];
    snprintf(cap, sizeof cap, "run.max_steps=%.0f", json_number(summary_of("whole"), "steps") - 1);
    expect_outcome(RUN(path, "parts", STEADY, "--set", cap), 1, "before the flow was steady");
    for (int again = 0; again < 2; again++) {
        expect_outcome(RUN(path, "parts", STEADY, "--resume"), 0, "");
        expect_same_results();
    }
}

Test(resume, a_damaged_checkpoint_is_refused_and_the_results_stay)
{
    const char *path = small_case();
    expect_outcome(RUN(path, "out", "--set", "run.until=0.2"), 0, "");
    const char *forces = read_whole(scratch_path("out/forces.csv"), NULL);
    size_t size = 0;
    char *bytes = read_whole(scratch_path("out/checkpoint.h5"), &size);
    memset(bytes + size - 4096, 0, 4096);
    scratch_bytes("out/checkpoint.h5", bytes, size);
    expect_outcome(RUN(path, "out", "--resume"), 2, "is damaged");
    cr_assert_str_eq(read_whole(scratch_path("out/forces.csv"), NULL), forces);
}

static void wait_for_file(Child child, const char *path)
{
    while (!file_exists(path)) {
        cr_assert_eq(waitpid(child.pid, NULL, WNOHANG), 0, "%s", read_whole(child.err_path, NULL));
        usleep(200);
    }
}

/* Resumes "parts" to a little past its last row, and compares it with an unbroken run. */
static void finish_and_compare(const char *path)
{
    const Numbers steps = csv_column("parts/forces.csv", "step");
    char cap[64];
    snprintf(cap, sizeof cap, "run.max_steps=%.0f", steps.values[steps.count - 1] + 50);
    expect_outcome(RUN(path, "parts", ENDLESS, "--set", cap, "--resume"), 1, "max_steps");
    expect_outcome(RUN(path, "whole", ENDLESS, "--set", cap, "--overwrite"), 1, "max_steps");
    cr_assert_gt(json_number(summary_of("parts"), "first_step"), 0);
    expect_same_results();
}

static void stop_by(int signal_number)
{
    const char *path = small_case();
    const Child child = START_RUN(path, "parts", ENDLESS);
    wait_for_file(child, scratch_path("parts/flow.pvd"));
    kill(child.pid, signal_number);
    expect_outcome(finish_curvlb(child), 128 + signal_number, "--resume");
    cr_assert_str_eq(json_text(summary_of("parts"), "status"), "interrupted");
    finish_and_compare(path);
}

Test(resume, sigint_saves_the_run, .timeout = 200) { stop_by(SIGINT); }
Test(resume, sigterm_saves_the_run, .timeout = 200) { stop_by(SIGTERM); }

Test(resume, a_kill_during_a_write_leaves_the_checkpoint_before, .timeout = 200)
{
    const char *path = small_case(), *draft = scratch_path("parts/checkpoint.h5" DRAFT_SUFFIX);
    const Child child =
        START_RUN(path, "parts", ENDLESS, "--set", "output.checkpoint_seconds=1e-9");
    wait_for_file(child, scratch_path("parts/checkpoint.h5"));
    do {
        kill(child.pid, SIGCONT);
        wait_for_file(child, draft);
        kill(child.pid, SIGSTOP);
        waitpid(child.pid, NULL, WUNTRACED);
    } while (!file_exists(draft));
    const Outcome rival = RUN(path, "parts", "--overwrite");
    kill(child.pid, SIGKILL);
    expect_outcome(finish_curvlb(child), 128 + SIGKILL, "");
    expect_outcome(rival, 2, "another run is writing");

    FILE *history = fopen(scratch_path("parts/probes.csv"), "a");
    fputs("1", history); /* the start of a row */
    fclose(history);
    finish_and_compare(path);
    cr_assert_not(file_exists(draft));
}

/* A limit on the size of files fails a write part way through, as a full disk does. */
Test(resume, a_full_disk_leaves_the_checkpoint_before)
{
    const char *path = small_case();
    expect_outcome(RUN(path, "parts", ENDLESS, "--set", "run.max_steps=20"), 1, "");
    size_t size = 0;
    read_whole(scratch_path("parts/checkpoint.h5"), &size);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    const size_t limits[] = {size / 8, size / 2, size - 1};
    for (int k = 0; k < COUNT(limits); k++) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limits[k], usual.rlim_max});
        const Child child =
            START_RUN(path, "parts", ENDLESS, "--resume", "--set", "run.max_steps=60");
        setrlimit(RLIMIT_FSIZE, &usual);
        const Outcome outcome = finish_curvlb(child);
        expect_outcome(outcome, 1, "checkpoint.h5': File too large");
        expect_outcome(outcome, 1, "checkpoint of step 20 is kept");
        cr_assert_not(file_exists(scratch_path("parts/checkpoint.h5" DRAFT_SUFFIX)));
    }
    finish_and_compare(path);
    cr_assert_eq(json_number(summary_of("parts"), "first_step"), 20);
}

Test(resume, a_diverging_run_keeps_the_last_good_checkpoint)
{
    const char *path = small_case();
#define UNSTABLE ENDLESS, "--unchecked", "--set", "flow.viscosity=1e-7", "--set", "flow.mach=0.3"
    const Outcome outcome = RUN(path, "out", UNSTABLE, "--set", "output.checkpoint_interval=2",
                                "--set", "run.max_steps=100000");
    expect_outcome(outcome, 1, "is kept");
    cr_assert_str_eq(json_text(summary_of("out"), "status"), "diverged");
    const double diverged_at = json_number(summary_of("out"), "steps");
    cr_assert_not(file_exists(scratch_path("out/final.csv")));

    expect_outcome(RUN(path, "out", UNSTABLE, "--resume", "--set", "run.max_steps=1"), 1,
                   "max_steps");
    const double kept = json_number(summary_of("out"), "steps");
    cr_assert(kept > 0 && kept < diverged_at);
    const Numbers u = csv_column("out/final.csv", "u");
    for (int k = 0; k < u.count; k++)
        cr_assert(isfinite(u.values[k]));
}
