#include "curvlb_io.h"
#include "io/util/files.h"
#include "tests/support/cell_files.h"
#include "tests/support/draws.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <stdlib.h>

static const char step[] =
    "kind = step\nlength = 4\nheight = 2\nstep_height = 1\ninlet_length = 1\n"
    "cells_i = 8\ncells_j = 12\n",
                  cylinder[] = "kind = cylinder-in-channel\nlength = 2.2\nheight = 0.41\n"
                               "radius = 0.05\ncentre = 0.2, 0.2\ncells_j = 24\n",
                  c_grid[] = "airfoil = naca2412\nkind = c-grid\ncells_around = 48\n";

static const char *case_with(const char *name, const char *mesh, const char *more, const char *rest)
{
    char text[2000];
    snprintf(text, sizeof text, "[mesh]\n%s%s\n%s", mesh, more, rest);
    return scratch_text(name, text);
}

/* Extruded, if it has layers. */
static Shuffled shuffled_from(const char *mesh, int layers, uint64_t seed)
{
    clb_case *source = NULL;
    clb_mesh *solid = NULL;
    OK(clb_case_read_mesh(case_with("mesh.ini", mesh, "", "[flow]\nreynolds = 20\n"), NULL, 0,
                          &source, &error));
    if (layers > 0)
        OK(clb_mesh_extrude(clb_case_mesh(source), layers / 4.0, layers, (clb_stretch){0}, &solid,
                            &error));
    const Shuffled cells = shuffled(solid ? solid : clb_case_mesh(source), seed);
    clb_mesh_destroy(solid);
    clb_case_destroy(source);
    return cells;
}

static clb_mesh *read_back(const Shuffled *cells, CellFormat format)
{
    clb_mesh *mesh = NULL;
    OK(clb_read_grid(write_cells(cells, format), NULL, &mesh, NULL, &error));
    return mesh;
}

static void expect_same_blocks(const clb_mesh *a, const clb_mesh *b, CellFormat format)
{
    const int d = clb_mesh_dimensions(a);
    cr_assert_eq(clb_mesh_dimensions(b), d);
    cr_assert_eq(clb_mesh_blocks(a), clb_mesh_blocks(b));
    for (int block = 1; block <= clb_mesh_blocks(a); block++) {
        const clb_size n = clb_mesh_size(a, block), other = clb_mesh_size(b, block);
        cr_assert(n.i == other.i && n.j == other.j && (d == 2 || n.k == other.k));
        cr_assert_arr_eq(clb_mesh_coordinates(a, block), clb_mesh_coordinates(b, block),
                         sizeof(double) * d * (n.i + 1) * (n.j + 1) * (d == 3 ? n.k + 1 : 1),
                         "block %d of %d in format %d", block, clb_mesh_blocks(a), format);
    }
}

static int faces_named(const Shuffled *cells, const char *name)
{
    int count = 0;
    for (int k = 0; k < cells->face_count; k++)
        count += strcmp(cells->names[cells->faces[k][4]], name) == 0;
    return count;
}

static void expect_any_order_and_format(const char *source, int layers, int most_blocks)
{
    clb_mesh *first = NULL;
    for (CellFormat format = 0; format < CELL_FORMATS; format++) {
        const Shuffled cells = shuffled_from(source, layers, 1000 * (uint64_t)format);
        clb_mesh *mesh = read_back(&cells, format);
        first = first ? first : mesh;
        expect_same_blocks(first, mesh, format);
        cr_assert_leq(clb_mesh_blocks(mesh), most_blocks);
        const Shuffled again = shuffled(mesh, 0);
        cr_assert(again.cell_count == cells.cell_count && again.point_count == cells.point_count);
        for (int k = 0; k < cells.group_count; k++)
            cr_assert_eq(faces_named(&again, cells.names[k]), faces_named(&cells, cells.names[k]),
                         "%s in format %d", cells.names[k], format);
        if (mesh != first)
            clb_mesh_destroy(mesh);
    }
    clb_mesh_destroy(first);
}

Test(unstructured, any_order_and_format_gives_the_same_blocks)
{
    expect_any_order_and_format(step, 0, 2);
    expect_any_order_and_format(cylinder, 0, 5);
}

Test(unstructured, so_it_does_in_3d)
{
    expect_any_order_and_format(step, 4, 2);
    expect_any_order_and_format(cylinder, 2, 5);
}

