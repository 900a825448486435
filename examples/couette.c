/* Flow between two cylinders, of which the inner one turns, through the C library.
 *
 *     cc couette.c $(pkg-config --cflags --libs curvlb) -lm -o couette && ./couette
 */
#include <curvlb.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS_I = 16, CELLS_J = 96, VERTICES = (CELLS_I + 1) * (CELLS_J + 1) };

static const double pi = 3.14159265358979323846;
static const double inner = 1, outer = 2, wall_speed = 1, viscosity = 0.1;

static clb_error error;

static void check(clb_status status)
{
    if (status != CLB_OK) {
        fprintf(stderr, "couette: %s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* An O-grid: i runs outward, and the last line of j repeats the first. */
static clb_mesh *make_ring(void)
{
    static double x[VERTICES], y[VERTICES];
    for (int i = 0; i <= CELLS_I; i++) {
        for (int j = 0; j <= CELLS_J; j++) {
            const double radius = inner + (outer - inner) * i / CELLS_I;
            const double angle = 2 * pi * j / CELLS_J;
            x[i * (CELLS_J + 1) + j] = radius * cos(angle);
            y[i * (CELLS_J + 1) + j] = radius * sin(angle);
        }
    }
    clb_mesh *mesh;
    check(clb_mesh_create(CELLS_I + 1, CELLS_J + 1, x, y, &mesh, &error));
    return mesh;
}

static clb_solver *make_solver(const clb_mesh *mesh)
{
    clb_setup *setup;
    check(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, wall_speed, outer - inner, viscosity);
    clb_setup_wall(setup, CLB_IMIN, wall_speed);
    clb_setup_wall(setup, CLB_IMAX, 0);
    clb_solver *solver;
    check(clb_solver_create(mesh, setup, &solver, &error));
    clb_setup_destroy(setup);
    return solver;
}

int main(void)
{
    clb_mesh *mesh = make_ring();
    clb_solver *solver = make_solver(mesh);
    const clb_info *info = clb_solver_info(solver);

    for (double distance = INFINITY; distance > 1e-5;) {
        check(clb_step(solver, info->steady_interval, &error));
        check(clb_check(solver, &error));
        check(clb_unsteadiness(solver, &distance, &error));
    }
    printf("steady at time %g\n", info->time);

    clb_cell row[CELLS_J];
    check(clb_get_cells(solver, CELLS_I / 2, 1, row, &error));
    printf("speed %g at radius %g\n", hypot(row[0].u, row[0].v), hypot(row[0].x, row[0].y));

    clb_force force;
    check(clb_get_force(solver, CLB_IMIN, 0, 0, &force, &error));
    const double torque = force.pressure_torque + force.friction_torque;
    const double exact =
        -4 * pi * viscosity * wall_speed * inner * outer * outer / (outer * outer - inner * inner);
    printf("torque %g, exactly %g\n", torque, exact);

    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
    return fabs(torque / exact - 1) < 0.02 ? EXIT_SUCCESS : EXIT_FAILURE;
}
