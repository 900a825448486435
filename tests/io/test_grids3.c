/* Grid files that are truly 3D. */
#include "curvlb_io.h"
#include "io/util/patch_views.h"
#include "tests/support/command.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

#include <cgnslib.h>

enum { NI = 5, NJ = 4, NK = 6, VERTICES = NI * NJ * NK };

/* Block 1 goes on from block 0 along i. */
static double coordinate(int block, int vertex, int c)
{
    const int i = vertex % NI + block * (NI - 1), j = vertex / NI % NJ, k = vertex / (NI * NJ);
    return (double[]){i + 0.25 * k, j + 0.125 * i, k + 0.0625 * j * j}[c];
}

/* `run` vertices give their x, then their y, then their z. */
static const char *plot3d_text(int run)
{
    static char text[16384];
    char *out = text + sprintf(text, "2\n5 4 6\n5 4 6\n");
    for (int n = 0; n < 2 * 3 * VERTICES; n++)
        out += sprintf(out, "%g\n",
                       coordinate(n / (3 * VERTICES),
                                  n % (3 * VERTICES) / (3 * run) * run + n % run, n / run % 3));
    return scratch_bytes("grid.xyz", text, strlen(text));
}

static void expect_vertices(const clb_mesh *mesh, int blocks)
{
    cr_assert(clb_mesh_dimensions(mesh) == 3 && clb_mesh_blocks(mesh) == blocks);
    double gap = 0;
    for (int n = 0; n < blocks * 3 * VERTICES; n++) {
        const int b = n / (3 * VERTICES), v = n / 3 % VERTICES;
        const Block block = block_of(mesh, b + 1);
        const Vec3 at = *point_at(&block, (Index){{v % NI, v / NI % NJ, v / (NI * NJ)}});
        gap = worse(fabs(vec3_along(at, n % 3) - coordinate(b, v, n % 3)), gap);
    }
    cr_expect(gap == 0);
}

static void expect_patches(const clb_mesh *mesh, clb_patch_list list, const char *due)
{
    char found[1024] = "", *out = found;
    for (int k = 0; k < clb_mesh_patch_count(mesh, list); k++) {
        const clb_patch patch = patch_at(mesh, list, k);
        out += sprintf(out, "%s%s%s;", patch.name, *patch.name ? "=" : "",
                       clb_patch_text(&patch).text);
    }
    cr_expect_str_eq(found, due, "%s", found);
}

Test(grids3, plot3d_is_read_in_each_order_and_written_back)
{
    const int runs[] = {VERTICES, NI * NJ, 1};
    for (int k = 0; k < COUNT(runs); k++) {
        clb_mesh *mesh, *again;
        OK(clb_read_grid(plot3d_text(runs[k]), NULL, &mesh, NULL, &error));
        expect_patches(mesh, CLB_JOIN_PATCHES, "1 imax 1:4 1:6;2 imin 1:4 1:6;");
        OK(clb_write_plot3d(scratch_path("copy.xyz"), mesh, &error));
        OK(clb_read_grid(scratch_path("copy.xyz"), NULL, &again, NULL, &error));
        expect_vertices(again, 2);
        clb_mesh_destroy(mesh);
        clb_mesh_destroy(again);
    }
}

static int dimensions_read(const char *text, int wanted)
{
    clb_mesh *mesh = NULL;
    clb_read_grid_nd(NULL, wanted, scratch_bytes("grid.xyz", text, strlen(text)), NULL, &mesh, NULL,
                     &error);
    const int found = clb_mesh_dimensions(mesh);
    clb_mesh_destroy(mesh);
    return found;
}

#define SQUARES "0 1 0 1 0 1 0 1  0 0 1 1 0 0 1 1 "

Test(grids3, copies_of_a_plane_are_2d_unless_asked_or_stacked)
{
    cr_expect_eq(dimensions_read("2 2 2\n" SQUARES "4*0 4*1\n", 0), 2);
    cr_expect_eq(dimensions_read("2 2 2\n" SQUARES "4*0 4*1\n", 3), 3);
    cr_expect_eq(dimensions_read("2\n2 2 2\n2 2 2\n" SQUARES "4*0 4*1\n" SQUARES "4*1 4*2\n", 0),
                 3);
    cr_expect_eq(dimensions_read("2 2 2\n" SQUARES "0 1 0 1 4*2\n", 0), 3);
    cr_expect(dimensions_read("2 2\n0 1 0 1\n0 0 1 1\n", 3) == 0 && strstr(error.message, "span"));
}

Test(grids3, a_neutral_map_names_patches_in_cyclic_order)
{
    const char *map = "2\n1 5 4 6\n2 5 4 6\nfloor 1 1 1 5 2 4\nin 1 3 1 4 2 6\nside 2 6 1 3 2 5\n";
    char grid[1024];
    clb_mesh *mesh;
    snprintf(grid, sizeof grid, "%s", plot3d_text(VERTICES));
    OK(clb_read_grid(grid, scratch_bytes("grid.nmf", map, strlen(map)), &mesh, NULL, &error));
    expect_patches(mesh, CLB_PART_PATCHES,
                   "floor=1 kmin 1:5 2:4;in=1 imin 1:4 2:6;side=2 jmax 2:5 1:3;");
    clb_mesh_destroy(mesh);
    map = "2\n1 5 4 6\n2 5 4 6\nin 1 3 1 4 2 7\n";
    expect_failure(
        clb_read_grid(grid, scratch_bytes("grid.nmf", map, strlen(map)), &mesh, NULL, &error),
        CLB_BAD_INPUT, "vertices 1:6 along k");
}