static void expect_same_forces(const char *source, const char *flow, const char *part,
                               CellFormat first, int stride)
{
    expect_outcome(RUN(case_with("whole.ini", source, "", flow), "whole", "--overwrite"), 0, "");
    const cJSON *wanted = member(summary_of("whole"), "forces", part);
    for (CellFormat format = first; format < CELL_FORMATS; format += stride) {
        const Shuffled cells = shuffled_from(source, 0, 77 + (uint64_t)format);
        const char *path = case_with("read.ini", "file = ", write_cells(&cells, format), flow);
        expect_outcome(RUN(path, "read", "--overwrite"), 0, "");
        const cJSON *found = member(summary_of("read"), "forces", part);
        const double miss = hypot(json_number(found, "fx") - json_number(wanted, "fx"),
                                  json_number(found, "fy") - json_number(wanted, "fy"));
        cr_expect(miss < 1e-6 * fabs(json_number(wanted, "fx")), "format %d: %g", format, miss);
    }
}

#define TIGHTLY "[run]\ntolerance = 1e-8\n[flow]\nspeed = 1\n"
#define THROUGH                                                                                    \
    "[boundary.inlet]\ntype = inlet\nprofile = parabolic\n[boundary.outlet]\ntype = outlet\n"
#define STEP_FLOW                                                                                  \
    TIGHTLY "length = 1\nreynolds = 10\n" THROUGH "[boundary.step]\ntype = wall\n"                 \
            "[boundary.floor]\ntype = wall\n[boundary.roof]\ntype = wall\n"

Test(unstructured, a_shuffled_step_has_the_same_forces)
{
    expect_same_forces(step, STEP_FLOW, "step", 0, 1);
}

Test(unstructured, long_shuffled_bodies_have_the_same_forces)
{
    expect_same_forces(cylinder,
                       TIGHTLY "length = 0.1\nreynolds = 5\n" THROUGH
                               "[boundary.walls]\ntype = wall\n[boundary.cylinder]\ntype = wall\n",
                       "cylinder", 0, 1);
    expect_same_forces(c_grid,
                       TIGHTLY
                       "length = 1\nreynolds = 20\nangle = 4\n[boundary.airfoil]\n"
                       "type = wall\n[boundary.farfield]\ntype = farfield\nunbounded = false\n",
                       "airfoil", SU2_TEXT, CELL_FORMATS);
}

Test(unstructured, long_a_shuffled_3d_step_has_the_same_forces)
{
    const char *whole = case_with("whole.ini", step, "span = 1\ncells_k = 4\n",
                                  STEP_FLOW "[kmin]\ntype = wall\n[kmax]\ntype = wall\n");
    expect_outcome(RUN(whole, "whole", NULL), 0, "");
    const double wanted = json_number(member(summary_of("whole"), "forces", "floor"), "fx");
    for (CellFormat format = 0; format < CELL_FORMATS; format++) {
        const Shuffled cells = shuffled_from(step, 4, 99 + (uint64_t)format);
        const char *path = case_with("read.ini", "file = ", write_cells(&cells, format),
                                     STEP_FLOW "[boundary.ends]\ntype = wall\n");
        expect_outcome(RUN(path, "read", "--overwrite"), 0, "");
        const double found = json_number(member(summary_of("read"), "forces", "floor"), "fx");
        cr_expect(fabs(found / wanted - 1) < 1e-6, "format %d: %g", format, found / wanted - 1);
    }
}

/* One block, whose sides are the groups left, right, floor and roof. */
static Shuffled sheet(int ni, int nj, clb_point (*place)(double i, double j))
{
    static const char *const names[] = {"left", "right", "floor", "roof"};
    clb_mesh *mesh = NULL;
    OK(clb_mesh_begin(1, &(clb_size){ni, nj, 1}, &mesh, &error));
    for (int k = 0; k < (ni + 1) * (nj + 1); k++)
        clb_mesh_vertices_to_fill(mesh, 1)[k] = place((int)(k / (nj + 1)), k % (nj + 1));
    OK(clb_mesh_finish(mesh, &error));
    const clb_range *ranges = NULL;
    for (int k = 0, count = clb_mesh_free_ranges(mesh, &ranges); k < count; k++)
        OK(clb_mesh_name_part(mesh, names[ranges[k].side], "", ranges[k], &error));
    const Shuffled cells = shuffled(mesh, 5);
    clb_mesh_destroy(mesh);
    return cells;
}

static clb_point square(double i, double j) { return (clb_point){i / 8, j / 8}; }

static int point_near(const Shuffled *cells, double i, double j)
{
    int k = 0;
    while (cells->points[k][0] != i / 8 || cells->points[k][1] != j / 8)
        k++;
    return k;
}

static const char driven[] = "[flow]\nspeed = 1\nlength = 1\nviscosity = 1\nacceleration = 12, 0\n"
                             "[boundary.floor]\ntype = wall\n[boundary.roof]\ntype = wall\n";

