/* CGNS files as other programs write them. */
#include "base/numbers.h"
#include "curvlb_io.h"
#include "tests/support/parts.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <errno.h>
#include <hdf5.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#define CG(call) cr_assert_eq(call, CG_OK, "%s", cg_get_error())
#define E(name) CGNS_ENUMV(name)

enum { NI = 17, NJ = 13 };

/* The file being written, and the mesh last read. */
static const char *path;
static int file, planes, made;
static clb_mesh *mesh;

static void free_mesh(void) { clb_mesh_destroy(mesh); }
TestSuite(cgns, .fini = free_mesh);

/* With 0 planes the file is 2D. */
static void begin(int format, int with_planes)
{
    path = scratch_path("grid.cgns");
    planes = with_planes;
    CG(cg_set_file_type(format));
    CG(cg_open(path, CG_MODE_WRITE, &file));
    CG(cg_base_write(file, "Base", planes ? 3 : 2, planes ? 3 : 2, &made));
}

/* A rectangle of 2 x 1 from (x, y), with `rind` more vertices before each index. */
static void add_zone_with_rind(const char *name, double x, double y, int rind)
{
    int zone = 0;
    CG(cg_zone_write(file, 1, name,
                     planes ? (cgsize_t[9]){NI, NJ, planes, NI - 1, NJ - 1, planes - 1}
                            : (cgsize_t[9]){NI, NJ, NI - 1, NJ - 1},
                     E(Structured), &zone));
    CG(cg_grid_write(file, 1, zone, "GridCoordinates", &made));
    CG(cg_goto(file, 1, "Zone_t", zone, "GridCoordinates_t", 1, "end"));
    if (rind)
        CG(cg_rind_write((int[6]){rind, 0, rind, 0}));
    static double xyz[3][4 * NI * NJ];
    for (int k = 0, at = 0; k < max_int(planes, 1); k++)
        for (int j = -rind; j < NJ; j++)
            for (int i = -rind; i < NI; i++, at++)
                xyz[0][at] = x + i / 8.0, xyz[1][at] = y + j / 12.0, xyz[2][at] = k;
    for (int c = 0; c < (planes ? 3 : 2); c++)
        CG(cg_coord_write(file, 1, zone, E(RealDouble),
                          (const char *[]){"CoordinateX", "CoordinateY", "CoordinateZ"}[c], xyz[c],
                          &made));
}

static void add_zone(const char *name, double x, double y) { add_zone_with_rind(name, x, y, 0); }

static void add_points(int zone, const char *name, CGNS_ENUMT(BCType_t) type,
                       CGNS_ENUMT(PointSetType_t) set, int count, const cgsize_t *points)
{
    CG(cg_boco_write(file, 1, zone, name, type, set, count, points, &made));
    CG(cg_goto(file, 1, "Zone_t", zone, "ZoneBC_t", 1, "BC_t", made, "end"));
}

#define ADD_RANGE(zone, name, type, ...)                                                           \
    add_points(zone, name, E(type), E(PointRange), 2, (cgsize_t[]){__VA_ARGS__})

/* Of the condition added last. */
static void locate(CGNS_ENUMT(GridLocation_t) location) { CG(cg_gridlocation_write(location)); }

