/* The built-in 3D meshes, the measures of 3D meshes, and those that are refused. */
#include "mesh/space/making.h"
#include "mesh/space/metric3.h"
#include "solver/boundary_ranges.h"
#include "tests/support/status.h"

static clb_measures measures_of(const clb_mesh *mesh)
{
    clb_measures measures = {sizeof measures};
    OK(clb_mesh_measure(mesh, &measures, &error));
    return measures;
}

static double volume_of_mesh(const clb_mesh *mesh)
{
    Domain domain;
    double volume = 0;
    cr_assert(domain_of_mesh(&domain, mesh));
    for (int b = 0; b < domain.count; b++) {
        Basis3 *bases = calloc((size_t)cells_in(&mesh->blocks[b]), sizeof *bases);
        metric3_bases(&domain, b, 1, block_box(&mesh->blocks[b]), bases);
        for (ptrdiff_t k = 0; k < cells_in(&mesh->blocks[b]); k++)
            volume += volume_of(bases[k]);
        free(bases);
    }
    domain_free(&domain);
    return volume;
}

static void expect_solid(clb_mesh *mesh, int joins, int irregular_edges, double volume)
{
    const clb_measures measures = measures_of(mesh);
    clb_quality quality;
    OK(clb_mesh_quality(mesh, &quality, &error));
    cr_expect(quality.can_settle && quality.right_handed, "%s", quality.reasons.message);
    cr_expect_eq(clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES), 2 * joins);
    cr_expect_eq(clb_mesh_patch_count(mesh, CLB_PART_PATCHES),
                 clb_mesh_patch_count(mesh, CLB_FREE_PATCHES));
    cr_expect_eq(measures.irregular_edges.value, irregular_edges, "%g",
                 measures.irregular_edges.value);
    cr_expect(measures.skew_degrees.value < 31, "%g", measures.skew_degrees.value);
    cr_expect(fabs(volume_of_mesh(mesh) / volume - 1) < 0.03, "%g, not %g", volume_of_mesh(mesh),
              volume);
    clb_mesh_destroy(mesh);
}

static double cone(void *context, double distance) { return 1 - *(double *)context * distance; }

Test(solids, spheres_and_pipes_have_their_volumes_and_edges)
{
    clb_mesh *mesh;
    OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_SPHERE, {4, 10}, .radius = 1, .outer_radius = 2},
                         &mesh, NULL, &error));
    expect_solid(mesh, 12, 8 * 4, 4 * M_PI / 3 * 7);
    clb_shape pipe = {CLB_SHAPE_PIPE, {0, 8, 12}, .radius = 1, .length = 2};
    double taper = 0.1;
    OK(clb_mesh_generate_pipe(&pipe, cone, &taper, &mesh, NULL, &error));
    expect_solid(mesh, 8, 4 * 12, M_PI * (1 - pow(0.8, 3)) / 0.3);
    taper = 1;
    expect_failure(clb_mesh_generate_pipe(&pipe, cone, &taper, &mesh, NULL, &error), CLB_BAD_INPUT,
                   "radius is 0 at 1 from");
    pipe.degrees = 90, pipe.outer_radius = 4, pipe.inlet_length = 1, pipe.outlet_length = 2;
    OK(clb_mesh_generate(&pipe, &mesh, NULL, &error));
    cr_expect(vec3_distance(*point_at(mesh->blocks, (Index){{4, 4, 12}}), (Vec3){5, 6, 0}) < 1e-12);
    expect_solid(mesh, 8, 4 * 12, M_PI * (3 + 2 * M_PI));
    pipe.outer_radius = 1;
    expect_failure(clb_mesh_generate(&pipe, &mesh, NULL, &error), CLB_BAD_INPUT,
                   "must be above the pipe's");
}

Test(solids, an_extruded_mesh_has_the_measures_of_the_flat_one)
{
    const clb_shape shape = {
        CLB_SHAPE_CYLINDER_IN_CHANNEL, {0, 16}, .length = 1, .height = 0.41, .radius = 0.05,
        .centre = {0.2, 0.2}};
    clb_mesh *flat, *mesh;
    clb_quality quality;
    OK(clb_mesh_generate(&shape, &flat, NULL, &error));
    OK(clb_mesh_quality(flat, &quality, &error));
    OK(clb_mesh_extrude(flat, 0.1, 2, (clb_stretch){0}, &mesh, &error));
    const clb_measures measures = measures_of(mesh);
    cr_expect(fabs(measures.skew_degrees.value - quality.skew_degrees.value) < 1e-6);
    cr_expect(fabs(measures.growth.value - quality.growth.value) < 1e-9);
    cr_expect(fabs(measures.bend_degrees.value - quality.bend_degrees.value) < 1e-6);
    cr_expect(fabs(measures.smallest_volume.value / quality.smallest_area.value - 0.05) < 1e-12);
    clb_mesh_destroy(flat);
    expect_failure(clb_mesh_extrude(mesh, 1, 1, (clb_stretch){0}, &flat, &error), CLB_BAD_INPUT,
                   "3D already");
    clb_mesh_destroy(mesh);
}

static Vec3 kinked(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){u.x, u.y, u.z + 0.5 * fmax(u.x - 0.5, 0)};
}

Test(solids, kinks_and_folds_are_found_with_their_cells)
{
    clb_mesh *mesh;
    clb_quality quality;
    OK(mesh_from_map3((int[]){6, 3, 4}, kinked, NULL, &mesh, &error));
    const clb_finding kink = measures_of(mesh).kink_degrees;
    cr_expect(fabs(kink.value - atan(0.5) * 180 / M_PI) < 1e-9 && kink.cell[AXIS_I] == 2);
    point_at(mesh->blocks, (Index){{6, 3, 4}})->x = 0.5;
    OK(clb_mesh_quality(mesh, &quality, &error));
    cr_expect(!quality.can_settle &&
                  strstr(quality.reasons.message, "1 of its 72 cells are folded") &&
                  strstr(quality.reasons.message, "(5, 2, 3)"),
              "%s", quality.reasons.message);
    clb_mesh_destroy(mesh);
}