Test(unstructured, cyclic_patches_are_periodic)
{
    Shuffled cells = sheet(4, 8, square);
    cells.types[0] = cells.types[1] = "cyclic";
    const char *path = case_with("a.ini", "file = ", write_cells(&cells, FOAM_TEXT), driven);
    expect_outcome(RUN(path, "out", NULL), 0, "");
    cr_assert_float_eq(json_number(member(summary_of("out"), "forces", "roof"), "fx"), 3, 1e-4);
}

Test(unstructured, a_baffle_is_a_plate_but_a_named_curve_lets_the_flow_through)
{
    Shuffled cells = sheet(8, 8, square);
    cells.names[cells.group_count] = "screen";
    for (int j = 2; j < 6; j++)
        memcpy(cells.faces[cells.face_count++],
               (int[]){point_near(&cells, 4, j), point_near(&cells, 4, j + 1), 0, 0,
                       cells.group_count},
               sizeof *cells.faces);
    cells.group_count++;
    for (int is_baffle = 0; is_baffle < 2; is_baffle++) {
        clb_mesh *mesh = read_back(&cells, is_baffle ? FOAM_TEXT : GMSH_4_TEXT);
        const clb_range *ranges = NULL;
        int free_faces = 0;
        for (int k = clb_mesh_free_ranges(mesh, &ranges) - 1; k >= 0; k--)
            free_faces += ranges[k].last - ranges[k].first;
        cr_assert_eq(free_faces, 32 + 8 * is_baffle);
        const Shuffled again = shuffled(mesh, 0);
        cr_assert_eq(faces_named(&again, "screen"), 8);
        clb_mesh_destroy(mesh);
    }
}

/* The cells of one half are three times as long as the other's. */
static clb_point uneven_ring(double i, double j)
{
    const double angle = 2 * M_PI * (j + 2 * fmax(0, j - 12)) / 48;
    return (clb_point){(1 + i / 4) * cos(angle), (1 + i / 4) * sin(angle)};
}

Test(unstructured, blocks_end_at_creases_and_agree_on_a_walls_direction)
{
    const Shuffled cells = sheet(4, 24, uneven_ring);
    clb_mesh *mesh = read_back(&cells, SU2_TEXT);
    cr_assert_geq(clb_mesh_blocks(mesh), 2);
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++) {
        const clb_point *at = clb_mesh_vertices(mesh, block);
        cr_assert(cross(at[0], at[1]) > 0.1, "j is not counter-clockwise in block %d", block);
    }
    clb_mesh_destroy(mesh);
}

static void expect_refusal(const char *path, const char *phrase)
{
    clb_mesh *mesh = NULL;
    expect_failure(clb_read_grid(path, NULL, &mesh, NULL, &error), CLB_BAD_INPUT, phrase);
    cr_assert(!mesh && strstr(error.message, path) == error.message);
}

Test(unstructured, an_inverted_cell_is_named)
{
    Shuffled cells = sheet(8, 8, square);
    cells.points[point_near(&cells, 3, 3)][0] += 0.2;
    for (CellFormat format = 0; format < CELL_FORMATS; format++)
        expect_refusal(write_cells(&cells, format), "is inverted");
}

#define POINTS "NDIME= 2\nNPOIN= 8\n0 0\n1 0\n2 0\n0 2\n1 2\n2 2\n1 1\n2 1\n"
#define MSH_2                                                                                      \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 "           \
    "1\n$EndNodes\n"

Test(unstructured, bad_input_is_refused_with_its_cause)
{
    static const char *const files[][2] = {
        {POINTS "NELEM= 3\n9 0 1 4 3\n9 1 2 7 6\n9 6 7 5 4\n",
         "element 0, at (0.5, 1), has a hanging"},
        {POINTS "NELEM= 2\n9 0 1 4 3\n5 1 2 7\n", "element 1 is a triangle"},
        {POINTS "NELEM= 1\n5 1 2 7\n", "Recombine Surface"},
        {POINTS "NELEM= 2\n9 0 1 4 3\n9 1 0 3 4\n", "overlaps element 1"},
        {POINTS "NELEM= 1\n9 0 1 3 4\n", "element 0, at (0.5, 1), is inverted"},
        {POINTS "NELEM= 1\n9 0 1 4 4\n", "collapsed"},
        {POINTS "NELEM= 1\n9 0 1 4 8\n", "not among the file's 8"},
        {POINTS "NELEM= 2\n9 0 1 4 3\n", "cut short"},
        {POINTS "NELEM= 1\n9 0 1 4 3\n9 1 2 5 4\n", "It claims 1 elements"},
        {POINTS "NELEM= 1\n9 0 1 4 3\nNMARK= 1\n", "It claims 1 markers"},
        {POINTS "NELEM= 2000000000\n", "line 11: it claims 2000000000 elements"},
        {"NDIME= 2\nNPOIN= 1\n0,5 1\n", "line 3: '0,5' stands where a number"},
        {MSH_2 "$Elements\n2\n1 2 0 1 2 3\n7 4 0 1 2 3 4\n$EndElements\n",
         "element 7 is a tetrahedron"},
        {MSH_2 "$Elements\n1\n5 3 0 1 2 3 9\n$EndElements\n", "element 5 uses node 9"},
        {MSH_2 "$Elements\n1\n5 3 0 1 2 3 4\n$EndElements\n", "Physical Volume"},
        {MSH_2 "$Elements\n1\n5 1 0 1 2\n$EndElements\n", "Physical Surface"},
        {MSH_2 "$Elements\n1\n5 8 0 1 2 3\n$EndElements\n", "Mesh.ElementOrder"},
        {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "-format msh41"},
    };
    for (int k = 0; k < COUNT(files); k++)
        expect_refusal(scratch_text("bad", files[k][0]), files[k][1]);
}

