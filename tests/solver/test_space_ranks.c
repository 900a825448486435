/* Sharing a 3D mesh among ranks must be invisible. Here the ranks are threads. */
#include "curvlb_io.h"
#include "tests/support/space_flows.h"
#include "tests/support/threads_as_ranks.h"

TestSuite(space_ranks, .timeout = 200);

typedef enum { BOX, DUCT, SLAB, PIPE, SPHERE, STEP } Shape;

enum { MOST_NUMBERS = 1 << 17 };

/* Every number that one rank read, in order. */
typedef struct {
    clb_status status;
    clb_error error;
    double numbers[MOST_NUMBERS];
    int count;
    int64_t own_cells, cells;
} Sight;

typedef struct {
    Shape shape;
    const char *method, *variant;
    int steps, threads;
    const char *resumed, *saved;
    Sight *sights;
} Trial;

static clb_mesh *mesh_for(Shape shape)
{
    clb_mesh *mesh = NULL, *flat = NULL;
    const clb_shape sphere = {
        .kind = CLB_SHAPE_SPHERE, .cells = {7, 3}, .radius = 0.5, .outer_radius = 2};
    const clb_shape pipe = {
        .kind = CLB_SHAPE_PIPE, .cells = {2, 3, 12}, .radius = 0.5, .length = 2};
    const clb_shape step = {.kind = CLB_SHAPE_STEP,
                            .cells = {12, 6},
                            .length = 2,
                            .height = 1,
                            .step_height = 0.5,
                            .inlet_length = 1};
    if (shape <= SLAB)
        return shape == BOX    ? box_of(9, 6, 7, 0.03)
               : shape == DUCT ? box_of(3, 5, 14, 0.01)
                               : box_of(2, 13, 6, 0);
    OK(clb_mesh_generate(shape == PIPE     ? &pipe
                         : shape == SPHERE ? &sphere
                                           : &step,
                         &flat, NULL, &error));
    if (shape != STEP)
        return flat;
    OK(clb_mesh_extrude(flat, 0.5, 3, (clb_stretch){0}, &mesh, &error));
    clb_mesh_destroy(flat);
    return mesh;
}

static clb_setup *setup_for(const Trial *trial)
{
    static const char *const sides[] = {"wwwwsw", "swwsio", "ppioww", "", "", ""};
    static const struct {
        const char *name;
        clb_boundary boundary;
        unsigned shapes;
    } parts[] = {{"inlet", {CLB_INLET, 1, CLB_PARABOLIC}, 1 << PIPE | 1 << STEP},
                 {"outlet", {CLB_OUTLET}, 1 << PIPE | 1 << STEP},
                 {"wall", {CLB_WALL}, 1 << PIPE},
                 {"floor", {CLB_WALL}, 1 << STEP},
                 {"roof", {CLB_WALL}, 1 << STEP},
                 {"step", {CLB_WALL}, 1 << STEP},
                 {"kmin", {CLB_SLIP}, 1 << STEP},
                 {"kmax", {CLB_WALL}, 1 << STEP},
                 {"sphere", {CLB_WALL}, 1 << SPHERE},
                 {"farfield", {CLB_FARFIELD}, 1 << SPHERE}};
    clb_setup *setup = setup_with("", sides[trial->shape], 0.3);
    for (int n = 0; n < COUNT(parts); n++)
        if (parts[n].shapes >> trial->shape & 1)
            OK(clb_setup_boundary(setup, parts[n].name, NULL, parts[n].boundary, &error));
    /* A sudden start at full speed makes pressures of 100, whose round-off would hide the shear's.
     */
    if (trial->shape == DUCT)
        OK(clb_setup_boundary(setup, "kmin", NULL, (clb_boundary){CLB_INLET, 0.1, CLB_PARABOLIC},
                              &error));
    if (trial->shape == BOX)
        set_vector(setup, "boundary.jmax.velocity", 1, 0, 0.3);
    if (trial->shape == SPHERE) {
        set_vector(setup, "boundary.farfield.velocity", 1, 0.2, 0.1);
        set_vector(setup, "boundary.sphere.axis", 0.2, 0.3, 1);
        OK(clb_setup_numbers(setup, "boundary.sphere.spin", (double[]){1}, 1, &error));
    }
    OK(clb_setup_choose(setup, "method", trial->method, &error));
    OK(clb_setup_choose(setup, "variant", trial->variant ? trial->variant : "auto", &error));
    /* Mixing magnifies round-off until the cycles have converged, so each step is solved fully. */
    if (strcmp(trial->method, "implicit") == 0) {
        OK(clb_setup_numbers(setup, "run.time_step", (double[]){0.1}, 1, &error));
        OK(clb_setup_numbers(setup, "run.time_tolerance", (double[]){1e-11}, 1, &error));
    }
    clb_setup_threads(setup, max_int(trial->threads, 1));
    clb_setup_unchecked(setup, true);
    return setup;
}

