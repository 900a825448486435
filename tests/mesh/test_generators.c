#include "mesh/generators/generators.h"
#include "mesh/mesh.h"

#include <criterion/criterion.h>
#include <string.h>

static clb_mesh *generated(clb_shape shape)
{
    clb_mesh *mesh = NULL;
    clb_error error = {""};
    cr_assert_eq(clb_mesh_generate(&shape, &mesh, NULL, &error), CLB_OK, "%s", error.message);
    return mesh;
}

static double area_of_mesh(const clb_mesh *mesh)
{
    double area = 0;
    for (int i = 0; i < mesh->blocks->cells[AXIS_I]; i++)
        for (int j = 0; j < mesh->blocks->cells[AXIS_J]; j++)
            area += fabs(cross(
                minus(*vertex_at(mesh->blocks, i + 1, j + 1), *vertex_at(mesh->blocks, i, j)),
                minus(*vertex_at(mesh->blocks, i, j + 1), *vertex_at(mesh->blocks, i + 1, j))));
    return area / 2;
}

static double step_along_i(const clb_mesh *mesh, int i)
{
    return norm(minus(*vertex_at(mesh->blocks, i + 1, 0), *vertex_at(mesh->blocks, i, 0)));
}

Test(generators, each_shape_covers_its_area_and_only_rings_have_a_seam)
{
    const double areas[] = {10, 6, 8 * M_PI, 8 * M_PI, 8 * M_PI, 2 * M_PI + 6};
    for (int kind = 0; kind < COUNT(areas); kind++) {
        clb_mesh *mesh =
            generated((clb_shape){kind,
                                  {12, 400},
                                  {{.ratio = 3}, {2, CLB_CLUSTER_MAX, CLB_SPACING_SMOOTH}},
                                  .length = 5,
                                  .width = 3,
                                  .height = 2,
                                  .radius = 1,
                                  .outer_radius = 3,
                                  .offset = 0.7,
                                  .inlet_length = 1,
                                  .outlet_length = 2});
        cr_assert(fabs(area_of_mesh(mesh) / areas[kind] - 1) < 1e-4, "shape %d", kind);
        const bool ring =
            kind == CLB_SHAPE_ANNULUS || kind == CLB_SHAPE_ECCENTRIC || kind == CLB_SHAPE_CYLINDER;
        cr_assert_eq(
            norm(minus(*vertex_at(mesh->blocks, 5, 0), *vertex_at(mesh->blocks, 5, 400))) == 0,
            ring);
        cr_assert_eq(mesh->join_count, ring);
        clb_mesh_destroy(mesh);
    }
}

Test(generators, stretching_gives_the_ratio_at_the_ends_asked_for)
{
    enum { N = 200 };
    static const int smallest[] = {N - 1, 0, N - 1}, largest[] = {N / 2, N - 1, 0};
    for (int spacing = 0; spacing <= CLB_SPACING_GEOMETRIC; spacing++)
        for (int cluster = 0; cluster <= CLB_CLUSTER_MAX; cluster++) {
            clb_mesh *mesh = generated((clb_shape){
                CLB_SHAPE_CHANNEL, {N, 1}, {{4, cluster, spacing}}, .length = 1, .height = 2});
            const double ratio =
                step_along_i(mesh, largest[cluster]) / step_along_i(mesh, smallest[cluster]);
            cr_assert(fabs(ratio - 4) < 2e-3, "%d %d: %g", spacing, cluster, ratio);
            cr_assert(vertex_at(mesh->blocks, 0, 0)->y == 0 &&
                      vertex_at(mesh->blocks, N, 0)->y == 2);
            clb_mesh_destroy(mesh);
        }
}

Test(generators, linear_spacing_is_the_published_compression)
{
    clb_mesh *mesh = generated((clb_shape){CLB_SHAPE_CHANNEL,
                                           {16, 1},
                                           {{1.4 / 0.6, CLB_CLUSTER_BOTH, CLB_SPACING_LINEAR}},
                                           .length = 1,
                                           .height = 16});
    for (int i = 0; i < 8; i++)
        cr_assert(fabs(step_along_i(mesh, i) - (0.6 + i * 0.8 / 7)) < 1e-13);
    clb_mesh_destroy(mesh);
}

Test(generators, a_cylinder_gets_square_cells)
{
    clb_mesh *mesh =
        generated((clb_shape){CLB_SHAPE_CYLINDER, {0, 64}, .radius = 1, .outer_radius = 100});
    cr_assert_eq(mesh->blocks->cells[AXIS_I], 47);
    cr_assert(fabs(step_along_i(mesh, 40) / step_along_i(mesh, 39) - pow(100, 1.0 / 47)) < 1e-12);
    clb_mesh_destroy(mesh);
}

Test(generators, a_bad_size_is_named)
{
    const struct {
        clb_shape shape;
        const char *start;
    } bad[] = {
        {{CLB_SHAPE_BOX, {4, 4}, .width = NAN, .height = 1}, "width = "},
        {{CLB_SHAPE_BOX, {4, 0}, .width = 1, .height = 1}, "a mesh of 4 x 0"},
        {{CLB_SHAPE_BOX, {4, 4}, {{.ratio = 0.5}}, .width = 1, .height = 1}, "stretch_i = "},
        {{CLB_SHAPE_ANNULUS, {4, 4}, .radius = 2, .outer_radius = 1}, "outer_radius = "},
        {{CLB_SHAPE_ECCENTRIC, {4, 4}, .radius = 1, .outer_radius = 2, .offset = -1}, "offset = "},
        {{CLB_SHAPE_DUCT, {4, 4}, .radius = 1, .outer_radius = 2, .degrees = 400}, "degrees = "},
    };
    for (int k = 0; k < COUNT(bad); k++) {
        clb_mesh *mesh = NULL;
        clb_error error;
        cr_assert_eq(clb_mesh_generate(&bad[k].shape, &mesh, NULL, &error), CLB_BAD_INPUT);
        cr_assert_eq(strstr(error.message, bad[k].start), error.message, "%s", error.message);
    }
}
