/* The public calls on a 3D mesh, against flows that are known exactly. */
#include "kernels/boundaries/face_velocities.h"
#include "solver/solver.h"
#include "tests/support/space_flows.h"

static void linear_flow(void *context, const double at[3], double u[3], double *p)
{
    (void)context;
    u[0] = 0.1 * at[1] - 0.3 * at[2], u[1] = 0.2 * at[2] + 0.4 * at[0], u[2] = 0.5 * at[1] - 0.1;
    *p = at[0] - 2 * at[2];
}

Test(space_calls, probes_and_vorticity_are_exact_for_a_linear_flow)
{
    clb_solver *solver = solver_of(box_of(6, 5, 4, 0.03), setup_with("", "wwwwww", 0.1));
    OK(clb_start_from_function(solver, linear_flow, NULL, &error));
    const double *curl = field_of(solver, 1, "vorticity");
    for (ptrdiff_t n = 0; n < (ptrdiff_t)6 * 5 * 4; n++)
        cr_assert_leq(largest_gap(curl + 3 * n, (double[]){0.3, -0.3, 0.3}, 3), 1e-12);
    const Vec3 points[] = {{0.31, 0.77, 0.13}, {0, 0, 0}, {1.5, 0.5, 0.4}, {0.75, 0.6, 0.8}};
    for (int k = 0; k < COUNT(points); k++) {
        double found[4], wanted[4];
        probe_at(solver, points[k], found);
        linear_flow(NULL, (const double *)&points[k], wanted, wanted + 3);
        cr_expect_leq(largest_gap(found, wanted, 4), 1e-12, "point %d", k);
    }
    clb_probe *probe = NULL;
    expect_failure(clb_probe_create_at(solver, (double[]){0.5, 0.5, 0.9}, &probe, &error),
                   CLB_BAD_INPUT, "(0.5, 0.5, 0.9) is outside");
    destroy_with_mesh(solver);
}

Test(space_calls, a_flow_is_set_by_field_by_samples_and_by_state)
{
    clb_mesh *mesh = box_of(5, 4, 6, 0.03);
    clb_solver *first = solver_of(mesh, setup_with("", "wwwwpp", 0.1));
    clb_solver *second = solver_of(mesh, setup_with("", "wwwwpp", 0.1));
    const ptrdiff_t cells = clb_mesh_cells(mesh);
    OK(clb_start_from_function(first, linear_flow, NULL, &error));
    const double *wanted = field_of(first, 1, "cell");
    OK(clb_start_from_samples(second, wanted, cells, &error));
    cr_expect_leq(largest_gap(field_of(second, 1, "cell"), wanted, 7 * cells), 1e-12);
    OK(clb_start_stream(second, (double[]){0, 0, 0.5}, &error));
    cr_expect_leq(fabs(field_of(second, 1, "velocity")[2] - 0.5), 1e-12);
    OK(clb_set_field(second, 1, "velocity", 0, 5, field_of(first, 1, "velocity"), &error));
    OK(clb_set_field(second, 1, "pressure", 0, 5, field_of(first, 1, "pressure"), &error));
    cr_expect_leq(largest_gap(field_of(second, 1, "cell"), wanted, 7 * cells), 1e-12);
    OK(clb_step(first, 3, &error));
    OK(clb_set_state(second, 0, 5, field_of(first, 1, "state"), 3, &error));
    OK(clb_step(first, 3, &error));
    OK(clb_step(second, 3, &error));
    cr_expect_eq(largest_gap(field_of(second, 1, "cell"), field_of(first, 1, "cell"), 7 * cells),
                 0);
    clb_solver_destroy(first);
    destroy_with_mesh(second);
}

Test(space_calls, a_fluid_at_rest_weighs_on_its_walls_at_its_centroid)
{
    clb_setup *setup = setup_with("", "wwwwww", 0.1);
    const Vec3 g = {1, -2, -9};
    set_vector(setup, "flow.acceleration", g.x, g.y, g.z);
    clb_setup_density(setup, 1000);
    clb_solver *solver = solver_of(box_of(4, 5, 4, 0.03), setup);
    OK(clb_step(solver, 5, &error));
    double sum[6] = {0};
    for (clb_side side = CLB_IMIN; side <= CLB_KMAX; side++)
        for (int m = 0; m < 3; m++) {
            sum[m] += load_on(solver, clb_side_name(side)).force[m];
            sum[3 + m] += load_on(solver, clb_side_name(side)).moment[m];
        }
    const Vec3 weight = vec3_scaled(1000 * 1.2, g);
    const Vec3 wanted[] = {weight, vec3_cross((Vec3){0.75, 0.5, 0.4}, weight)};
    cr_expect_leq(largest_gap(sum, (const double *)wanted, 6), 1e-8);
    double flow[4];
    probe_at(solver, (Vec3){0.75, 0.5, 0.3}, flow);
    cr_expect_leq(largest_gap(flow, (double[]){0, 0, 0, 900}, 4), 1e-8);
    destroy_with_mesh(solver);
}

