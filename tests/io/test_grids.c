/* Grids of several blocks through the command: named parts, CGNS, and what does not fit together.
 */
#include "curvlb_io.h"
#include "io/util/files.h"
#include "tests/support/parts.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <cgnslib.h>
#include <math.h>

/* Two blocks of a channel, 8 cells long each. The second starts at `start`, and has `rows` rows. */
static const char *two_blocks(double start, int rows)
{
    clb_mesh *mesh = NULL;
    OK(clb_mesh_begin(2, (clb_size[]){{8, 6}, {8, rows}}, &mesh, &error));
    for (int b = 1; b <= 2; b++) {
        clb_point *vertex = clb_mesh_vertices_to_fill(mesh, b);
        const int n = clb_mesh_size(mesh, b).j;
        for (int i = 0; i <= 8; i++)
            for (int j = 0; j <= n; j++)
                *vertex++ = (clb_point){(b == 2 ? start : 0) + i / 8.0, (double)j / n};
    }
    OK(clb_mesh_finish(mesh, &error));
    OK(clb_write_plot3d(scratch_path("grid.xyz"), mesh, &error));
    clb_mesh_destroy(mesh);
    return scratch_text(
        "case.ini",
        "[mesh]\nfile = grid.xyz\n[flow]\nspeed = 1\nlength = 1\nreynolds = 5\n"
        "[imin]\ntype = inlet\nprofile = parabolic\n[imax]\ntype = outlet\n[jmax]\ntype = wall\n"
        "[boundary.floor]\nwhere = 1 jmin, 2 jmin 1:9\ntype = wall\n"
        "[probes]\non_join = 1, 0.5\n");
}

Test(grids, every_output_covers_all_blocks)
{
    expect_outcome(RUN(two_blocks(1, 6), "out", "--set", "output.cgns=true"), 0, "");
    const cJSON *summary = summary_of("out");
    cr_expect_lt(fabs(json_number(member(summary, "forces", "floor"), "fx") / 2.4 - 1), 0.1);
    cr_expect_lt(fabs(json_number(member(summary, "probes", "on_join"), "u") / 1.5 - 1), 0.1);
    const Numbers blocks = csv_column("out/final.csv", "block");
    cr_expect(blocks.count == 96 && blocks.values[47] == 1 && blocks.values[48] == 2);
    cr_expect_eq(csv_column("out/wall-floor.csv", "cf").count, 16);
    cr_expect(strstr(read_whole(scratch_path("out/final.vtm"), NULL), "final/block-2.vts"));
    clb_mesh *mesh = NULL;
    const clb_join *joins = NULL;
    OK(clb_read_grid(scratch_path("out/final.cgns"), NULL, &mesh, NULL, &error));
    cr_expect(clb_mesh_cells(mesh) == 96 && clb_mesh_joins(mesh, &joins) == 1);
    clb_mesh_destroy(mesh);
}

Test(grids, a_join_allows_for_rounding_and_no_more)
{
    expect_outcome(RUN(two_blocks(1 + 1e-7, 6), "out", NULL), 0, "");
    expect_outcome(RUN(two_blocks(1.005, 6), "no", NULL), 2,
                   "'1 imax 1:7' and '2 imin 1:7' nearly meet");
    expect_outcome(RUN(two_blocks(0.7, 6), "no", NULL), 2, "overlap");
    expect_outcome(RUN(two_blocks(1, 9), "no", NULL), 2, "different spacing");
    const Outcome report = CURVLB("mesh", scratch_path("grid.xyz"), "--json");
    cJSON *json = json_line(report.out, 0);
    cr_expect(json_number(json, "blocks") == 2 &&
              cJSON_IsFalse(cJSON_GetObjectItem(json, "runnable")));
    cJSON_Delete(json);
}

Test(grids, each_free_face_needs_exactly_one_boundary)
{
    const char *path = two_blocks(1, 6);
    const char *mistakes[][2] = {{"boundary.floor.where=1 jmin, 2 jmin 1:5", "where = 2 jmin 5:9"},
                                 {"boundary.floor.where=1 jmin, 2 jmin 1:10", "runs past the end"},
                                 {"boundary.floor.where=1 jmin, 2 jmin, 1 imax", "1 imax 1:7"},
                                 {"boundary.floor.where=3 jmin", "blocks 1 to 2"},
                                 {"boundary.floor.where=jmin 1", "is not a range"}};
    for (size_t k = 0; k < sizeof mistakes / sizeof *mistakes; k++)
        expect_outcome(RUN(path, "out", "--set", mistakes[k][0]), 2, mistakes[k][1]);
    expect_outcome(RUN(path, "out", "--set", "boundary.gap.where=1 jmin 3:5", "--set",
                       "boundary.gap.type=slip"),
                   2, "1 jmin 3:5");
}