Test(unstructured, a_polyhedron_is_named)
{
    const Shuffled cells = sheet(2, 1, square);
    const char *path = write_cells(&cells, FOAM_TEXT);
    const char *owner = scratch_path("%s/owner", basename(path));
    char *text = read_whole(owner, NULL);
    *strrchr(text, '0') = '1';
    OK(write_text(owner, text, &error));
    expect_refusal(path, "is no hexahedron");
}

Test(unstructured, damage_is_refused_or_harmless)
{
    static const char *const inside[] = {"points", "faces", "owner", "neighbour", "boundary"};
    const Shuffled cells = sheet(3, 2, square);
    uint64_t seed = 0;
    for (CellFormat format = 0; format < CGNS_PLAIN; format++) {
        const char *path = write_cells(&cells, format);
        for (int k = 0; k < 100; k++) {
            char name[64], copy[4096];
            snprintf(name, sizeof name, format < FOAM_TEXT ? "%s" : "%s/%s%s", basename(path),
                     inside[k % COUNT(inside)], format == FOAM_GZIPPED ? ".gz" : "");
            size_t size = 0;
            const char *whole = read_whole(scratch_path("%s", name), &size);
            memcpy(copy, whole, size);
            const bool is_cut = k < 25;
            scratch_bytes(name, copy,
                          is_cut ? (size_t)draw(&seed, (int)size - 16) : damage(&seed, copy, size));
            clb_mesh *mesh = NULL;
            const clb_status status = clb_read_grid(path, NULL, &mesh, NULL, &error);
            cr_assert(status == CLB_BAD_INPUT || (status == CLB_OK && clb_mesh_cells(mesh) == 6 &&
                                                  (!is_cut || format == SU2_TEXT)),
                      "format %d, case %d", format, k);
            clb_mesh_destroy(mesh);
            scratch_bytes(name, whole, size);
        }
    }
}

Test(unstructured, many_tiny_blocks_get_a_warning)
{
    Shuffled cells = sheet(40, 40, square);
    int kept = 0;
    uint64_t seed = 0;
    for (int k = 0; k < cells.cell_count; k++)
        if (draw(&seed, 4))
            memmove(cells.cells[kept++], cells.cells[k], sizeof *cells.cells);
    cells.cell_count = kept;
    const Outcome outcome = CURVLB("mesh", write_cells(&cells, SU2_TEXT));
    cr_assert(outcome.status == 0 && strstr(outcome.out, "tiny blocks"), "%s", outcome.err);
}

Test(unstructured, the_starting_case_runs_once_it_is_filled_in)
{
    Shuffled cells = shuffled_from(step, 0, 3);
    for (int k = 0; k < cells.group_count; k++)
        cells.types[k] = strstr("step floor", cells.names[k]) ? "wall" : NULL;
    const Outcome outcome = CURVLB("mesh", write_cells(&cells, FOAM_TEXT), "--case");
    expect_outcome(outcome, 0, "");
    cr_assert(strstr(outcome.out, "[boundary.inlet]\ntype = inlet") &&
                  strstr(outcome.out, "[boundary.floor]\ntype = wall") &&
                  strstr(outcome.out, "[boundary.roof]\ntype = ?") &&
                  strstr(outcome.out, "length = 1 "),
              "%s", outcome.out);
    const char *path = scratch_text("start.ini", outcome.out);
    expect_outcome(RUN(path, "out", NULL), 2, "?");
    expect_outcome(RUN(path, "out", "--set=boundary.roof.type=wall"), 0, "");
}
