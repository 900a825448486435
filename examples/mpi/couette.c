/* Flow between two cylinders, on a mesh of which each rank builds and holds only its share.
 *
 *     mpicc couette.c $(pkg-config --cflags --libs curvlb-mpi) -lm -o couette
 *     mpirun -n 4 ./couette
 */
#include <curvlb_mpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const clb_size cells = {.i = 48, .j = 288};
static const double pi = 3.14159265358979323846;
static const double inner = 1, outer = 2, wall_speed = 1, viscosity = 0.1;

static clb_team *team;
static clb_error error;

static void check(clb_status status)
{
    if (clb_team_agree(team, status, &error) == CLB_OK)
        return;
    if (clb_team_rank(team) == 0)
        fprintf(stderr, "couette: %s\n", error.message);
    MPI_Finalize();
    exit(EXIT_FAILURE);
}

static clb_mesh *make_ring(void)
{
    clb_mesh *mesh;
    check(clb_mesh_begin_shared(team, 1, &cells, &mesh, &error));
    const clb_rows own = clb_mesh_own_rows(mesh, 1);
    clb_point *vertices = clb_mesh_vertices_to_fill(mesh, 1);
    for (int i = own.first; own.count > 0 && i <= own.first + own.count; i++) {
        for (int j = 0; j <= cells.j; j++) {
            const double radius = inner + (outer - inner) * i / cells.i;
            const double angle = 2 * pi * j / cells.j;
            vertices[i * (cells.j + 1) + j] = (clb_point){radius * cos(angle), radius * sin(angle)};
        }
    }
    check(clb_mesh_finish(mesh, &error));
    return mesh;
}

int main(void)
{
    int threading;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading);
    check(clb_team_from_mpi(MPI_COMM_WORLD, &team, &error));
    clb_mesh *mesh = make_ring();

    clb_setup *setup;
    check(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, wall_speed, outer - inner, viscosity);
    clb_setup_wall(setup, CLB_IMIN, wall_speed);
    clb_setup_wall(setup, CLB_IMAX, 0);
    check(clb_setup_choose(setup, "method", "multigrid", &error));
    clb_solver *solver;
    check(clb_solver_create(mesh, setup, &solver, &error));
    clb_setup_destroy(setup);

    clb_outcome outcome;
    check(clb_run(solver, &(clb_goal){.until = CLB_UNTIL_STEADY}, NULL, NULL, &outcome, &error));
    clb_force force;
    check(clb_get_force(solver, CLB_IMIN, 0, 0, &force, &error));
    const double torque = force.pressure_torque + force.friction_torque;
    const double exact =
        -4 * pi * viscosity * wall_speed * inner * outer * outer / (outer * outer - inner * inner);
    if (clb_team_rank(team) == 0)
        printf("torque %g on %d ranks, exactly %g\n", torque, clb_team_ranks(team), exact);

    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
    clb_team_destroy(team);
    MPI_Finalize();
    return outcome.reached && fabs(torque / exact - 1) < 0.005 ? EXIT_SUCCESS : EXIT_FAILURE;
}
