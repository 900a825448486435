/* Uses each part of release 0.2.0's API. printed.txt is what it printed with that release. A line
 * that starts with ~ is from multigrid, whose scheme may be refined within the mesh's error. */
#include <curvlb_io.h>

#include <stdio.h>
#include <stdlib.h>

#define CHECK(call) check(call, __LINE__)

static clb_error error;

static void check(clb_status status, int line)
{
    if (status != CLB_OK) {
        fprintf(stderr, "line %d: %s\n", line, error.message);
        exit(1);
    }
}

static clb_mesh *two_blocks(void)
{
    const clb_size sizes[] = {{12, 10, 0}, {8, 10, 0}};
    clb_mesh *mesh = NULL;
    CHECK(clb_mesh_begin(2, sizes, &mesh, &error));
    for (int block = 0; block < 2; block++) {
        clb_point *vertex = clb_mesh_vertices_to_fill(mesh, block + 1);
        for (int i = 0; i <= sizes[block].i; i++)
            for (int j = 0; j <= sizes[block].j; j++)
                *vertex++ = (clb_point){0.1 * (12 * block + i), 0.08 * j + 0.002 * j * j};
    }
    CHECK(clb_mesh_name_part(mesh, "in", "inflow", (clb_range){1, CLB_IMIN, 1, 11}, &error));
    CHECK(clb_mesh_finish(mesh, &error));
    return mesh;
}

static void print_mesh(const clb_mesh *mesh)
{
    const clb_join *joins = NULL;
    const clb_range *ranges = NULL;
    const clb_part *parts = NULL;
    clb_quality quality;
    printf("mesh %d %d %d %d", clb_mesh_blocks(mesh), (int)clb_mesh_cells(mesh),
           clb_mesh_size(mesh, 2).i, (int)clb_mesh_own_cells(mesh));
    printf(" %d", clb_mesh_joins(mesh, &joins));
    printf(" %d", clb_mesh_free_ranges(mesh, &ranges));
    printf(" %s %s %.12g\n", clb_range_text(joins->b).text, clb_side_name(ranges->side),
           clb_mesh_vertices(mesh, 2)[3].y);
    if (clb_mesh_parts(mesh, &parts) > 0)
        printf("part %s %s\n", parts->name, parts->kind);
    CHECK(clb_mesh_quality(mesh, &quality, &error));
    printf("quality %.12g %.12g %d %d\n", quality.aspect.value, quality.growth.value,
           quality.can_march, quality.can_settle);
}

static clb_status count_calls(void *context, clb_solver *solver, const clb_outcome *outcome,
                              clb_request *request, clb_error *failure)
{
    (void)solver, (void)request, (void)failure;
    *(int *)context += outcome->ending != CLB_RUNNING;
    return CLB_OK;
}

static void print_flow(const char *mark, clb_solver *solver, const clb_outcome *outcome)
{
    clb_load load;
    clb_probe *probe = NULL;
    clb_cell at;
    CHECK(clb_get_load(solver, "floor", (clb_point){1, 0}, &load, &error));
    CHECK(clb_probe_create(solver, (clb_point){1.5, 0.4}, &probe, &error));
    CHECK(clb_probe_read(probe, &at, &error));
    clb_probe_destroy(probe);
    printf("ending %s %s %d %d %.12g\n", clb_ending_name(outcome->ending),
           clb_solver_method(solver)->name, outcome->reached, clb_boundary_faces(solver, "floor"),
           clb_boundary_length(solver, "floor"));
    printf("%sflow %.12g %.12g %.12g %.12g %.12g\n", mark, load.fx, load.cl, load.cm, at.u, at.p);
}