Test(grids, a_neutral_map_names_parts)
{
    two_blocks(1, 6);
    const char *map = scratch_text("grid.nmf", "# Block IDIM JDIM KDIM\n2\n1 9 7 1\n2 9 7 1\n"
                                               "'inflow' 1 3 1 7 1 1\n'viscous_solid' 2 5 1 1 3 9\n"
                                               "'one-to-one' 1 4 1 7 1 1 2 3 1 7 1 1 false\n");
    clb_mesh *mesh = NULL;
    OK(clb_read_grid(scratch_path("grid.xyz"), map, &mesh, NULL, &error));
    expect_part(mesh, "inflow", "1 imin 1:7");
    expect_part(mesh, "viscous_solid", "2 jmin 3:9");
    clb_mesh_destroy(mesh);
}

static clb_mesh *read_with_map(const char *patches)
{
    char text[512];
    snprintf(text, sizeof text, "2\n1 9 7 1\n2 9 7 1\n%s", patches);
    clb_mesh *mesh = NULL;
    clb_read_grid(scratch_path("grid.xyz"), scratch_text("grid.nmf", text), &mesh, NULL, &error);
    return mesh;
}

Test(grids, a_map_of_one_plane_may_number_its_faces_as_construct2d_does)
{
    two_blocks(1, 6);
    const char *maps[][2] = {
        {"ONE_TO_ONE 1 2 1 7 1 1 2 1 1 7 1 1 FALSE\nWALL 1 3 2 5 1 1 TRUE\n", "1 jmin 2:5"},
        {"WALL 1 1 1 7 1 1\nWALL 2 2 7 1 1 1\n", "1 imin 1:7, 2 imax 1:7"},
        {"WALL 1 3 1 9 1 1\nWALL 2 4 1 7 1 1\n", "1 jmin 1:9, 2 jmax 1:7"},
        {"SYMMETRY 1 1 1 9 1 7\nWALL 1 3 2 5 1 1\n", "1 imin 2:5"},
        {"WALL 1 3 1 7 1 1\n", "1 imin 1:7"}};
    for (size_t k = 0; k < sizeof maps / sizeof *maps; k++) {
        clb_mesh *mesh = read_with_map(maps[k][0]);
        cr_assert(mesh, "%s", error.message);
        expect_part(mesh, "WALL", maps[k][1]);
        expect_note(mesh, k < 4 ? NULL : "fits both ways");
        clb_mesh_destroy(mesh);
    }
    cr_assert(!read_with_map("WALL 1 1 1 7 1 1\nWALL 1 3 1 10 1 1\n") &&
              strstr(error.message, ":5: '1 jmin 1:10' runs past the end"));
}

/* 5 x 4 vertices in `planes` planes, which differ by `twist`. */
static const char *cgns_grid(int format, int planes, double twist)
{
    const char *path = scratch_path("grid-%d.cgns", format);
    double xyz[3][60];
    for (int k = 0; k < 20 * planes; k++) {
        const int j = k / 5 % 4, plane = k / 20;
        xyz[0][k] = k % 5 + twist * plane * j, xyz[1][k] = j, xyz[2][k] = plane;
    }
    int file = 0, base = 0, zone = 0, index = 0;
    cr_assert(cg_set_file_type(format) == 0 && cg_open(path, CG_MODE_WRITE, &file) == 0);
    cg_base_write(file, "Base", 3, 3, &base);
    cg_zone_write(file, base, "Zone", (cgsize_t[9]){5, 4, planes, 4, 3, planes - 1},
                  CGNS_ENUMV(Structured), &zone);
    for (int c = 0; c < 3; c++)
        cg_coord_write(file, base, zone, CGNS_ENUMV(RealDouble),
                       (const char *[]){"CoordinateX", "CoordinateY", "CoordinateZ"}[c], xyz[c],
                       &index);
    cg_boco_write(file, base, zone, "plate", CGNS_ENUMV(BCWall), CGNS_ENUMV(PointRange), 2,
                  (cgsize_t[]){2, 1, 1, 5, 1, planes}, &index);
    cr_assert_eq(cg_close(file), 0);
    return path;
}

Test(grids, cgns_is_read_in_both_formats_with_its_names)
{
    for (int format = CG_FILE_ADF; format <= CG_FILE_HDF5; format++) {
        clb_mesh *mesh = NULL;
        OK(clb_read_grid(cgns_grid(format, 3, 0), NULL, &mesh, NULL, &error));
        cr_expect(clb_mesh_cells(mesh) == 12 && clb_mesh_vertices(mesh, 1)[4 * 4 + 1].x == 4);
        expect_part(mesh, "plate", "1 jmin 2:5");
        clb_mesh_destroy(mesh);
        expect_failure(
            clb_read_grid_nd(NULL, 2, cgns_grid(format, 3, 0.1), NULL, &mesh, NULL, &error),
            CLB_BAD_INPUT, "3D");
    }
}

Test(grids, unstructured_cgns_without_points_is_refused)
{
    int file = 0, base = 0, zone = 0;
    cr_assert_eq(cg_open(scratch_path("cells.cgns"), CG_MODE_WRITE, &file), 0);
    cg_base_write(file, "Base", 2, 2, &base);
    cg_zone_write(file, base, "Zone", (cgsize_t[3]){4, 1, 0}, CGNS_ENUMV(Unstructured), &zone);
    cr_assert_eq(cg_close(file), 0);
    expect_outcome(CURVLB("mesh", scratch_path("cells.cgns")), 2, "no CoordinateX");
}