/* With walls on every side but `bare`. Destroys the mesh. */
static clb_status check_walls(clb_mesh *mesh, int bare, const char *where, const char *other)
{
    clb_setup *setup;
    OK(clb_setup_create(&setup, &error));
    for (int side = 0; side < MOST_SIDES; side++)
        if (side != bare)
            OK(clb_setup_boundary(setup, side_names[side], NULL, (clb_boundary){CLB_WALL}, &error));
    if (where)
        OK(clb_setup_boundary(setup, "a", where, (clb_boundary){other ? CLB_WALL : CLB_PERIODIC},
                              &error));
    if (other && *other)
        OK(clb_setup_boundary(setup, "b", other, (clb_boundary){CLB_WALL}, &error));
    const clb_status status = clb_check_boundaries(mesh, setup, NULL, &error);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
    return status;
}

/* A unit cube of 4 cells each way, and a second of `cells` whose corner is at `corner`. */
static clb_mesh *two_cubes(int cells, Vec3 corner)
{
    clb_mesh *mesh;
    OK(clb_mesh_begin_nd(NULL, 3, 2, (clb_size[]){{4, 4, 4}, {cells, cells, cells}}, &mesh,
                         &error));
    for (int b = 0; b < 2; b++)
        FOR_BOX (v, vertex_box(&mesh->blocks[b]))
            *point_at(&mesh->blocks[b], v) =
                vec3_plus(vec3_scaled(b, corner), vec3_scaled(1.0 / mesh->blocks[b].cells[0],
                                                              (Vec3){v.at[0], v.at[1], v.at[2]}));
    OK(clb_mesh_finish(mesh, &error));
    return mesh;
}

static Vec3 polar(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){u.y * cos(2 * M_PI * u.z), u.y * sin(2 * M_PI * u.z), u.x};
}

Test(solids, blocks_that_do_not_fit_are_refused_with_their_vertices)
{
    OK(check_walls(two_cubes(4, (Vec3){1, 0.25, 0.5}), -1, NULL, NULL));
    OK(check_walls(two_cubes(4, (Vec3){1.5, 0, 0}), -1, NULL, NULL));
    expect_failure(check_walls(two_cubes(5, (Vec3){1, 0, 0}), -1, NULL, NULL), CLB_BAD_INPUT,
                   "'1 imax 1:5 1:5' and '2 imin 1:6 1:6' meet with different spacing");
    expect_failure(check_walls(two_cubes(4, (Vec3){1.02, 0, 0}), -1, NULL, NULL), CLB_BAD_INPUT,
                   "miss by 0.02");
    expect_failure(check_walls(two_cubes(4, (Vec3){0.7, 0.7, 0.7}), -1, NULL, NULL), CLB_BAD_INPUT,
                   "overlaps block");
    expect_failure(check_walls(two_cubes(4, (Vec3){0, 0, 0}), -1, NULL, NULL), CLB_BAD_INPUT,
                   "overlaps block 2");
    clb_mesh *mesh;
    OK(mesh_from_map3((int[]){2, 3, 8}, polar, NULL, &mesh, &error));
    cr_expect_eq(measures_of(mesh).collapsed.value, 16);
    expect_failure(check_walls(mesh, -1, NULL, NULL), CLB_BAD_INPUT,
                   "'1 jmin 1:3 1:9' is collapsed");
    expect_failure(clb_mesh_begin_nd(NULL, 3, 1, &(clb_size){40000, 40000, 40000}, &mesh, &error),
                   CLB_NO_MEMORY, "40000 x 40000 x 40000");
    expect_failure(clb_mesh_begin_nd(NULL, 3, 1, &(clb_size){4, 4, 0}, &mesh, &error),
                   CLB_BAD_INPUT, "4 x 4 x 0");
}

Test(solids, a_where_line_has_two_ranges_of_vertices)
{
    const struct {
        int bare;
        const char *where, *other, *phrase;
    } cases[] = {
        {CLB_KMAX, "1 kmax, 2 KMAX 5:1 1:3", "2 kmax 1:5 3:5", NULL},
        {-1, "1 imin, 2 imax", NULL, NULL},
        {CLB_KMAX, "1 kmax, 2 kmax 1:5 1:3", "", "where = 2 kmax 1:5 3:5"},
        {-1, "1 imin 1:3", "", "along both its other indices"},
        {-1, "1 imin 1:3 2:6", "", "has vertices 1:5 1:5"},
        {-1, "1 imin 1:3 2:2", "", "holds no face"},
        {-1, "1 imin 1:3 2:4", "1 imin 2:5 3:5", "'1 imin 2:3 3:4' has two boundaries"},
        {-1, "1 imax 1:2 1:2", "", "covers the join of '1 imax 1:5 1:5' and '2 imin 1:5 1:5'"},
        {-1, "1 imin, 2 imax 1:3 1:5", NULL, "'1 imin 1:5 1:5' has none"},
    };
    for (int k = 0; k < COUNT(cases); k++) {
        const clb_status status = check_walls(two_cubes(4, (Vec3){1, 0, 0}), cases[k].bare,
                                              cases[k].where, cases[k].other);
        if (cases[k].phrase)
            expect_failure(status, CLB_BAD_INPUT, cases[k].phrase);
        else
            OK(status);
    }
}