typedef struct {
    CGNS_ENUMT(GridLocation_t) location;
    cgsize_t ends[6];
    const char *due;
} Condition;

static const char *cgns_with(const Condition *condition, bool as_list)
{
    const char *path = scratch_path("grid.cgns");
    int file = 0, base = 0, zone = 0, index = 0, count = 0;
    cr_assert_eq(cg_open(path, CG_MODE_WRITE, &file), 0);
    cg_base_write(file, "Base", 3, 3, &base);
    cg_zone_write(file, base, "Zone", (cgsize_t[9]){NI, NJ, NK, NI - 1, NJ - 1, NK - 1},
                  CGNS_ENUMV(Structured), &zone);
    for (int c = 0; c < 3; c++) {
        double values[VERTICES];
        for (int v = 0; v < VERTICES; v++)
            values[v] = coordinate(0, v, c);
        cg_coord_write(file, base, zone, CGNS_ENUMV(RealDouble),
                       (const char *[]){"CoordinateX", "CoordinateY", "CoordinateZ"}[c], values,
                       &index);
    }
    const cgsize_t *ends = condition->ends;
    const IndexBox box = {{{ends[0], ends[1], ends[2]}}, {{ends[3] + 1, ends[4] + 1, ends[5] + 1}}};
    cgsize_t list[3 * VERTICES];
    FOR_BOX (point, box)
        for (int axis = 0; axis < INDICES; axis++)
            list[count++] = point.at[axis];
    cg_boco_write(file, base, zone, "w", CGNS_ENUMV(BCWall),
                  as_list ? CGNS_ENUMV(PointList) : CGNS_ENUMV(PointRange), as_list ? count / 3 : 2,
                  as_list ? list : ends, &index);
    cr_assert_eq(cg_boco_gridlocation_write(file, base, zone, index, condition->location), 0);
    cr_assert_eq(cg_close(file), 0);
    return path;
}

Test(grids3, cgns_conditions_are_placed_from_ranges_and_lists)
{
    const Condition conditions[] = {
        {CGNS_ENUMV(Vertex), {2, 1, 6, 5, 3, 6}, "w=1 kmax 2:5 1:3;"},
        {CGNS_ENUMV(Vertex), {1, 1, 1, 1, 4, 6}, "w=1 imin 1:4 1:6;"},
        {CGNS_ENUMV(JFaceCenter), {1, 1, 2, 1, 1, 4}, "w=1 jmin 1:2 2:5;"},
        {CGNS_ENUMV(FaceCenter), {1, 1, 1, 4, 1, 5}, "w=1 jmin 1:5 1:6;"},
        {CGNS_ENUMV(FaceCenter), {5, 1, 1, 5, 2, 3}, "w=1 imax 1:3 1:4;"},
        {CGNS_ENUMV(FaceCenter), {1, 1, 2, 1, 1, 4}, ""},
        {CGNS_ENUMV(Vertex), {3, 1, 1, 3, 4, 6}, NULL},
    };
    for (int k = 0; k < 2 * COUNT(conditions); k++) {
        clb_mesh *mesh;
        const char *const *notes;
        const clb_status status =
            clb_read_grid(cgns_with(&conditions[k / 2], k % 2), NULL, &mesh, NULL, &error);
        if (!conditions[k / 2].due) {
            expect_failure(status, CLB_BAD_INPUT, "lies inside block 1");
            continue;
        }
        OK(status);
        expect_vertices(mesh, 1);
        expect_patches(mesh, CLB_PART_PATCHES, conditions[k / 2].due);
        cr_expect_eq(clb_mesh_notes(mesh, &notes), !*conditions[k / 2].due);
        clb_mesh_destroy(mesh);
    }
}

Test(grids3, the_command_reports_and_draws_a_3d_mesh)
{
    const char *text = "[mesh]\nkind = sphere\nradius = 1\ncells_j = 6\ncells_i = 20\n";
    const char *path = scratch_bytes("sphere.ini", text, strlen(text));
    const Outcome outcome = CURVLB("mesh", path, "--json", "--picture", scratch_path("mesh.png"));
    expect_outcome(outcome, 0, "");
    cJSON *report = json_line(outcome.out, 0);
    cr_expect(json_number(report, "dimensions") == 3 && json_number(report, "joins") == 12);
    cr_expect(json_number(report, "irregular_edges") == 8 * 20 &&
              json_number(report, "vertices_k") == 21);
    cJSON_Delete(report);
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.span=1"), 2, "span");
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.kind=pip", "--set", "mesh.cells_k=4"), 2,
                   "pipe");
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.dimensions=2"), 2, "is 3D");
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.cells_j=100000"), 2, "a mesh of 6 blocks");
}

Test(grids3, a_case_file_extrudes_any_flat_mesh)
{
    const char *text = "[mesh]\nkind = box\nwidth = 1\nheight = 2\ncells_i = 3\ncells_j = "
                       "4\ncells_k = 5\nspan = 2\n";
    const char *path = scratch_bytes("box.ini", text, strlen(text));
    cr_expect(
        strstr(CURVLB("mesh", path).out, "1 kmax 1:4 1:5         ; x 0 to 1, y 0 to 2, z = 2\n"));
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.span="), 2, "span");
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.cells_k="), 2, "cells_k");
    expect_outcome(CURVLB("mesh", path, "--set", "mesh.stretch_k=0.5"), 2, "give 1 or more");
}