static void run_duct(const clb_mesh *mesh)
{
    clb_setup *setup = NULL;
    clb_solver *solver = NULL, *again = NULL;
    clb_outcome outcome;
    clb_cause cause;
    int endings = 0;
    CHECK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 0.1);
    clb_setup_threads(setup, 1);
    CHECK(clb_setup_boundary(setup, "in", NULL,
                             (clb_boundary){CLB_INLET, 1, CLB_PARABOLIC, {0, 0}, 0}, &error));
    CHECK(clb_setup_boundary(setup, "floor", "1 jmin, 2 jmin", (clb_boundary){.kind = CLB_WALL},
                             &error));
    clb_setup_outlet(setup, CLB_IMAX, 0.5);
    printf("refusal %d", (int)clb_check_boundaries(mesh, setup, &cause, NULL));
    printf(" %s %d\n", cause.boundary, clb_setup_boundaries(setup));
    clb_setup_wall(setup, CLB_JMAX, 0);
    CHECK(clb_solver_create_with_cause(mesh, setup, &solver, &cause, &error));
    CHECK(clb_run(solver, &(clb_goal){.until = CLB_UNTIL_TIME, .time = 2}, count_calls, &endings,
                  &outcome, &error));
    print_flow("", solver, &outcome);

    CHECK(clb_save_checkpoint("duct.h5", solver, outcome.unsteadiness, &error));
    CHECK(clb_solver_create(mesh, setup, &again, &error));
    CHECK(clb_resume_checkpoint("duct.h5", again, NULL, &error));
    CHECK(clb_step(again, 50, &error));
    print_flow("", again, &outcome);
    CHECK(clb_write_vtk("duct.vtm", again, "duct", &error));
    CHECK(clb_write_cells_csv("duct.csv", again, &error));
    CHECK(clb_write_wall_csv("floor.csv", again, "floor", &error));
    CHECK(clb_write_cgns("duct.cgns", again, &error));
    CHECK(clb_write_picture("duct.png", again, &(clb_picture){.field = CLB_SPEED}, &error));

    CHECK(clb_setup_choose(setup, "method", "auto", &error));
    CHECK(clb_solver_change(solver, setup, &error));
    CHECK(clb_run(solver, &(clb_goal){0}, count_calls, &endings, &outcome, &error));
    print_flow("~", solver, &outcome);
    printf("calls %d %s\n", endings, clb_setup_choice(clb_solver_setup(solver), "method"));
    clb_solver_destroy(again);
    clb_solver_destroy(solver);
    clb_setup_destroy(setup);
}

static void run_case(void)
{
    FILE *file = fopen("ring.ini", "w");
    if (!file)
        exit(1);
    fputs("[mesh]\nkind = cylinder\nradius = 0.5\nouter_radius = 20\ncells_j = 96\n"
          "[flow]\nspeed = 1\nlength = 1\nreynolds = 40\n[imin]\ntype = wall\n"
          "[imax]\ntype = farfield\n[output]\ntitle = ring\n",
          file);
    fclose(file);
    const char *const overrides[] = {"flow.reynolds=20"};
    clb_case *flow_case = NULL;
    clb_case_result result;
    clb_solver *solver = NULL;
    clb_outcome outcome;
    clb_coefficients found, bars;
    CHECK(clb_case_read("ring.ini", overrides, 1, &flow_case, &error));
    CHECK(clb_case_run(flow_case, &(clb_case_options){.folder = "ring"}, &result, &error));
    printf("case %s %s %s %d\n", clb_case_title(flow_case), result.folder,
           clb_ending_name(result.outcome.ending), result.summary != NULL);
    CHECK(clb_case_solver(flow_case, &solver, &error));
    CHECK(clb_start_from_results("ring", solver, &error));
    CHECK(clb_run(solver, clb_case_goal(flow_case), NULL, NULL, &outcome, &error));
    CHECK(clb_get_coefficients(solver, clb_case_goal(flow_case), &outcome, &found, &error));
    CHECK(
        clb_estimate_errors(solver, clb_case_goal(flow_case), &outcome, NULL, NULL, &bars, &error));
    printf("~cylinder %.12g %d\n", found.cd, bars.cd > 0 && bars.cd < 0.1);
    clb_solver_destroy(solver);
    clb_case_destroy(flow_case);
}

static int count_rows(void *context, const clb_polar_row *row, int done)
{
    *(int *)context += done && row->converged;
    return 0;
}

static void run_polar(void)
{
    const double reynolds[] = {500}, angles[] = {2, 5};
    clb_outline *outline = NULL;
    clb_polar_row rows[2];
    int done = 0;
    CHECK(clb_outline_read("naca2412", &outline, &error));
    printf("outline %s %.12g\n", clb_outline_info(outline)->name,
           clb_outline_info(outline)->quarter_chord.x);
    const clb_polar_options options = {
        reynolds, angles, 1, 2, .folder = "polar", .monitor = count_rows, .context = &done};
    for (int again = 0; again < 2; again++)
        CHECK(clb_polar(outline, &options, rows, &error));
    printf("rows %d %s %.12g %d\n", done, clb_ending_name(rows[1].ending), rows[1].angle,
           (int)rows[1].cells);
    printf("~polar %.12g %.12g %.12g\n", rows[1].cd, rows[1].cl, rows[1].cd_friction);
    clb_outline_destroy(outline);
}

int main(void)
{
    clb_mesh *mesh = two_blocks(), *read = NULL;
    print_mesh(mesh);
    CHECK(clb_write_plot3d("duct.xyz", mesh, &error));
    CHECK(clb_read_grid("duct.xyz", NULL, &read, NULL, &error));
    print_mesh(read);
    run_duct(mesh);
    clb_mesh_destroy(read);
    clb_mesh_destroy(mesh);
    run_case();
    run_polar();
    return 0;
}
