/* A 3D flow must not depend on how its mesh is cut or indexed, and must hold the 2D one. */
#include "mesh/space/pieces.h"
#include "tests/support/space_flows.h"

static clb_solver *stepped_duct(const clb_mesh *mesh, int threads)
{
    clb_setup *setup = setup_with("whole_", "iowwws", 0.1);
    set_vector(setup, "boundary.whole_jmax.velocity", 0.5, 0, 0.3);
    set_vector(setup, "flow.acceleration", 0.1, -0.2, 0.3);
    clb_setup_threads(setup, threads);
    OK(clb_setup_choose(setup, "damping", "on", &error));
    clb_solver *solver = solver_of(mesh, setup);
    OK(clb_step(solver, 12, &error));
    return solver;
}

static double gap_in_field(clb_solver *whole, clb_solver *cut, const Piece *pieces,
                           const char *name)
{
    const int count = clb_field_components(whole, name);
    const double *all = field_of(whole, 1, name);
    const IndexBox box = block_box(clb_solver_mesh(whole)->blocks);
    double gap = 0;
    for (int b = 0; b < clb_mesh_blocks(clb_solver_mesh(cut)); b++) {
        const double *part = field_of(cut, b + 1, name);
        const IndexBox own = block_box(&clb_solver_mesh(cut)->blocks[b]);
        FOR_BOX (cell, pieces[b].cells)
            gap =
                worse(gap, largest_gap(all + count * box_number(box, cell),
                                       part + count * box_number(own, piece_cell(&pieces[b], cell)),
                                       count));
    }
    return gap;
}

typedef struct {
    clb_spatial_load wall, lid;
    clb_boundary_flow in, out;
    double probed[4], mass;
} Readings;

static Readings readings_of(clb_solver *solver)
{
    Readings found = {load_on(solver, "whole_jmin"), load_on(solver, "whole_jmax")};
    OK(clb_get_boundary_flow(solver, "whole_imin", &found.in, &error));
    OK(clb_get_boundary_flow(solver, "whole_imax", &found.out, &error));
    OK(clb_get_mass(solver, &found.mass, &error));
    probe_at(solver, (Vec3){0.7, 0.45, 0.41}, found.probed);
    return found;
}

Test(space_flows, a_cut_mesh_gives_the_wholes_flow_in_48_orientations_on_1_to_3_threads)
{
    clb_mesh *box = box_of(7, 6, 6, 0.03), *mesh = NULL;
    const IndexBox all = block_box(box->blocks);
    OK(mesh_of_pieces(box, &(Piece){0, all, same_orientation()}, 1, &mesh, &error));
    clb_solver *whole = stepped_duct(mesh, 1);
    const Readings wanted = readings_of(whole);
    cr_assert_gt(wanted.probed[0], 0.01);
    for (int n = 0; n < ORIENTATIONS; n++) {
        const int first = n % 3, second = (n + 1 + n / 3 % 2) % 3;
        Piece pieces[] = {{0, all, same_orientation()},
                          {0, all, orientation_numbered(n)},
                          {0, all, orientation_numbered((5 * n + 7) % ORIENTATIONS)}};
        pieces[0].cells.end.at[first] = pieces[1].cells.begin.at[first] =
            pieces[2].cells.begin.at[first] = 3;
        pieces[1].cells.end.at[second] = pieces[2].cells.begin.at[second] = 3;
        OK(mesh_of_pieces(box, pieces, COUNT(pieces), &mesh, &error));
        clb_solver *cut = stepped_duct(mesh, 1 + n / 6 % 3);
        const Readings found = readings_of(cut);
        cr_expect_leq(gap_in_field(whole, cut, pieces, "velocity"), 1e-12, "orientation %d", n);
        cr_expect_leq(gap_in_field(whole, cut, pieces, "pressure"), 1e-12, "orientation %d", n);
        cr_expect_leq(gap_in_field(whole, cut, pieces, "vorticity"), 1e-12, "orientation %d", n);
        const double gap = largest_gap((const double *)&found, (const double *)&wanted,
                                       sizeof found / sizeof(double));
        cr_expect_leq(gap, 1e-12, "orientation %d: %g", n, gap);
        destroy_with_mesh(cut);
    }
    destroy_with_mesh(whole);
    clb_mesh_destroy(box);
}

static clb_solver *settled(const clb_mesh *mesh, clb_setup *setup)
{
    OK(clb_setup_choose(setup, "method", "multigrid", &error));
    clb_solver *solver = solver_of(mesh, setup);
    clb_outcome outcome;
    OK(clb_run(solver, &(clb_goal){.tolerance = 1e-5}, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached);
    return solver;
}

/* On a mesh three times finer, the flow differs by up to 0.015 in 2D and 0.03 in 3D. */
Test(space_flows, a_flow_extruded_along_each_index_is_the_2d_solvers)
{
    const double span = 0.25;
    const clb_shape bend = {CLB_SHAPE_DUCT,      {12, 32},
                            .radius = 1.5,       .outer_radius = 2.5,
                            .inlet_length = 0.5, .outlet_length = 1};
    clb_mesh *flat = NULL, *deep = NULL, *mesh = NULL;
    OK(clb_mesh_generate(&bend, &flat, NULL, &error));
    OK(clb_mesh_extrude(flat, span, 2, (clb_stretch){0}, &deep, &error));
    clb_solver *plane = settled(flat, setup_with("", "wwio", 0.1));
    const double *wanted = field_of(plane, 1, "velocity");
    const clb_spatial_load wall = load_on(plane, "imax");
    for (int axis = 0; axis < INDICES; axis++) {
        const Piece piece = {
            0, block_box(deep->blocks), {{(axis + 1) % 3, (axis + 2) % 3, axis}, {1, 1, 1}}};
        OK(mesh_of_pieces(deep, &piece, 1, &mesh, &error));
        cr_assert_eq(mesh->blocks->cells[axis], 2);
        clb_solver *solver = settled(mesh, setup_with("whole_", "wwiopp", 0.1));
        const double *found = field_of(solver, 1, "velocity");
        double gap = 0, across = 0;
        FOR_BOX (cell, piece.cells) {
            const double *u =
                found + 3 * box_number(block_box(mesh->blocks), piece_cell(&piece, cell));
            gap = worse(gap, largest_gap(u, wanted + 2 * (box_number(piece.cells, cell) / 2), 2));
            across = worse(across, fabs(u[2]));
        }
        const clb_spatial_load load = load_on(solver, "whole_imax");
        clb_boundary_flow out;
        OK(clb_get_boundary_flow(solver, "whole_jmax", &out, &error));
        cr_expect(gap < 0.03 && across < 1e-9, "along %d: %g and %g", axis, gap, across);
        cr_expect_leq(fabs(load.force[0] / span / wall.force[0] - 1), 0.01);
        cr_expect_leq(fabs(load.moment[2] / span / wall.moment[2] - 1), 0.01);
        cr_expect_leq(fabs(out.flow_rate / span - 1), 0.005);
        destroy_with_mesh(solver);
    }
    destroy_with_mesh(plane);
    clb_mesh_destroy(deep);
}
