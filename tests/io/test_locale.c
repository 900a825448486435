/* The libraries in a program that has set a locale. Turkish has a decimal comma, letters beyond
 * ASCII, and an I whose lower case is not i. */
#include "base/numbers.h"
#include "curvlb_io.h"
#include "io/images/plot.h"
#include "io/util/numbers.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <dirent.h>
#include <locale.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static bool has_comma(void) { return *localeconv()->decimal_point == ','; }

static void speak_turkish(void)
{
    const char *words[] = {"localedef",           "-i", "tr_TR", "-f", "ISO-8859-9",
                           scratch_path("tr_TR"), NULL};
    pid_t child = 0;
    int outcome = -1;
    cr_assert_eq(posix_spawnp(&child, words[0], NULL, NULL, (char *const *)words, environ), 0);
    cr_assert(waitpid(child, &outcome, 0) == child && outcome == 0,
              "localedef failed. `make deps` installs its sources, the package locales.");
    setenv("LOCPATH", scratch_path("."), 1);
    setenv("LC_ALL", "tr_TR", 1); /* which gnuplot inherits */
    cr_assert(setlocale(LC_ALL, "") && has_comma());
}

static int count_commas(void *context, const clb_case_event *event)
{
    (void)event;
    ((int *)context)[has_comma()]++;
    return 0;
}

/* Its monitor must see the program's locale. */
static void run_case(const char *folder, const char *setting, bool resume)
{
    const char *path = scratch_text(
        "ring.ini", "[MESH]\nKIND = annulus\nINNER_RADIUS = 0.5\nouter_radius = 1.25\n"
                    "cells_i = 12\ncells_j = 48\n[flow]\nspeed = 0.5\nlength = 0.75\n"
                    "VISCOSITY = 0.125\n[IMIN]\ntype = wall\nspeed = 0.5\n[imax]\ntype = wall\n"
                    "[probes]\nmid = 0.75, 0.125\n");
    int calls[2] = {0};
    const bool comma = has_comma();
    clb_case *flow_case = NULL;
    clb_case_result result;
    OK(clb_case_read(path, &setting, 1, &flow_case, &error));
    OK(clb_case_run(flow_case,
                    &(clb_case_options){scratch_path("%s", folder), .resume = resume,
                                        .monitor = count_commas, .context = calls},
                    &result, &error));
    cr_expect(calls[comma] > 0 && calls[!comma] == 0 && has_comma() == comma);
    clb_case_destroy(flow_case);
}

/* But for the summary, which holds timings, and hidden files. */
static void expect_same_folders(const char *first, const char *second, int least_files)
{
    struct dirent **entries = NULL;
    const int count = scandir(scratch_path("%s", first), &entries, NULL, NULL);
    int files = 0;
    for (int k = 0; k < count; k++) {
        const char *name = entries[k]->d_name;
        if (*name != '.' && strcmp(name, "summary.json") != 0 && ++files)
            expect_same_file(first, second, name);
        free(entries[k]);
    }
    free((void *)entries);
    cr_expect_geq(files, least_files);
}

Test(locale, a_run_writes_the_same_files_and_its_monitor_sees_the_programs_locale)
{
    const char *const folders[][2] = {{"marched", "steady"}, {"marched-tr", "steady-tr"}};
    for (int k = 0; k < COUNT(folders); k++) {
        if (k == 1)
            speak_turkish();
        run_case(folders[k][0], "run.until=0.25", false);
        run_case(folders[k][0], "run.until=0.5", true);
        run_case(folders[k][1], "run.until=steady", false);
    }
    expect_same_folders("marched", "marched-tr", 10);
    expect_same_folders("steady", "steady-tr", 10);
    cr_expect_eq(json_number(summary_of("marched"), "steps"),
                 json_number(summary_of("marched-tr"), "steps"));
}

