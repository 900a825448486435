/* Joins must be invisible: a mesh in pieces gives the flow of the whole. */
#include "curvlb_io.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"

#include <unistd.h>

static void swirls(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    cell->u = 0.3 * sin(1.3 * cell->y + 0.4 * cell->x);
    cell->v = 0.3 * cos(0.9 * cell->x);
    cell->p = sin(cell->x - cell->y);
}

static clb_solver *started(const clb_mesh *mesh, const clb_setup *setup)
{
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    OK(clb_initialise(solver, swirls, NULL, &error));
    return solver;
}

static clb_mesh *mesh_for(TestFlow flow)
{
    const clb_shape ring = {CLB_SHAPE_ECCENTRIC,
                            {flow.cells_i, flow.cells_j},
                            .radius = 6,
                            .outer_radius = 20,
                            .offset = 2};
    clb_mesh *mesh = NULL;
    if (flow.sides[CLB_JMIN] != 'p')
        return test_mesh(flow);
    OK(clb_mesh_generate(&ring, &mesh, NULL, &error));
    return mesh;
}

/* 'p' stands for the seam of a ring. */
static const TestFlow flows[] = {{MESH_LOPSIDED, 19, 37, "mwwm"},
                                 {MESH_LOPSIDED, 21, 26, "fowf", .damped = true},
                                 {MESH_LOPSIDED, 14, 48, "mwpp"},
                                 {MESH_STRETCHED, 18, 23, "swfo"}};

static clb_setup setup_of(TestFlow flow)
{
    clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    if (flow.sides[CLB_JMIN] == 'p')
        setup.sides[CLB_JMIN].kind = setup.sides[CLB_JMAX].kind = CLB_UNSET;
    setup.acceleration = (Point){0.01, -0.02};
    return setup;
}

Test(blocks, a_cut_mesh_marches_as_the_whole_on_every_variant)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 14; trial++) {
        const TestFlow flow = flows[trial % COUNT(flows)];
        const clb_setup setup = setup_of(flow);
        clb_mesh *mesh = mesh_for(flow);
        clb_solver *whole = started(mesh, &setup);
        OK(clb_step(whole, 200, &error));
        const Pieces pieces = cut_into_pieces(mesh, 2 + trial % 7, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        for (own->variant = 0; own->variant < variant_count; own->variant++) {
            if (!variant_exists(&variant_table[own->variant], MODEL_CORRECTED, GEOMETRY_GENERAL,
                                PRECISION_F64))
                continue;
            own->threads = 1 + (trial + own->variant) % 3;
            clb_solver *cut = started(pieces.mesh, own);
            OK(clb_step(cut, 200, &error));
            const double difference = difference_from_whole(&pieces, cut, whole);
            cr_expect_lt(difference, 1e-12, "trial %d, %s: %g", trial,
                         variant_table[own->variant].name, difference);
            clb_solver_destroy(cut);
        }
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
        clb_solver_destroy(whole);
        clb_mesh_destroy(mesh);
    }
}

