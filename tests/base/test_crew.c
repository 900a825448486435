/* Threads beside other programs, whose load is in a mock of /proc. */
#include "io/util/files.h"
#include "solver/solver.h"
#include "tests/support/flows.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

#include <omp.h>
#include <sched.h>

static cpu_set_t allowed;
static int cpus;

static void mock_proc(void)
{
    cr_assert_eq(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    cpus = CPU_COUNT(&allowed);
    OK(make_folders(scratch_path("proc/self/task/7"), &error));
    OK(make_folders(scratch_path("proc/self/task/8"), &error));
    scratch_text("proc/self/task/7/stat", "7 (a) R) R 1 1\n");
    scratch_text("proc/self/task/8/stat", "8 (a) R) S 1 1\n");
    scratch_text("proc/loadavg", "9.00 9.00 9.00 1/80 11206\n");
}

TestSuite(crew, .init = mock_proc);

/* Each of our CPUs has these ticks. The machine has `foreign` more, which are always busy. */
static void mock_ticks(int busy, int idle, int foreign)
{
    FILE *file = fopen(scratch_path("proc/stat"), "w");
    cr_assert_not_null(file);
    fputs("cpu  1 2 3 4 5 6 7 8 0 0\n", file);
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (CPU_ISSET(cpu, &allowed))
            fprintf(file, "cpu%d %d 0 0 %d 0 0 0 0 0 0\n", cpu, busy, idle);
        else if (foreign-- > 0)
            fprintf(file, "cpu%d %d 0 0 0 0 0 0 0 0 0\n", cpu, busy + idle);
    fputs("intr 5 0 0\n", file);
    fclose(file);
}

static int free_at(Crew *crew, double second, double own_seconds)
{
    crew_look(crew, scratch_path("."), second, own_seconds);
    return min_int(crew->free_cpus, cpus);
}

static void mock_runnable(int count)
{
    char line[64];
    snprintf(line, sizeof line, "0.00 0.00 0.00 %d/80 11206\n", count);
    scratch_text("proc/loadavg", line);
}

Test(crew, starts_from_what_is_runnable_at_that_instant)
{
    Crew crew = {0};
    mock_ticks(0, 0, 0);
    cr_expect_eq(free_at(&crew, 10, 0), cpus);
    mock_runnable(2);
    cr_expect_eq(free_at(&crew, 10.01, 0), max_int(cpus - 1, 1));
    scratch_text("proc/self/task/8/stat", "8 (a) R 1 1\n");
    cr_expect_eq(free_at(&crew, 10.02, 0), cpus, "its own spinning thread is no other program");
    mock_runnable(2 + 3 * cpus);
    cr_expect_eq(free_at(&crew, 10.03, 0), 1);
    mock_ticks(0, 0, 4);
    mock_runnable(2 + 4);
    cr_expect_eq(free_at(&crew, 10.04, 0), cpus, "another job has CPUs of its own");
}

Test(crew, gives_way_to_other_programs_and_comes_back)
{
    Crew crew = {0};
    mock_ticks(0, 0, 4);
    free_at(&crew, 10, 0);
    mock_ticks(100, 0, 4);
    cr_expect_eq(free_at(&crew, 11, cpus), cpus, "the load is its own");
    mock_ticks(200, 0, 4);
    cr_expect_eq(free_at(&crew, 12, cpus + 0.4), 1 + (int)(0.04 * cpus - 0.35));
    mock_ticks(200 + 100 / cpus, 100 - 100 / cpus, 4);
    cr_expect_eq(free_at(&crew, 13, cpus + 1.4), cpus, "the others have gone");
}

Test(crew, takes_every_thread_where_the_kernel_tells_nothing)
{
    Crew crew = {0};
    mock_runnable(100);
    cr_expect_eq(free_at(&crew, 10, 0), cpus);
    cr_expect_eq(free_at(&crew, 11, 0), cpus);
    mock_ticks(0, 0, 0);
    cr_expect_eq(free_at(&crew, 12, 0), cpus);
    cr_expect_eq(free_at(&crew, 13, 0), cpus);
}

Test(crew, takes_no_thread_that_saves_no_turn)
{
    const int free_cpus[] = {1, 3, 7, 8, 100}, threads[] = {1, 3, 4, 8, 8};
    for (int k = 0; k < COUNT(threads); k++)
        cr_expect_eq(crew_threads(&(Crew){.free_cpus = free_cpus[k], .next_look = INFINITY}, 8),
                     threads[k]);
    cr_expect_eq(crew_threads(NULL, 8), 8);
}

static void hold_crew(clb_solver *solver, int free_cpus)
{
    *solver->problem.crew = (Crew){.free_cpus = free_cpus, .next_look = INFINITY};
}

/* The march is long enough to be cut into several parallel regions. */
Test(crew, long_runs_keep_their_bits_as_threads_come_and_go)
{
    const TestFlow flow = {.cells_i = 96, .cells_j = 128, .sides = "wwwm"};
    clb_mesh *mesh = test_mesh(flow);
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    omp_set_num_threads(3);
    for (setup.method = METHOD_MARCH; setup.method <= METHOD_MULTIGRID; setup.method++) {
        clb_solver *solvers[2];
        for (int k = 0; k < 2; k++) {
            setup.threads = k ? 3 : 0;
            OK(clb_solver_create(mesh, &setup, &solvers[k], &error));
            cr_assert_eq(clb_solver_info(solvers[k])->threads, 3);
            cr_assert_eq(solvers[k]->problem.crew == NULL, k || crew_is_pinned());
            for (int round = 0; round < 3; round++) {
                double distance;
                if (solvers[k]->problem.crew)
                    hold_crew(solvers[k], 1 + round);
                OK(solvers[k]->march ? clb_step(solvers[k], round ? 7 : 1100, &error)
                                     : clb_cycle(solvers[k], &distance, &error));
            }
        }
        cr_expect_eq(clb_solver_info(solvers[0])->steps, clb_solver_info(solvers[1])->steps);
        cr_expect_eq(solver_state_difference(solvers[0], solvers[1]), 0);
        clb_solver_destroy(solvers[0]);
        clb_solver_destroy(solvers[1]);
    }
    clb_mesh_destroy(mesh);
}