/* Every writer on its own, and the readers of what they wrote. */
static void write_and_read(const char *folder)
{
    clb_outline *outline = NULL;
    clb_mesh *mesh = NULL, *again = NULL;
    clb_setup *setup = NULL;
    clb_solver *solver = NULL;
    FILE *file = fopen(scratch_path("foil.dat"), "w");
    cr_assert_not_null(file);
    for (int k = 0; k <= 60; k++) /* an ellipse, in digits that no locale changes */
        fprintf(file, "0.%06ld 0.%06ld\n", lround(5e5 + 4e5 * cos(k * M_PI / 30)),
                lround(5e5 + 1e5 * sin(k * M_PI / 30)));
    fclose(file);
    OK(clb_outline_read(scratch_path("foil.dat"), &outline, &error));
    OK(clb_outline_mesh(outline, CLB_O_GRID, 20, 48, &mesh, &error));
    OK(clb_write_plot3d(scratch_path("%s/grid.xyz", folder), mesh, &error));
    OK(clb_write_mesh_picture(scratch_path("%s/mesh.png", folder), mesh, &error));
    OK(clb_read_grid(scratch_path("%s/grid.xyz", folder), NULL, &again, NULL, &error));
    cr_expect_eq(clb_mesh_cells(again), clb_mesh_cells(mesh));

    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 0.8, 0.04);
    clb_setup_threads(setup, 2);
    OK(clb_setup_choose(setup, "method", "MULTIGRID", &error));
    OK(clb_setup_boundary(setup, "AIRFOIL", NULL, (clb_boundary){CLB_WALL}, &error));
    OK(clb_setup_boundary(setup, "FARFIELD", NULL, (clb_boundary){CLB_FARFIELD, .velocity = {1, 0}},
                          &error));
    OK(clb_solver_create(mesh, setup, &solver, &error));
    cr_expect(clb_bears_load(solver, "airfoil"));
    OK(clb_start_from_points(solver, &(clb_cell){.u = 0.75, .v = 1e-40}, 1, &error));
    OK(clb_write_cells_csv(scratch_path("%s/final.csv", folder), solver, &error));
    OK(clb_start_from_results(scratch_path("%s", folder), solver, &error));
    OK(clb_write_wall_csv(scratch_path("%s/wall.csv", folder), solver, "airfoil", &error));
    OK(clb_write_vtk(scratch_path("%s/flow.vts", folder), solver, "title", &error));
    OK(clb_write_picture(scratch_path("%s/flow.png", folder), solver, &(clb_picture){0}, &error));
    const Series line = {"× ν", (Point[]){{0.25, 0.5}, {0.75, 1.5}}, 2, PLOT_LINE, 0};
    OK(plot_save(scratch_path("%s/plot.png", folder), &(Plot){.series = &line, .series_count = 1},
                 1, 1, &error));
    clb_solver_destroy(solver);
    clb_setup_destroy(setup);
    clb_mesh_destroy(again);
    clb_mesh_destroy(mesh);
    clb_outline_destroy(outline);
}

Test(locale, each_reader_and_writer_ignores_it)
{
    cr_assert(!mkdir(scratch_path("c"), 0700) && !mkdir(scratch_path("tr"), 0700));
    write_and_read("c");
    speak_turkish();
    write_and_read("tr");
    expect_same_folders("c", "tr", 7);
    cr_expect(has_comma());
}

Test(locale, openmp_workers_spell_numbers_with_a_point)
{
    speak_turkish();
    int commas = 0;
#pragma omp parallel num_threads(2) reduction(+ : commas)
    {
        char text[NUMBER_BYTES + 1];
        *spell_number(text, 1.5e-40) = '\0';
        commas += strchr(text, ',') != NULL;
    }
    cr_expect_eq(commas, 0);
}

enum { REFUSALS = 4 };

static void collect_refusals(clb_error errors[REFUSALS])
{
    clb_mesh *mesh = NULL;
    clb_setup *setup = NULL;
    clb_solver *solver = NULL;
    clb_shape shape = {CLB_SHAPE_CYLINDER, {0, 32}, .radius = 2.5, .outer_radius = 1.5};
    cr_expect_eq(clb_mesh_generate(&shape, &mesh, NULL, &errors[0]), CLB_BAD_INPUT);
    cr_expect_eq(clb_read_grid("no such grid", NULL, &mesh, NULL, &errors[1]), CLB_BAD_INPUT);
    shape.outer_radius = 25;
    OK(clb_mesh_generate(&shape, &mesh, NULL, &error));
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 1.5e-7);
    clb_setup_wall(setup, CLB_IMAX, 0);
    OK(clb_setup_boundary(setup, "body", "1 IMIN", (clb_boundary){CLB_WALL}, &error));
    cr_expect_eq(clb_solver_create(mesh, setup, &solver, &errors[2]), CLB_OUT_OF_RANGE);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
    clb_case *flow_case = NULL;
    const char *path = scratch_text("bad.ini", "[flow]\nspeed = 1\nlength = 1\nreynolds = 0,5\n");
    cr_expect_eq(clb_case_read(path, NULL, 0, &flow_case, &errors[3]), CLB_BAD_INPUT);
}

Test(locale, messages_are_the_same)
{
    clb_error plain[REFUSALS], turkish[REFUSALS];
    collect_refusals(plain);
    speak_turkish();
    collect_refusals(turkish);
    for (int k = 0; k < REFUSALS; k++)
        cr_expect_str_eq(turkish[k].message, plain[k].message);
}

Test(locale, a_thread_keeps_a_locale_of_its_own)
{
    speak_turkish();
    locale_t own = duplocale(LC_GLOBAL_LOCALE);
    cr_assert(own && setlocale(LC_ALL, "C"));
    uselocale(own);
    run_case("out", "run.until=0.25", false);
    cr_expect_eq(uselocale(LC_GLOBAL_LOCALE), own);
    freelocale(own);
}