static double *room_for(Sight *sight, int64_t count)
{
    cr_assert_leq(sight->count + count, MOST_NUMBERS);
    sight->count += (int)count;
    return sight->numbers + sight->count - count;
}

/* The rank's own cells must be those of the whole field that it names as its share. */
static clb_status check_share(clb_solver *solver, const char *name, const double *whole,
                              Sight *sight)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const int width = clb_field_components(solver, name), rank = clb_team_rank(clb_mesh_team(mesh));
    double *own = calloc(clb_mesh_cells(mesh), width * sizeof *own), gap = 0;
    const clb_status status = clb_get_own_field(solver, name, own, &sight->error);
    sight->own_cells = 0;
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++) {
        const clb_size n = clb_mesh_size(mesh, block);
        int first[3];
        IndexBox share = {0};
        const int64_t cells = clb_get_share(solver, rank, block, first, share.end.at);
        for (int64_t k = 0; k < cells; k++) {
            const Index at = box_cell(share, k);
            const int cell =
                ((first[0] + at.at[0]) * n.j + first[1] + at.at[1]) * n.k + first[2] + at.at[2];
            gap = worse(gap, largest_gap(own + sight->own_cells++ * width,
                                         whole + (ptrdiff_t)cell * width, width));
        }
        whole += (ptrdiff_t)n.i * n.j * n.k * width;
    }
    free(own);
    TRY(status);
    return gap == 0 ? CLB_OK : FAIL(&sight->error, CLB_BAD_INPUT, "its own %s differs.", name);
}

static clb_status look_at_boundary(clb_solver *solver, const char *name, Sight *sight)
{
    static const char *const fields[] = {"index", "centre", "pressure", "shear"};
    clb_error *said = &sight->error;
    if (clb_boundary_faces(solver, name) == 0)
        return CLB_OK;
    if (clb_passes_flow(solver, name))
        TRY(clb_get_boundary_flow(solver, name, (clb_boundary_flow *)room_for(sight, 2), said));
    for (int n = 0; n < (clb_bears_load(solver, name) ? COUNT(fields) : 2); n++) {
        const int count =
            clb_boundary_faces(solver, name) * clb_face_field_components(solver, fields[n]);
        TRY(clb_get_face_field(solver, name, fields[n], room_for(sight, count), said));
    }
    return CLB_OK;
}

static clb_status look(clb_solver *solver, Sight *sight)
{
    static const char *const fields[] = {"cell", "vorticity", "state"};
    const clb_mesh *mesh = clb_solver_mesh(solver);
    clb_error *said = &sight->error;
    sight->cells = clb_mesh_cells(mesh);
    for (int n = 0; n < COUNT(fields); n++) {
        double *whole = sight->numbers + sight->count;
        for (int block = 1; block <= clb_mesh_blocks(mesh); block++) {
            const clb_size size = clb_mesh_size(mesh, block);
            const int row = size.j * size.k * clb_field_components(solver, fields[n]);
            TRY(clb_get_field(solver, block, fields[n], 0, 1, room_for(sight, row), said));
            TRY(clb_get_field(solver, block, fields[n], 1, size.i - 1,
                              room_for(sight, (int64_t)(size.i - 1) * row), said));
        }
        TRY(check_share(solver, fields[n], whole, sight));
        /* Times a cell's width, the vorticity is a difference of velocities, with their round-off.
         */
        for (int64_t k = 0; strcmp(fields[n], "vorticity") == 0 && k < 3 * sight->cells; k++)
            whole[k] *= 0.1;
    }
    for (int k = 0; k < clb_setup_boundaries(clb_solver_setup(solver)); k++)
        TRY(look_at_boundary(solver, clb_setup_boundary_at(clb_solver_setup(solver), k).name,
                             sight));
    TRY(clb_get_mass(solver, room_for(sight, 1), said));
    clb_probe *probe = NULL;
    double *flow = room_for(sight, 4), at[3];
    for (int m = 0; m < 3; m++)
        at[m] = 0.7 * sight->numbers[7 * 16 + m] + 0.3 * sight->numbers[7 * 17 + m];
    TRY(clb_probe_create_at(solver, at, &probe, said));
    const clb_status status = clb_probe_read_values(probe, flow, flow + 3, said);
    clb_probe_destroy(probe);
    return status;
}