Test(space_calls, gravity_along_a_period_stays_a_force)
{
    clb_setup *setup = setup_with("", "ppwwpp", 0.1);
    set_vector(setup, "flow.acceleration", 1, -2, 3);
    clb_solver *solver = solver_of(box_of(4, 4, 4, 0), setup);
    const clb_info *info = clb_solver_info(solver);
    cr_expect_leq(fabs(info->gravity.x) + fabs(info->gravity.y + 2) + fabs(info->gravity_z), 1e-12);
    destroy_with_mesh(solver);
}

static double peak_at_inlet(clb_mesh *mesh, clb_setup *setup)
{
    clb_setup_unchecked(setup, 1);
    clb_solver *solver = solver_of(mesh, setup);
    const double peak = solver->fastest_face;
    destroy_with_mesh(solver);
    return peak;
}

/* The peak over the mean. A duct whose sides are as 4 to 5 has 2.0769, by its Fourier series. */
Test(space_calls, a_parabolic_inlet_has_the_developed_flow_of_its_section)
{
    cr_expect_float_eq(peak_at_inlet(box_of(3, 21, 17, 0), setup_with("", "iowwww", 1)), 2.0769,
                       0.01);
    cr_expect_float_eq(peak_at_inlet(box_of(3, 21, 3, 0), setup_with("", "iowwpp", 1)), 1.5, 0.002);
    cr_expect_float_eq(peak_at_inlet(box_of(3, 21, 3, 0), setup_with("", "iowsss", 1)), 1.5, 0.002);
    cr_expect_float_eq(peak_at_inlet(box_of(3, 4, 3, 0), setup_with("", "iossss", 1)), 1, 1e-12);
    clb_mesh *pipe = NULL;
    OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_PIPE, {10, 15, 3}, .radius = 0.5, .length = 0.3},
                         &pipe, NULL, &error));
    clb_setup *setup = setup_with("", "", 1);
    OK(clb_setup_boundary(setup, "inlet", NULL, (clb_boundary){CLB_INLET, 1, CLB_PARABOLIC},
                          &error));
    OK(clb_setup_boundary(setup, "outlet", NULL, (clb_boundary){CLB_OUTLET}, &error));
    OK(clb_setup_boundary(setup, "wall", NULL, (clb_boundary){CLB_WALL}, &error));
    const double peak = peak_at_inlet(pipe, setup);
    cr_expect_float_eq(peak, 2, 0.01, "%g", peak);
}

Test(space_calls, a_call_that_would_drop_z_names_its_successor)
{
    clb_solver *solver = solver_of(box_of(4, 4, 4, 0), setup_with("", "wwwwww", 0.1));
    clb_cell cells[64] = {{0}};
    clb_face faces[16];
    clb_force force;
    clb_load load;
    clb_probe *probe = NULL;
    const clb_range *ranges = NULL;
#define NAMES(call, successor) expect_failure(call, CLB_BAD_INPUT, successor)
    NAMES(clb_initialise(solver, NULL, NULL, &error), "clb_start_from_function");
    NAMES(clb_start_uniform(solver, (Point){0}, &error), "clb_start_stream");
    NAMES(clb_set_cells(solver, cells, &error), "clb_set_field");
    NAMES(clb_start_from_points(solver, cells, 1, &error), "clb_start_from_samples");
    NAMES(clb_get_all_cells(solver, cells, &error), "clb_get_field");
    NAMES(clb_get_own_cells(solver, cells, &error), "clb_get_field");
    NAMES(clb_get_force(solver, CLB_KMIN, 0, 0, &force, &error), "clb_get_spatial_load");
    NAMES(clb_get_load(solver, "imin", (Point){0}, &load, &error), "clb_get_spatial_load");
    NAMES(clb_get_boundary_faces(solver, "imin", faces, &error), "clb_get_face_field");
    NAMES(clb_probe_create(solver, (Point){0.5, 0.5}, &probe, &error), "clb_probe_create_at");
    cr_expect(clb_boundary_length(solver, "imin") == 0 &&
              !clb_boundary_ranges(solver, "imin", &ranges));
    cr_expect_float_eq(clb_boundary_area(solver, "kmax"), 1.5, 1e-12);
    destroy_with_mesh(solver);
}

Test(space_calls, a_2d_mesh_refuses_what_has_a_z)
{
    const char *keys[] = {"flow.acceleration", "boundary.imin.velocity", "boundary.jmin.velocity"};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_BOX, {4, 4}, .width = 1, .height = 1}, &mesh, NULL,
                         &error));
    for (int k = 0; k < COUNT(keys); k++) {
        clb_setup *setup = setup_with("", "ioww", 0.1);
        clb_solver *solver = NULL;
        set_vector(setup, keys[k], 1, 0, 1);
        expect_failure(clb_solver_create(mesh, setup, &solver, &error), CLB_BAD_INPUT,
                       k < 2 ? "the mesh is 2D" : "only in 3D");
        clb_setup_destroy(setup);
    }
    clb_mesh_destroy(mesh);
}
