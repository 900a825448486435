/* What the tests of 3D solvers share. */
#ifndef CURVLB_TESTS_SUPPORT_SPACE_FLOWS_H
#define CURVLB_TESTS_SUPPORT_SPACE_FLOWS_H

#include "mesh/space/making.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

#include <stdlib.h>

/* A box of 1.5 x 1 x 0.8, whose lines bend inside it and meet its flat sides squarely. */
static inline Vec3 warped_box(const void *context, Vec3 u)
{
    const double bump =
        *(const double *)context * pow(sin(M_PI * u.x) * sin(M_PI * u.y) * sin(M_PI * u.z), 2);
    return (Vec3){1.5 * (u.x + bump), u.y - bump, 0.8 * (u.z + bump / 2)};
}

static inline clb_mesh *box_of(int i, int j, int k, double warp)
{
    clb_mesh *mesh = NULL;
    OK(mesh_from_map3((int[]){i, j, k}, warped_box, &warp, &mesh, &error));
    return mesh;
}

/* Each letter is a side's: wall, slip, inlet, outlet, far field or periodic. `prefix` starts the
 * sides' names. The inlet is parabolic. */
static inline clb_setup *setup_with(const char *prefix, const char *sides, double viscosity)
{
    clb_setup *setup = NULL;
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, viscosity);
    clb_setup_threads(setup, 1);
    for (int side = 0; sides[side]; side++) {
        static const char letters[] = "wsiofp";
        const clb_boundary_kind kind = CLB_WALL + (strchr(letters, sides[side]) - letters);
        char name[32];
        snprintf(name, sizeof name, "%s%s", prefix, clb_side_name(side));
        OK(clb_setup_boundary(setup, name, NULL,
                              (clb_boundary){kind, kind == CLB_INLET, CLB_PARABOLIC}, &error));
    }
    return setup;
}

static inline void set_vector(clb_setup *setup, const char *key, double x, double y, double z)
{
    OK(clb_setup_numbers(setup, key, (double[]){x, y, z}, 3, &error));
}

/* Destroys the setup. */
static inline clb_solver *solver_of(const clb_mesh *mesh, clb_setup *setup)
{
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    clb_setup_destroy(setup);
    return solver;
}

static inline void destroy_with_mesh(clb_solver *solver)
{
    clb_mesh *mesh = (clb_mesh *)clb_solver_mesh(solver);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

/* Of a whole block. It lives until the test ends. */
static inline double *field_of(clb_solver *solver, int block, const char *name)
{
    const clb_size n = clb_mesh_size(clb_solver_mesh(solver), block);
    double *values = keep_until_exit(
        calloc((size_t)n.i * n.j * n.k, clb_field_components(solver, name) * sizeof(double)));
    OK(clb_get_field(solver, block, name, 0, n.i, values, &error));
    return values;
}

static inline clb_spatial_load load_on(clb_solver *solver, const char *name)
{
    clb_spatial_load load = {.size = sizeof load};
    OK(clb_get_spatial_load(solver, name, (double[3]){0}, &load, &error));
    return load;
}

/* u, v, w and p. */
static inline void probe_at(clb_solver *solver, Vec3 at, double flow[4])
{
    clb_probe *probe = NULL;
    OK(clb_probe_create_at(solver, (double[]){at.x, at.y, at.z}, &probe, &error));
    OK(clb_probe_read_values(probe, flow, flow + 3, &error));
    clb_probe_destroy(probe);
}

static inline double largest_gap(const double *a, const double *b, ptrdiff_t count)
{
    double gap = 0;
    for (ptrdiff_t n = 0; n < count; n++)
        gap = worse(gap, fabs(a[n] - b[n]));
    return gap;
}

#endif
