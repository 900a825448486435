/* Calls every function of release 0.1.0. printed.txt is what it printed with that release, but for
 * the two torques of friction, which that release got wrong. */
#include <curvlb.h>

#include <stdio.h>
#include <stdlib.h>

enum { N = 8 };

static clb_error error;

static void check(clb_status status)
{
    if (status != CLB_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void shear(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    cell->u = cell->y / N;
}

static clb_setup *make_setup(int periodic)
{
    clb_setup *setup = NULL;
    check(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, N, 1);
    clb_setup_mach(setup, 0.05);
    clb_setup_acceleration(setup, periodic ? 0.01 : 0, 0);
    clb_setup_threads(setup, 1);
    clb_setup_blocking(setup, 0, 0);
    clb_setup_expected_time(setup, 0);
    clb_setup_unchecked(setup, 0);
    check(clb_setup_choose(setup, "variant", "fused-soa", &error));
    clb_setup_wall(setup, CLB_JMIN, 0);
    if (periodic) {
        clb_setup_periodic(setup, CLB_IMIN);
        clb_setup_slip(setup, CLB_JMAX);
    } else {
        clb_setup_inlet(setup, CLB_IMIN, 1, CLB_PARABOLIC);
        clb_setup_inlet_velocity(setup, CLB_IMIN, 1, 0);
        clb_setup_outlet(setup, CLB_IMAX, 0);
        clb_setup_farfield(setup, CLB_JMAX, 1, 0);
    }
    return setup;
}

static void print_flow(clb_solver *solver)
{
    static double state[N * 32];
    double distance = 0, mass = 0;
    clb_cell cells[N];
    clb_face faces[N];
    clb_force force;
    check(clb_initialise(solver, shear, NULL, &error));
    check(clb_step(solver, 100, &error));
    check(clb_check(solver, &error));
    check(clb_unsteadiness(solver, &distance, &error));
    check(clb_get_state(solver, 0, 1, state, &error));
    check(clb_set_state(solver, 0, 1, state, 100, &error));
    check(clb_get_cells(solver, 3, 1, cells, &error));
    check(clb_get_mass(solver, &mass, &error));
    check(clb_get_force(solver, CLB_JMIN, 1, 2, &force, &error));
    check(clb_get_faces(solver, CLB_JMIN, faces, &error));
    printf("%.12g %.12g %.12g\n", clb_solver_info(solver)->time, distance, mass);
    printf("%.12g %.12g %.12g %.12g %.12g\n", cells[2].x, cells[2].y, cells[2].u, cells[2].v,
           cells[2].p);
    printf("%.12g %.12g %.12g %.12g %.12g %.12g\n", force.pressure_x, force.pressure_y,
           force.pressure_torque, force.friction_x, force.friction_y, force.friction_torque);
    printf("%.12g %.12g %.12g %.12g %.12g\n", faces[2].x, faces[2].y, faces[2].length,
           faces[2].pressure, faces[2].friction);
}

int main(void)
{
    double x[N + 1][N + 1], y[N + 1][N + 1];
    for (int i = 0; i <= N; i++)
        for (int j = 0; j <= N; j++)
            x[i][j] = i, y[i][j] = j;
    clb_mesh *mesh = NULL;
    check(clb_mesh_create(N + 1, N + 1, *x, *y, &mesh, &error));
    for (int periodic = 0; periodic < 2; periodic++) {
        clb_setup *setup = make_setup(periodic);
        clb_solver *solver = NULL;
        check(clb_solver_create(mesh, setup, &solver, &error));
        clb_setup_destroy(setup);
        print_flow(solver);
        clb_solver_destroy(solver);
    }
    clb_mesh_destroy(mesh);
    return *clb_version() == '\0';
}
