#include "io/case/case_file.h"
#include "io/util/files.h"
#include "mesh/mesh.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

static const char *saved_grid(int cells_i, int cells_j, MeshMap *map, const void *context)
{
    const char *path = scratch_path("grid.xyz");
    FILE *file = fopen(path, "w");
    cr_assert_not_null(file);
    fprintf(file, "%d %d\n", cells_i + 1, cells_j + 1);
    for (int coordinate = 0; coordinate < 2; coordinate++)
        for (int j = 0; j <= cells_j; j++)
            for (int i = 0; i <= cells_i; i++) {
                const Point p = map(context, (double)i / cells_i, (double)j / cells_j);
                fprintf(file, "%.15g\n", coordinate ? p.y : p.x);
            }
    fclose(file);
    return path;
}

static cJSON *report_on(const char *path)
{
    const Outcome outcome = CURVLB("mesh", path, "--json");
    expect_outcome(outcome, 0, "");
    return json_line(outcome.out, 0);
}

static bool is_runnable(const cJSON *report)
{
    const cJSON *flag = cJSON_GetObjectItem(report, "runnable");
    cr_assert(cJSON_IsBool(flag));
    return cJSON_IsTrue(flag);
}

/* Sheared by 20 degrees. The context moves the vertex in the middle along x. */
static Point sheared(const void *context, double xi, double eta)
{
    const double shift = xi == 0.5 && eta == 0.5 ? *(const double *)context : 0;
    return (Point){xi + tan(M_PI / 9) * eta + shift, eta};
}

Test(mesh_command, reports_size_and_skew)
{
    cJSON *report = report_on(saved_grid(10, 8, sheared, &(double){0}));
    cr_assert(json_number(report, "vertices_i") == 11 && json_number(report, "vertices_j") == 9);
    cr_assert(fabs(json_number(report, "area_ratio") - 1) < 1e-9);
    cr_assert(fabs(json_number(report, "max_skew_degrees") - 20) < 1e-9);
    cr_assert(is_runnable(report) && json_number(report, "folded_cells") == 0);
    cJSON_Delete(report);
}

Test(mesh_command, finds_a_folded_cell)
{
    const char *path = saved_grid(10, 8, sheared, &(double){0.15});
    cJSON *report = report_on(path);
    cr_assert(!is_runnable(report) && json_number(report, "folded_cells") == 2);
    cr_assert(json_number(report, "first_folded_i") == 5 &&
              json_number(report, "first_folded_j") == 3);
    cJSON_Delete(report);
    cr_assert(strstr(CURVLB("mesh", path).out, "cell (5, 3)"));
}

/* The context is whether i or j runs round, and whether it runs clockwise. */
static Point ring(const void *context, double xi, double eta)
{
    const int form = *(const int *)context;
    const double angle = 2 * M_PI * (form & 1 ? xi : eta), radius = 1 + (form & 1 ? eta : xi);
    return (Point){radius * cos(angle), radius * sin(form & 2 ? -angle : angle)};
}

Test(mesh_command, a_ring_runs_with_either_handedness_and_either_seam)
{
    for (int form = 0; form < 4; form++) {
        cJSON *report = report_on(saved_grid(form & 1 ? 48 : 8, form & 1 ? 8 : 48, ring, &form));
        cr_assert(is_runnable(report), "%s", json_text(report, "reason"));
        cr_assert_str_eq(json_text(report, "seam"), form & 1 ? "i" : "j");
        cr_assert_eq(cJSON_IsTrue(cJSON_GetObjectItem(report, "right_handed")),
                     form == 0 || form == 3);
        cJSON_Delete(report);
    }
}

/* Parabolic coordinates round a thin body that ends at |s| = 1. */
static Point c_grid(const void *context, double xi, double eta)
{
    (void)context;
    const double s = 4 * xi - 2, t = eta + 0.3 * fmax(0, 1 - s * s) * (1 - eta);
    return (Point){s * s - t * t, 2 * s * t};
}

Test(mesh_command, a_c_grid_is_measured_and_its_cut_is_joined)
{
    cJSON *report = report_on(saved_grid(40, 10, c_grid, NULL));
    cr_assert(is_runnable(report) && json_number(report, "joins") == 1);
    cJSON_Delete(report);
    const Outcome outcome =
        CURVLB("mesh", scratch_path("grid.xyz"), "--picture", scratch_path("mesh.png"));
    expect_outcome(outcome, 0, "");
    cr_assert(strstr(outcome.out, "where = 1 jmin 11:31"), "%s", outcome.out);
    cr_assert(strncmp(read_whole(scratch_path("mesh.png"), NULL) + 1, "PNG", 3) == 0);
}

Test(mesh_command, takes_a_case_file_by_any_name_with_overrides)
{
    const char *path =
        scratch_text("case", "\n; only a mesh\n[mesh]\nkind=cylinder\nradius=1\ncells_j=8");
    const Outcome outcome = CURVLB("mesh", path, "--set", "mesh.cells_j=64");
    expect_outcome(outcome, 0, "");
    cr_assert(strstr(outcome.out, "48 x 65"), "%s", outcome.out);
    expect_outcome(CURVLB("mesh", scratch_text("short.xyz", "3 3\n0 1 2\n")), 2, "cut short");
}