static clb_solver *solved(const clb_mesh *mesh, clb_setup *setup)
{
    setup->method = METHOD_MULTIGRID;
    setup->tau = setup->lattice_speed = 0;
    setup->viscosity = 1;
    clb_solver *solver = NULL;
    clb_outcome outcome;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    OK(clb_run(solver, &(clb_goal){.tolerance = 1e-10}, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached);
    return solver;
}

Test(blocks, a_cut_mesh_has_the_steady_state_of_the_whole)
{
    uint64_t seed = 100;
    for (int trial = 0; trial < 8; trial++) {
        TestFlow flow = flows[trial % COUNT(flows)];
        flow.damped = false;
        clb_setup setup = setup_of(flow);
        clb_mesh *mesh = mesh_for(flow);
        const Pieces pieces = cut_into_pieces(mesh, 2 + trial % 7, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        clb_solver *whole = solved(mesh, &setup), *cut = solved(pieces.mesh, own);
        const double difference = difference_from_whole(&pieces, cut, whole);
        cr_expect_lt(difference, 1e-7, "trial %d: %g", trial, difference);
        clb_solver_destroy(cut);
        clb_solver_destroy(whole);
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
        clb_mesh_destroy(mesh);
    }
}

/* A regular polygon of `count` blocks, which all meet at its centre. */
static clb_mesh *polygon(int count)
{
    enum { N = 8 };
    clb_size sizes[5];
    for (int b = 0; b < count; b++)
        sizes[b] = (clb_size){N, N};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_begin(count, sizes, &mesh, &error));
    for (int b = 0; b < count; b++) {
        const double turn = 2 * M_PI / count;
        const Point p = {cos(b * turn), sin(b * turn)},
                    q = {cos((b + 1) * turn), sin((b + 1) * turn)};
        const Point bulge = scaled(1 / (1 + cos(turn)) - 1, plus(p, q));
        clb_point *vertex = clb_mesh_vertices_to_fill(mesh, b + 1);
        for (int i = 0; i <= N; i++)
            for (int j = 0; j <= N; j++)
                *vertex++ =
                    plus(plus(scaled(i, p), scaled(j, q)), scaled((double)i * j / N, bulge));
    }
    OK(clb_mesh_finish(mesh, &error));
    return mesh;
}

Test(blocks, mass_is_kept_where_three_or_five_blocks_meet)
{
    for (int count = 3; count <= 5; count += 2) {
        clb_mesh *mesh = polygon(count);
        const clb_join *joins = NULL;
        cr_assert_eq(clb_mesh_joins(mesh, &joins), count);
        clb_setup setup = test_setup((TestFlow){.cells_i = 8, .sides = "wwww"}, MODEL_CORRECTED);
        setup.sides[CLB_IMIN].kind = setup.sides[CLB_JMIN].kind = CLB_UNSET;
        setup.damping = AUTOMATIC;
        clb_solver *solver = started(mesh, &setup);
        double before = 0, after = 0;
        OK(clb_get_mass(solver, &before, &error));
        OK(clb_step(solver, 2000, &error));
        OK(clb_check(solver, &error));
        OK(clb_get_mass(solver, &after, &error));
        cr_expect_lt(fabs(after / before - 1), 1e-14, "%d blocks: %g", count, after / before - 1);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}

static void expect_the_bits_of_single_steps(const clb_mesh *mesh, clb_setup *setup, int trial)
{
    static const int plans[][3] = {{1, 0, 2}, {2, 16, 5}, {3, 16, 3}, {1, 24, 11}};
    setup->variant = AUTOMATIC;
    setup->precision = trial % 3 == 2 ? PRECISION_F32 : PRECISION_F64;
    setup->tile = 0, setup->depth = 1;
    clb_solver *single = started(mesh, setup);
    OK(clb_step(single, 40, &error));
    for (int k = 0; k < COUNT(plans); k++) {
        setup->threads = plans[k][0], setup->tile = plans[k][1], setup->depth = plans[k][2];
        setup->stores_coefficients = (trial + k) % 2;
        clb_solver *deep = started(mesh, setup);
        cr_assert_eq(clb_solver_info(deep)->depth, setup->depth);
        OK(clb_step(deep, 13, &error));
        OK(clb_check(deep, &error));
        OK(clb_step(deep, 27, &error));
        cr_expect_eq(solver_state_difference(single, deep), 0, "trial %d, plan %d", trial, k);
        clb_solver_destroy(deep);
    }
    clb_solver_destroy(single);
}

Test(blocks, deep_passes_across_joins_keep_the_bits)
{
    const TestFlow longer_than_a_rim = {MESH_WAVY, 12, 600, "mwwm"};
    uint64_t seed = 7;
    for (int trial = 0; trial < 40; trial++) {
        const TestFlow flow = trial % 5 < COUNT(flows) ? flows[trial % 5] : longer_than_a_rim;
        const clb_setup setup = setup_of(flow);
        clb_mesh *mesh = mesh_for(flow);
        /* Few cuts leave some rings whole, so that a block both wraps and is joined. */
        const Pieces pieces = cut_into_pieces(mesh, trial % 2 ? 2 : 3 + trial % 6, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        if (trial % 4 == 0)
            own->acceleration = (Point){0, 0};
        expect_the_bits_of_single_steps(pieces.mesh, own, trial);
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
        clb_mesh_destroy(mesh);
    }
}

Test(blocks, deep_passes_keep_the_bits_at_irregular_corners_and_wake_cuts)
{
    for (int count = 3; count <= 5; count += 2) {
        clb_mesh *mesh = polygon(count);
        clb_setup setup = test_setup((TestFlow){.cells_i = 8, .sides = "wwww"}, MODEL_CORRECTED);
        setup.sides[CLB_IMIN].kind = setup.sides[CLB_JMIN].kind = CLB_UNSET;
        setup.damping = AUTOMATIC;
        expect_the_bits_of_single_steps(mesh, &setup, count);
        clb_mesh_destroy(mesh);
    }
    clb_outline *outline = NULL;
    clb_mesh *mesh = NULL;
    clb_setup *setup = NULL;
    OK(clb_outline_read("naca2412", &outline, &error));
    OK(clb_outline_mesh(outline, CLB_C_GRID, 50, 64, &mesh, &error));
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 1.0 / 50);
    const clb_boundary wall = {CLB_WALL}, stream = {CLB_FARFIELD, .velocity = {1, 0.1}};
    OK(clb_setup_boundary(setup, "airfoil", NULL, wall, &error));
    OK(clb_setup_boundary(setup, "farfield", NULL, stream, &error));
    expect_the_bits_of_single_steps(mesh, setup, 0);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
    clb_outline_destroy(outline);
}

static double address_space(void)
{
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    cr_assert(file && fgets(pages, sizeof pages, file));
    fclose(file);
    return strtod(pages, NULL) * (double)sysconf(_SC_PAGESIZE);
}

Test(blocks, long_ten_thousand_blocks_are_joined_and_run)
{
    enum { SIDE = 100, N = 3 };
    static clb_size sizes[SIDE * SIDE];
    for (int b = 0; b < SIDE * SIDE; b++)
        sizes[b] = (clb_size){N, N};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_begin(SIDE * SIDE, sizes, &mesh, &error));
    for (int b = 0; b < SIDE * SIDE; b++)
        for (int k = 0; k < (N + 1) * (N + 1); k++) {
            const int x = b / SIDE * N + k / (N + 1), y = b % SIDE * N + k % (N + 1);
            clb_mesh_vertices_to_fill(mesh, b + 1)[k] = (Point){x, y};
        }
    OK(clb_mesh_finish(mesh, &error));
    const clb_join *joins = NULL;
    cr_assert_eq(clb_mesh_joins(mesh, &joins), 2 * SIDE * (SIDE - 1));
    const clb_setup setup = test_setup((TestFlow){.cells_i = 8, .sides = "wwwm"}, MODEL_CORRECTED);
    const double before = address_space();
    clb_solver *solver = started(mesh, &setup);
    OK(clb_step(solver, 2, &error));
    OK(clb_check(solver, &error));
    const double per_block = (address_space() - before) / (SIDE * SIDE);
    cr_expect_lt(per_block, 6e4, "%g bytes of address space for each block", per_block);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}