static clb_status solve(const Trial *trial, clb_solver *solver, Sight *sight)
{
    const double stirred[][3] = {{0.3, -0.2, 0.1}, {-0.1, 0.2, 0.3}};
    const clb_size n = clb_mesh_size(clb_solver_mesh(solver), 1);
    double row[3 * 128];
    for (int k = 0; k < 3 * n.j * n.k; k++)
        row[k] = stirred[k / 3 % 5 == 0][k % 3];
    TRY(trial->resumed ? clb_resume_checkpoint(trial->resumed, solver, NULL, &sight->error)
                       : clb_set_field(solver, 1, "velocity", 1, 1, row, &sight->error));
    if (strcmp(trial->method, "multigrid") == 0) {
        clb_outcome outcome;
        TRY(clb_run(solver,
                    &(clb_goal){.until = CLB_UNTIL_STEADY, .tolerance = 1e-13, .max_steps = 20000},
                    NULL, NULL, &outcome, &sight->error));
    } else {
        double unsteadiness;
        TRY(clb_step(solver, trial->steps, &sight->error));
        TRY(clb_unsteadiness(solver, &unsteadiness, &sight->error));
    }
    if (trial->saved)
        TRY(clb_save_checkpoint(trial->saved, solver, 0, &sight->error));
    return look(solver, sight);
}

static void take_part(clb_team *team, void *context)
{
    const Trial *trial = context;
    Sight *sight = &trial->sights[clb_team_rank(team)];
    clb_mesh *mesh = mesh_for(trial->shape);
    clb_setup *setup = setup_for(trial);
    clb_solver *solver = NULL;
    sight->status = clb_mesh_share(team, &mesh, &sight->error);
    if (sight->status == CLB_OK)
        sight->status = clb_solver_create(mesh, setup, &solver, &sight->error);
    if (sight->status == CLB_OK)
        sight->status = solve(trial, solver, sight);
    clb_solver_destroy(solver);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
}

static Sight *sights_on(int ranks, Trial trial)
{
    trial.sights = keep_until_exit(calloc(max_int(ranks, 1), sizeof(Sight)));
    if (ranks)
        run_on_ranks(ranks, take_part, &trial);
    else
        take_part(NULL, &trial);
    for (const Sight *sight = trial.sights; sight < trial.sights + max_int(ranks, 1); sight++)
        cr_assert_eq(sight->status, CLB_OK, "shape %d, %d ranks: %s", trial.shape, ranks,
                     sight->error.message);
    return trial.sights;
}

static void expect_as_whole(const Sight *whole, int ranks, Trial trial, double limit)
{
    const Sight *sights = sights_on(ranks, trial);
    int64_t cells = 0;
    for (const Sight *sight = sights; sight < sights + ranks; sight++) {
        cr_assert_eq(sight->count, whole->count);
        double gap = 0;
        for (int n = 0; n < whole->count; n++)
            gap = worse(gap, fabs(sight->numbers[n] - whole->numbers[n]) /
                                 (1 + fabs(whole->numbers[n])));
        cr_expect(gap <= limit, "%s, shape %d, %d ranks: %g", trial.method, trial.shape, ranks,
                  gap);
        /* Blocks that are short in i are spread out too. */
        cr_expect(ranks > 3 || llabs(sight->own_cells * ranks - whole->cells) <= whole->cells / 4);
        cells += sight->own_cells;
    }
    cr_expect_eq(cells, whole->cells);
}

static void expect_all_shapes(Trial trial, int least_ranks, int most_ranks)
{
    for (trial.shape = BOX; trial.shape <= STEP; trial.shape++) {
        const Sight *whole = sights_on(0, trial);
        for (int ranks = least_ranks; ranks <= most_ranks; ranks++)
            expect_as_whole(whole, ranks, trial, 1e-12);
    }
}

Test(space_ranks, a_march_is_the_wholes)
{
    expect_all_shapes((Trial){.method = "march", .steps = 12}, 1, 3);
}

Test(space_ranks, threads_and_other_layouts_march_alike)
{
    expect_all_shapes((Trial){.method = "march", .variant = "fused-soa", .steps = 5, .threads = 2},
                      7, 7);
}

Test(space_ranks, long_multigrid_is_the_wholes)
{
    expect_all_shapes((Trial){.method = "multigrid"}, 2, 3);
}

Test(space_ranks, long_implicit_steps_are_the_wholes)
{
    expect_all_shapes((Trial){.method = "implicit", .steps = 2}, 3, 3);
}

Test(space_ranks, a_checkpoint_moves_between_cuts_along_different_indices)
{
    const char *path = scratch_path("flow.h5");
    for (int implicit = 0; implicit < 2; implicit++) {
        Trial trial = {.shape = DUCT, .method = implicit ? "implicit" : "march", .steps = 4};
        const Sight *whole = sights_on(0, trial);
        trial.steps = 2;
        for (int ranks = 0; ranks <= 3; ranks += 3) {
            trial.resumed = NULL, trial.saved = path;
            sights_on(ranks, trial);
            trial.resumed = path, trial.saved = NULL;
            expect_as_whole(whole, ranks ? 1 : 2, trial, 1e-12);
        }
    }
}