static void finish(void)
{
    CG(cg_close(file));
    clb_mesh_destroy(mesh);
    OK(clb_read_grid(path, NULL, &mesh, NULL, &error));
    cr_assert_eq(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

static int joins_of(const clb_mesh *of)
{
    const clb_join *joins = NULL;
    return clb_mesh_joins(of, &joins);
}

/* A channel of 2 x 2, as Gmsh writes its lower and upper halves. */
static void two_halves(CGNS_ENUMT(BCType_t) type, const char *family, bool connected, double shift)
{
    begin(CG_FILE_HDF5, 0);
    for (int zone = 1; zone <= 2; zone++) {
        add_zone(zone == 1 ? "S00001" : "S00002", zone == 1 ? 0 : shift, zone - 1);
        const cgsize_t inner = zone == 1 ? NJ : 1, outer = 1 + NJ - inner;
        ADD_RANGE(zone, "walls C00001", BCTypeNull, 1, outer, NI, outer);
        CG(cg_famname_write("walls"));
        add_points(zone, "C00003", type, E(PointRange), 2, (cgsize_t[]){1, inner, NI, inner});
        if (family)
            CG(cg_famname_write(family));
        if (connected)
            CG(cg_1to1_write(file, 1, zone, "C00003", zone == 1 ? "S00002" : "S00001",
                             (cgsize_t[]){1, inner, NI, inner}, (cgsize_t[]){1, outer, NI, outer},
                             (int[]){1, 2}, &made));
    }
    finish();
}

static const char *channel(void)
{
    return scratch_text("case.ini",
                        "[mesh]\nfile = grid.cgns\n[flow]\nspeed = 1\nlength = 1\nreynolds = 2\n"
                        "[imin]\ntype = inlet\nprofile = parabolic\n[imax]\ntype = outlet\n"
                        "[jmin]\ntype = wall\n[jmax]\ntype = wall\n[probes]\nmiddle = 1, 1\n");
}

static double speed_in_middle(const char *folder)
{
    return json_number(member(summary_of(folder), "probes", "middle"), "u");
}

Test(cgns, the_flow_crosses_an_interface_from_gmsh)
{
    two_halves(E(BCTypeNull), NULL, true, 0);
    cr_assert_eq(joins_of(mesh), 1);
    expect_part(mesh, "walls", "1 jmin 1:17, 2 jmax 1:17");
    expect_part(mesh, "C00003", "");
    expect_note(mesh, NULL);
    expect_outcome(RUN(channel(), "out", NULL), 0, "");
    cr_assert_lt(fabs(speed_in_middle("out") - 1.5), 0.02);
}

Test(cgns, a_named_interface_is_open_until_the_case_closes_it)
{
    two_halves(E(BCTypeNull), "baffle", true, 0);
    expect_part(mesh, "baffle", "1 jmax 1:17, 2 jmin 1:17");
    expect_outcome(RUN(channel(), "open", NULL), 0, "unless a section [boundary.baffle] closes");
    cr_assert_lt(fabs(speed_in_middle("open") - 1.5), 0.02);
    expect_outcome(RUN(channel(), "closed", "--set", "boundary.baffle.type=wall"), 0, "");
    cr_assert_lt(fabs(speed_in_middle("closed")), 0.3);
}

Test(cgns, only_a_wall_outranks_a_connection)
{
    two_halves(E(BCGeneral), NULL, true, 0);
    cr_assert_eq(joins_of(mesh), 1);
    two_halves(E(BCTypeNull), NULL, false, 0);
    cr_assert_eq(joins_of(mesh), 1);
    two_halves(E(BCWallViscous), NULL, true, 0);
    cr_assert_eq(joins_of(mesh), 0);
    expect_note(mesh, "no flow passes");
    two_halves(E(FamilySpecified), "baffle", false, 0);
    cr_assert_eq(joins_of(mesh), 0);
    expect_note(mesh, "'1 jmax 1:17' (baffle) and '2 jmin 1:17' (baffle)");
}

Test(cgns, conditions_do_not_hide_blocks_that_misfit)
{
    two_halves(E(BCTypeNull), NULL, false, 0.05);
    expect_outcome(RUN(channel(), "out", NULL), 2, "different spacing");
    begin(CG_FILE_ADF, 0);
    for (int zone = 1; zone <= 2; zone++) {
        add_zone(zone == 1 ? "a" : "b", 0.56 * zone, 0.29 * zone);
        ADD_RANGE(zone, "west", BCWall, 1, 1, 1, NJ);
        ADD_RANGE(zone, "east", BCWall, NI, 1, NI, NJ);
        ADD_RANGE(zone, "south", BCWall, 1, 1, NI, 1);
        ADD_RANGE(zone, "north", BCWall, 1, NJ, NI, NJ);
    }
    finish();
    expect_outcome(RUN(channel(), "out", NULL), 2, "overlap");
}

static void read_as_rank(clb_team *team, void *context)
{
    clb_mesh *share = NULL;
    const clb_part *parts = NULL;
    const char *const *notes = NULL;
    clb_point vertices[NI * NJ];
    ((bool *)context)[clb_team_rank(team)] =
        clb_read_grid_shared(team, path, NULL, &share, NULL, NULL) == CLB_OK &&
        clb_mesh_get_vertices(share, 1, 0, NI, vertices, NULL) == CLB_OK &&
        memcmp((const char *)vertices, (const char *)clb_mesh_vertices(mesh, 1), sizeof vertices) ==
            0 &&
        joins_of(share) == joins_of(mesh) &&
        clb_mesh_parts(share, &parts) == clb_mesh_parts(mesh, &parts) &&
        clb_mesh_notes(share, &notes) == clb_mesh_notes(mesh, &notes) &&
        strcmp(clb_mesh_block_name(share, 1), clb_mesh_block_name(mesh, 1)) == 0;
    clb_mesh_destroy(share);
}

static void expect_same_on_ranks(void)
{
    bool same[3] = {false};
    run_on_ranks(3, read_as_rank, same);
    cr_assert(same[0] && same[1] && same[2]);
}

/* A file of three planes is read whole and then shared, and one of two in slabs. */
Test(cgns, ranks_keep_the_joins_and_the_plates)
{
    for (int count = 2; count <= 3; count++) {
        begin(CG_FILE_ADF, count);
        add_zone("a", 0, 0);
        add_zone("b", 0, 1);
        ADD_RANGE(1, "plate", BCWall, 5, NJ, 1, 9, NJ, count);
        ADD_RANGE(2, "plate", BCWall, 5, 1, 1, 9, 1, count);
        finish();
        cr_assert_eq(joins_of(mesh), 2);
        expect_same_on_ranks();
    }
    two_halves(E(BCWall), NULL, false, 0);
    expect_same_on_ranks();
    two_halves(E(BCTypeNull), "baffle", true, 0);
    expect_same_on_ranks();
}

static void rewrite_node(const char *name, const char *type, int rank, const cgsize_t *shape,
                         const void *values)
{
    int io = 0;
    double root = 0, node = 0;
    cr_assert(!cgio_open_file(path, CGIO_MODE_MODIFY, CGIO_FILE_NONE, &io) &&
              !cgio_get_root_id(io, &root) && !cgio_get_node_id(io, root, name, &node) &&
              !cgio_set_dimensions(io, node, type, rank, shape) &&
              !cgio_write_all_data(io, node, values) && !cgio_close_file(io));
}

/* Version 4 also writes its integers with 8 bytes. */
Test(cgns, a_newer_version_is_read_from_a_long_path)
{
    for (int format = CG_FILE_ADF; format <= CG_FILE_HDF5; format++) {
        begin(format, 0);
        add_zone("a", 0, 0);
        ADD_RANGE(1, "floor", BCWall, 1, 1, NI, 1);
        finish();
        rewrite_node("CGNSLibraryVersion", "R4", 1, (cgsize_t[]){1}, &(float){4.5F});
        rewrite_node("Base/a", "I8", 2, (cgsize_t[]){2, 3}, (int64_t[6]){NI, NJ, NI - 1, NJ - 1});
        rewrite_node("Base/a/ZoneBC/floor/PointRange", "I8", 2, (cgsize_t[]){2, 2},
                     (int64_t[]){3, 1, 9, 1});
        const char *moved = scratch_path("%0240d.cgns", format);
        cr_assert_eq(rename(path, moved), 0);
        clb_mesh_destroy(mesh);
        OK(clb_read_grid(moved, NULL, &mesh, NULL, &error));
        expect_part(mesh, "floor", "1 jmin 3:9");
        cr_assert_eq(truncate(moved, 1000), 0);
        expect_outcome(CURVLB("mesh", moved), 2, "cut short");
    }
}

Test(cgns, sizes_that_do_not_agree_are_refused)
{
    two_halves(E(BCTypeNull), NULL, true, 0);
    rewrite_node("Base/S00002/ZoneBC/C00003/PointRange", "I4", 2, (cgsize_t[]){2, 2},
                 (int[]){1, 1, NI + 1, 1});
    expect_outcome(CURVLB("mesh", path), 2, "block 2: the boundary C00003 runs past the end");
    rewrite_node("Base/S00001", "I4", 2, (cgsize_t[]){2, 3}, (int[6]){NI - 1, NJ});
    expect_outcome(CURVLB("mesh", path), 2, "claims 16 vertices along i");
    rewrite_node("Base/S00001", "I4", 1, (cgsize_t[]){7}, (int[7]){NI, NJ});
    expect_outcome(CURVLB("mesh", path), 2, "not what CGNS prescribes");
}

Test(cgns, different_boundaries_never_share_a_part)
{
    begin(CG_FILE_HDF5, 0);
    add_zone("a", 0, 0);
    add_zone("b", 2, 0);
    ADD_RANGE(1, "Jlo 1", BCSymmetryPlane, 1, 1, NI, 1);
    ADD_RANGE(2, "Jlo 1", BCWallViscous, 1, 1, NI, 1);
    ADD_RANGE(1, "roof", BCWall, 1, NJ, NI, NJ);
    ADD_RANGE(2, "roof", BCWallViscous, 1, NJ, 9, NJ);
    ADD_RANGE(2, "Jlo_1-1", BCWall, 9, NJ, NI, NJ);
    ADD_RANGE(1, "\u5165", BCTypeUserDefined, 1, 1, 1, NJ);
    ADD_RANGE(2, "\u51fa", BCTypeUserDefined, NI, 1, NI, 7);
    ADD_RANGE(2, "jmax", BCOutflow, NI, 7, NI, NJ);
    finish();
    expect_part(mesh, "Jlo_1", "");
    expect_part(mesh, "Jlo_1--1", "1 jmin 1:17");
    expect_part(mesh, "Jlo_1-2", "2 jmin 1:17");
    expect_part(mesh, "Jlo_1-1", "2 jmax 9:17");
    expect_part(mesh, "roof", "1 jmax 1:17, 2 jmax 1:9");
    expect_part(mesh, "___-1", "1 imin 1:13");
    expect_part(mesh, "___-2", "2 imax 1:7");
    expect_part(mesh, "jmax-1", "2 imax 7:13");
    expect_note(mesh, "different boundaries");
    expect_note(mesh, "not the side of that name");
}

Test(cgns, a_family_is_one_part_by_any_path)
{
    begin(CG_FILE_HDF5, 0);
    CG(cg_family_write(file, 1, "Walls", &made));
    CG(cg_fambc_write(file, 1, made, "type", E(BCWallViscous), &made));
    add_zone("a", 0, 0);
    ADD_RANGE(1, "floor", FamilySpecified, 1, 1, NI, 1);
    CG(cg_famname_write("/Base/Walls"));
    ADD_RANGE(1, "roof", FamilySpecified, 1, NJ, NI, NJ);
    CG(cg_famname_write("Base/Walls"));
    ADD_RANGE(1, "end", BCSymmetryPlane, 1, 1, 1, NJ);
    CG(cg_famname_write("Walls"));
    finish();
    expect_part(mesh, "Walls", "1 jmin 1:17, 1 jmax 1:17, 1 imin 1:13");
    expect_note(mesh, "is BCSymmetryPlane at '1 imin 1:13' and BCWallViscous");
}

/* Vertices or faces, at the i whose bit is set, for one j. */
static int list_row(cgsize_t *points, int count, unsigned bits, int j, int layers)
{
    for (int k = 1; k <= layers; k++)
        for (int i = 1; i <= NI; i++)
            if (bits >> (i - 1) & 1)
                memcpy(points + (ptrdiff_t)count++ * (planes ? 3 : 2), (cgsize_t[]){i, j, k},
                       3 * sizeof *points);
    return count;
}

Test(cgns, a_list_of_points_covers_only_its_own_faces)
{
    cgsize_t points[3 * NI * NJ];
    for (int form = 0; form < 4; form++) {
        const bool of_faces = form & 1;
        begin(CG_FILE_ADF, form & 2);
        add_zone("a", 0, 0);
        const int layers = planes && !of_faces ? 2 : 1;
        int count = list_row(points, 0, of_faces ? 0xf00f : 0x1f01f, 1, layers);
        count = list_row(points, count, of_faces ? 0xffff : 0x1ffff, NJ, layers);
        add_points(1, "slip", E(BCSymmetryPlane), E(PointList), count, points);
        if (of_faces)
            locate(planes ? E(FaceCenter) : E(EdgeCenter));
        count = 0;
        for (int j = 1; planes && j <= NJ - of_faces; j++)
            count = list_row(points, count, of_faces ? 0xffff : 0x1ffff, j, 1);
        if (planes)
            add_points(1, "front", E(BCSymmetryPlane), E(PointList), count, points);
        if (planes && of_faces)
            locate(E(FaceCenter));
        finish();
        expect_part(mesh, "slip", "1 jmin 1:5, 1 jmin 13:17, 1 jmax 1:17");
        expect_part(mesh, "front", "");
        expect_note(mesh, NULL);
    }
}

Test(cgns, a_patch_may_be_one_face)
{
    begin(CG_FILE_ADF, 0);
    add_zone("a", 0, 0);
    ADD_RANGE(1, "last", BCWall, NI - 1, 1, NI - 1, 1);
    locate(E(EdgeCenter));
    ADD_RANGE(1, "first", BCWall, 1, 1, 1, 1);
    locate(E(EdgeCenter));
    ADD_RANGE(1, "roof", BCWall, 1, NJ, NI - 1, NJ);
    locate(E(EdgeCenter));
    finish();
    expect_part(mesh, "last", "1 jmin 16:17");
    expect_part(mesh, "roof", "1 jmax 1:17");
    expect_part(mesh, "first", "");
    expect_note(mesh, "does not say on which side");
    CG(cg_open(path, CG_MODE_MODIFY, &file));
    ADD_RANGE(1, "inlet", BCInflow, 1, 1, 1, NJ);
    finish();
    expect_part(mesh, "first", "1 jmin 1:2");
    expect_note(mesh, NULL);
    CG(cg_open(path, CG_MODE_MODIFY, &file));
    ADD_RANGE(1, "fin", BCWall, 5, 1, 5, 4);
    CG(cg_close(file));
    expect_outcome(CURVLB("mesh", path), 2, "fin lies inside block 1");
}

Test(cgns, the_report_names_the_zones)
{
    begin(CG_FILE_HDF5, 0);
    add_zone("dom-1", 0, 0);
    add_zone("dom-2", 2, 0);
    add_zone("dom-10", 4, 0);
    CG(cg_base_write(file, "Another", 2, 2, &made));
    finish();
    cr_assert_eq(clb_mesh_vertices(mesh, 2)->x, 4);
    expect_note(mesh, "block 2 is dom-10");
    expect_note(mesh, "only the first, Base,");
    cr_assert(
        strstr(CURVLB("mesh", path).out, "block 3              17 x 13 vertices, the zone dom-2"));
    cr_assert(strstr(CURVLB("mesh", path, "--json").out, "[\"dom-1\",\"dom-10\",\"dom-2\"]"));
}

static void write_unit(CGNS_ENUMT(LengthUnits_t) unit)
{
    CG(cg_units_write(E(Kilogram), unit, E(Second), E(Kelvin), E(Degree)));
}

Test(cgns, rind_scales_and_units_are_heeded)
{
    for (int format = CG_FILE_ADF; format <= CG_FILE_HDF5; format++) {
        begin(format, 0);
        CG(cg_goto(file, 1, "end"));
        write_unit(E(Millimeter));
        add_zone_with_rind("a", 1, 1, 2);
        CG(cg_gorel(file, "CoordinateX", 0, "end"));
        CG(cg_conversion_write(E(RealSingle), (float[]){0.5F, 3}));
        add_zone("b", 1, 1);
        write_unit(E(Centimeter));
        finish();
        const clb_point *a = clb_mesh_vertices(mesh, 1), *b = clb_mesh_vertices(mesh, 2);
        cr_assert(a->x == 3.5 && a->y == 1 && a[NI * NJ - 1].x == 4.5 && a[NI * NJ - 1].y == 2);
        cr_assert_lt(fabs(b->x - 10) + fabs(b->y - 10), 1e-12);
        expect_note(mesh, "the scale 0.5 and the offset 3");
        expect_note(mesh, "Block 2 has lengths in centimetres");
        cr_assert(strstr(CURVLB("mesh", path).out, "2D, in millimetres"));
        expect_same_on_ranks();
    }
}

static bool refuses_locks;

/* Stands in for the C library's, in HDF5 too. */
__attribute__((visibility("default"))) int flock(int descriptor, int operation)
{
    return refuses_locks ? (errno = ENOLCK, -1) : (int)syscall(SYS_flock, descriptor, operation);
}

Test(cgns, coordinates_may_be_linked_from_another_file)
{
    for (int format = CG_FILE_ADF; format <= CG_FILE_HDF5; format++) {
        begin(format, 0);
        add_zone("a", 7, 0);
        finish();
        cr_assert_eq(rename(path, scratch_path("linked.cgns")), 0);
        begin(format, 0);
        CG(cg_zone_write(file, 1, "a", (cgsize_t[6]){NI, NJ, NI - 1, NJ - 1}, E(Structured),
                         &made));
        CG(cg_goto(file, 1, "Zone_t", 1, "end"));
        CG(cg_link_write("GridCoordinates", "linked.cgns", "/Base/a/GridCoordinates"));
        refuses_locks = true;
        finish();
        cr_assert_eq(clb_mesh_vertices(mesh, 1)->x, 7);
        refuses_locks = false;
        cr_assert_eq(unlink(scratch_path("linked.cgns")), 0);
        expect_outcome(CURVLB("mesh", path), 2, "links to");
    }
}

Test(cgns, is_read_and_written_without_locks)
{
    two_halves(E(BCTypeNull), NULL, true, 0);
    refuses_locks = true;
    clb_case *flow_case = NULL;
    clb_solver *solver = NULL;
    OK(clb_case_read(channel(), NULL, 0, &flow_case, &error));
    OK(clb_case_solver(flow_case, &solver, &error));
    OK(clb_write_cgns(path, solver, &error));
    clb_solver_destroy(solver);
    clb_case_destroy(flow_case);
    clb_mesh *copy = NULL;
    clb_flavour flavour;
    OK(clb_read_grid(path, NULL, &copy, &flavour, &error));
    cr_assert(strstr(flavour.text, "ADF") && joins_of(copy) == 1);
    cr_assert_arr_eq(clb_mesh_vertices(copy, 2), clb_mesh_vertices(mesh, 2),
                     sizeof(clb_point) * NI * NJ);
    expect_part(copy, "imin", "1 imin 1:13, 2 imin 1:13");
    clb_mesh_destroy(copy);
}

#define LONG_NAME "boundary.a_name_longer_than_the_32_bytes_of_cgns_"

Test(cgns, a_written_boundary_has_its_type_in_its_family)
{
    two_halves(E(BCTypeNull), NULL, true, 0);
    expect_outcome(RUN(channel(), "out", "--set", "output.cgns=true", "--set",
                       LONG_NAME "a.type=wall", "--set", LONG_NAME "a.where=1 jmin", "--set",
                       LONG_NAME "b.type=slip", "--set", LONG_NAME "b.where=2 jmax"),
                   0, "");
    CG(cg_open(path = scratch_path("out/final.cgns"), CG_MODE_READ, &file));
    char name[33];
    CGNS_ENUMT(BCType_t) type;
    CGNS_ENUMT(PointSetType_t) set;
    CGNS_ENUMT(DataType_t) data;
    cgsize_t count, normals;
    CG(cg_boco_info(file, 1, 1, 1, name, &type, &set, &count, (int[3]){0}, &normals, &data, &made));
    cr_assert_eq(type, E(FamilySpecified));
    finish();
    const clb_part *parts = NULL;
    cr_assert_eq(clb_mesh_parts(mesh, &parts), 6);
    cr_assert(!strcmp(parts[0].kind, "BCInflow") && !strcmp(parts[5].kind, "BCWallInviscid"));
    cr_assert_str_neq(parts[2].name, parts[5].name);
}

Test(cgns, another_hdf5_file_is_named)
{
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
    expect_outcome(CURVLB("mesh", scratch_path("out/checkpoint.h5")), 2, "HDF5 file, but not CGNS");
}