Test(mesh_command, names_another_programs_format)
{
    static const char *const files[][2] = {
        {"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n", "a Gmsh mesh's $Nodes"},
        {"\xef\xbb\xbf$MeshFormat\r\n2.2 0 8\r\n", "cut short"},
        {"// A duct\nh = 1;\nPoint(1) = {0, 0, 0};\n", "a Gmsh geometry"},
        {"%\n% The dimension\n%\nNDIME= 2\nNELEM= 0\n", "an SU2 mesh"},
        {"NZONE= 2\nIZONE= 1\nNDIME = 2\n", "several zones"},
        {"/*--------*\\\n\\*--------*/\nFoamFile\n{\n    class vectorField;\n}\n", "OpenFOAM"},
        {"(0 \"A comment\")\n(2 2)\n", "a Fluent mesh"},
        {"# vtk DataFile Version 2.0\nduct\nASCII\n", "a VTK file"},
        {"<?xml version=\"1.0\"?>\n<VTKFile type=\"StructuredGrid\">\n", "a VTK file"},
        {"#!TDV112", "a Tecplot file"},
        {"\n\n<!DOCTYPE html>\n<html>\n", "a web page"},
        {"PK\3\4", "unzip"},
    };
    for (int k = 0; k < COUNT(files); k++)
        expect_outcome(CURVLB("mesh", scratch_text("grid", files[k][0])), 2, files[k][1]);
    cr_assert_eq(make_folders(scratch_path("duct/constant/polyMesh"), NULL), CLB_OK);
    scratch_text("duct/constant/polyMesh/owner", "");
    expect_outcome(CURVLB("mesh", scratch_path("duct")), 2, "points: cannot open");
    expect_outcome(CURVLB("mesh", scratch_path("duct/constant/polyMesh")), 2,
                   "points: cannot open");
    expect_outcome(CURVLB("mesh", scratch_text("duct/duct.foam", "")), 2, "points: cannot open");
}

Test(mesh_command, every_reader_names_a_git_lfs_pointer)
{
    const char *text = "version https://git-lfs.github.com/spec/v1\noid sha256:0123\nsize 1000\n";
    const char *pointer = scratch_text("pointer", text), *cause = "a Git LFS pointer";
    const char *grid = saved_grid(10, 8, sheared, &(double){0});
    expect_outcome(CURVLB("mesh", pointer), 2, cause);
    expect_outcome(CURVLB("mesh", grid, "--map", pointer), 2, cause);
    expect_outcome(CURVLB("polar", pointer, "--reynolds", "100", "--angles", "0"), 2, cause);
    expect_outcome(RUN(pointer, "out", NULL), 2, cause);
    cr_assert_eq(make_folders(scratch_path("out"), NULL), CLB_OK);
    scratch_text("out/checkpoint.h5", text);
    expect_outcome(RUN(small_case(), "out", "--resume"), 2, cause);
}

Test(mesh_command, a_fold_that_breaks_the_outline_is_reported)
{
    const char *path = scratch_text("grid.xyz", "1\n3 2\n0 1 2 0 1 0\n0 0 0 1 1 1\n");
    cJSON *report = report_on(path);
    cr_assert(!is_runnable(report) && json_number(report, "folded_cells") == 1);
    cr_assert_null(strstr(json_text(report, "reason"), "remesh"));
    cJSON_Delete(report);
    expect_outcome(CURVLB("mesh", path, "--remesh"), 2, "folded, first at cell (1, 0)");
}

/* A duct of 4 x 1, and a square of 0.3 whose corner is at `corner`. */
static const char *duct_and_square(Point corner)
{
    clb_mesh *mesh = NULL;
    cr_assert_eq(clb_mesh_begin(2, (clb_size[]){{40, 10}, {12, 12}}, &mesh, NULL), CLB_OK);
    for (int b = 0; b < 2; b++)
        for (int i = 0; i <= mesh->blocks[b].cells[AXIS_I]; i++)
            for (int j = 0; j <= mesh->blocks[b].cells[AXIS_J]; j++)
                *vertex_at(&mesh->blocks[b], i, j) =
                    b ? plus(corner, scaled(0.025, (Point){i, j})) : scaled(0.1, (Point){i, j});
    cr_assert_eq(clb_write_plot3d(scratch_path("grid.xyz"), mesh, NULL), CLB_OK);
    clb_mesh_destroy(mesh);
    return scratch_path("grid.xyz");
}

Test(mesh_command, a_duct_is_not_remeshed_as_an_airfoil)
{
    const Outcome embedded = CURVLB("mesh", duct_and_square((Point){1.03, 0.33}));
    cr_assert(strstr(embedded.out, "overlap") && !strstr(embedded.out, "remesh"), "%s",
              embedded.out);
    expect_outcome(CURVLB("mesh", scratch_path("grid.xyz"), "--remesh"), 2, "lie over or apart");
    expect_outcome(CURVLB("mesh", duct_and_square((Point){9, 9}), "--remesh"), 2, "or apart");
    const char *obstacle =
        scratch_text("case.ini", "[mesh]\nkind = cylinder-in-channel\nlength = 2.2\nheight = 0.41\n"
                                 "radius = 0.05\ncentre = 0.2, 0.2\ncells_j = 64\n");
    expect_outcome(CURVLB("mesh", obstacle, "--remesh"), 2, "lies in a duct");
}
