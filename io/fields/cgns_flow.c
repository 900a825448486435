/* The mesh, its joins and boundaries, and the flow in each cell, as a 2D CGNS file. */
#include "base/error.h"
#include "curvlb_io.h"
#include "io/util/files.h"
#include "io/util/hdf5_errors.h"
#include "io/util/mesh_views.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BASE = 1, NAME_BYTES = 33 };

/* Zones are read back in the order of their names. */
static clb_text zone_name(int block)
{
    clb_text name;
    snprintf(name.text, sizeof name.text, "block%05d", block);
    return name;
}

/* CGNS runs along i first. `from` has `stride` numbers for each item. */
static const double *transposed(double *to, const double *from, int stride, int rows, int columns)
{
    for (ptrdiff_t i = 0; i < rows; i++)
        for (ptrdiff_t j = 0; j < columns; j++)
            to[j * rows + i] = from[(i * columns + j) * stride];
    return to;
}

typedef struct {
    int file, zone, solution;
    clb_solver *solver;
    clb_cell *cells; /* both have room for a slab's vertices */
    double *numbers;
} ZoneWriter;

static bool put_slab(const ZoneWriter *to, Range rows)
{
    static const char *const coordinates[] = {"CoordinateX", "CoordinateY"};
    static const char *const fields[] = {"VelocityX", "VelocityY", "Pressure"};
    const clb_mesh *mesh = clb_solver_mesh(to->solver);
    const int height = length_of(rows), columns = clb_mesh_size(mesh, to->zone).j;
    const double *fetched = (const double *)to->cells;
    const cgsize_t first[] = {rows.begin + 1, 1}, last_cell[] = {rows.end, columns},
                   last_vertex[] = {rows.end + 1, columns + 1};
    int made;
    bool written = clb_mesh_get_vertices(mesh, to->zone, rows.begin, height + 1, (Point *)to->cells,
                                         NULL) == CLB_OK;
    for (int c = 0; written && c < COUNT(coordinates); c++)
        written = !cg_coord_partial_write(
            to->file, BASE, to->zone, CGNS_ENUMV(RealDouble), coordinates[c], first, last_vertex,
            transposed(to->numbers, fetched + c, 2, height + 1, columns + 1), &made);
    written = written && clb_get_block_cells(to->solver, to->zone, rows.begin, height, to->cells,
                                             NULL) == CLB_OK;
    for (int k = 0; written && k < COUNT(fields); k++)
        written = !cg_field_partial_write(
            to->file, BASE, to->zone, to->solution, CGNS_ENUMV(RealDouble), fields[k], first,
            last_cell, transposed(to->numbers, fetched + 2 + k, 5, height, columns), &made);
    return written;
}

/* In slabs no larger than a rank's share. */
static bool put_zone(int file, clb_solver *solver, int block)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_size n = clb_mesh_size(mesh, block);
    const cgsize_t sizes[] = {n.i + 1, n.j + 1, n.i, n.j, 0, 0};
    const int slab = (n.i - 1) / clb_team_ranks(clb_mesh_team(mesh)) + 1;
    const size_t count = ((size_t)slab + 1) * ((size_t)n.j + 1);
    ZoneWriter zone = {.file = file,
                       .solver = solver,
                       .cells = calloc(count, sizeof(clb_cell)),
                       .numbers = calloc(count, sizeof(double))};
    bool written =
        zone.cells && zone.numbers &&
        !cg_zone_write(file, BASE, zone_name(block).text, sizes, CGNS_ENUMV(Structured),
                       &zone.zone) &&
        !cg_sol_write(file, BASE, zone.zone, "flow", CGNS_ENUMV(CellCenter), &zone.solution);
    for (int first = 0; written && first < n.i; first += slab)
        written = put_slab(&zone, (Range){first, min_int(first + slab, n.i)});
    free(zone.cells);
    free(zone.numbers);
    return written;
}

static void corners_of(const clb_mesh *mesh, clb_range range, cgsize_t corners[2 * AXES])
{
    const int axis = axis_of(range.side);
    corners[axis] = corners[AXES + axis] =
        is_low(range.side) ? 1 : block_of(mesh, range.block).cells[axis] + 1;
    corners[1 - axis] = range.first;
    corners[AXES + 1 - axis] = range.last;
}

static bool put_join(int file, const clb_mesh *mesh, clb_range here, clb_range there, int number)
{
    cgsize_t own[2 * AXES], donor[2 * AXES];
    corners_of(mesh, here, own);
    corners_of(mesh, there, donor);
    int transform[AXES], made;
    transform[axis_of(here.side)] =
        (axis_of(there.side) + 1) * (is_low(here.side) == is_low(there.side) ? -1 : 1);
    transform[1 - axis_of(here.side)] =
        (2 - axis_of(there.side)) *
        ((here.first < here.last) == (there.first < there.last) ? 1 : -1);
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "join%d", number);
    return !cg_1to1_write(file, BASE, here.block, name, zone_name(there.block).text, own, donor,
                          transform, &made);
}

/* A name that is too long for CGNS ends in the boundary's number, so that no two are alike. */
static clb_text family_name(const char *boundary, int number)
{
    clb_text name;
    if (strlen(boundary) < NAME_BYTES)
        snprintf(name.text, sizeof name.text, "%s", boundary);
    else
        snprintf(name.text, sizeof name.text, "%.24s-%d", boundary, number);
    return name;
}

static CGNS_ENUMT(BCType_t) type_of(clb_boundary_kind kind)
{
    if (clb_kind_has(kind, CLB_IS_SOLID))
        return clb_kind_has(kind, CLB_FIXES_VELOCITY) ? CGNS_ENUMV(BCWallViscous)
                                                      : CGNS_ENUMV(BCWallInviscid);
    if (clb_kind_has(kind, CLB_HOLDS_FREE_STREAM))
        return CGNS_ENUMV(BCFarfield);
    if (clb_kind_has(kind, CLB_FEEDS_FLOW))
        return CGNS_ENUMV(BCInflow);
    return clb_kind_has(kind, CLB_FIXES_PRESSURE) ? CGNS_ENUMV(BCOutflow) : CGNS_ENUMV(BCGeneral);
}

/* The type is the family's alone: VTK loads no patch that has one of its own beside a family. */
static bool put_boundary(int file, const clb_solver *solver, int index)
{
    const clb_named_boundary named = clb_setup_boundary_at(clb_solver_setup(solver), index);
    const clb_range *ranges = NULL;
    const int count = clb_boundary_ranges(solver, named.name, &ranges);
    const clb_text family = family_name(named.name, index + 1);
    char name[NAME_BYTES];
    int made;
    bool written = count == 0 || (!cg_family_write(file, BASE, family.text, &made) &&
                                  !cg_fambc_write(file, BASE, made, "FamBC",
                                                  type_of(named.boundary.kind), &made));
    for (int k = 0; written && k < count; k++) {
        cgsize_t corners[2 * AXES];
        corners_of(clb_solver_mesh(solver), ranges[k], corners);
        snprintf(name, sizeof name, "%s-%d", clb_side_name(ranges[k].side), ranges[k].first);
        written =
            !cg_boco_write(file, BASE, ranges[k].block, name, CGNS_ENUMV(FamilySpecified),
                           CGNS_ENUMV(PointRange), 2, corners, &made) &&
            !cg_goto(file, BASE, "Zone_t", ranges[k].block, "ZoneBC_t", 1, "BC_t", made, "end") &&
            !cg_famname_write(family.text);
    }
    return written;
}

static bool put_all(int file, clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    int made;
    bool written = !cg_base_write(file, "curvlb", 2, 2, &made);
    for (int block = 1; written && block <= clb_mesh_blocks(mesh); block++)
        written = put_zone(file, solver, block);
    const clb_join *joins = NULL;
    for (int k = 0; written && k < clb_mesh_joins(mesh, &joins); k++)
        written = put_join(file, mesh, joins[k].a, joins[k].b, 2 * k + 1) &&
                  put_join(file, mesh, joins[k].b, joins[k].a, 2 * k + 2);
    const clb_setup *setup = clb_solver_setup(solver);
    for (int k = 0; written && k < clb_setup_boundaries(setup); k++)
        written = put_boundary(file, solver, k);
    return written;
}

/* From above. Each node of the tree takes about 1.5 kB. */
static off_t most_bytes(const clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_setup *setup = clb_solver_setup(solver);
    const clb_join *joins = NULL;
    const clb_range *ranges = NULL;
    const off_t per_item = 16384, per_vertex = 5 * sizeof(double);
    off_t bytes = per_item * 2 * (1 + clb_mesh_blocks(mesh) + clb_mesh_joins(mesh, &joins));
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        bytes +=
            per_item * clb_boundary_ranges(solver, clb_setup_boundary_at(setup, k).name, &ranges);
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++)
        bytes +=
            per_vertex * (clb_mesh_size(mesh, block).i + 1) * (clb_mesh_size(mesh, block).j + 1);
    return bytes;
}

/* HDF5 cannot close a file on a full disk, and then crashes the program at its exit. So the room is
 * tried first. Sets errno. */
static bool has_room(const char *path, off_t bytes)
{
    const int file = open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    const int cause = posix_fallocate(file, 0, bytes);
    if (close(file) != 0)
        return false;
    errno = cause;
    return cause != ENOSPC && cause != EDQUOT && cause != EFBIG;
}

/* HDF5 needs a lock, which cluster file systems often refuse. ADF, the other way to store CGNS,
 * needs none. The library's choice between them is a global, so an empty file is made for it. */
static bool open_as_adf(const char *path, int *file)
{
    const float version = CGNS_VERSION / 1000.0F;
    double root, node;
    int empty;
    if (cgio_open_file(path, CGIO_MODE_WRITE, CGIO_FILE_ADF, &empty))
        return false;
    const bool made = !cgio_get_root_id(empty, &root) &&
                      !cgio_new_node(empty, root, "CGNSLibraryVersion", "CGNSLibraryVersion_t",
                                     "R4", 1, (cgsize_t[]){1}, &version, &node);
    return !cgio_close_file(empty) && made && !cg_open(path, CG_MODE_MODIFY, file);
}

static clb_status write_file(const char *path, clb_solver *solver, clb_error *error)
{
    Path draft;
    TRY(draft_path(path, &draft, error));
    if (!has_room(draft.text, most_bytes(solver)))
        return finish_draft(draft.text, path, write_failed(path, error), error);
    clb_status status = CLB_OK;
    /* The CGNS library keeps its open files in globals. */
#pragma omp critical(curvlb_cgns)
    {
        SILENCE_HDF5;
        int file = 0;
        const bool opened =
                       !cg_open(draft.text, CG_MODE_WRITE, &file) || open_as_adf(draft.text, &file),
                   written = opened && put_all(file, solver);
        if ((opened && cg_close(file)) || !written)
            status = FAIL(error, CLB_IO_FAILED, "cannot write '%s': %s", path, cg_get_error());
    }
    return finish_draft(draft.text, path, status, error);
}

clb_status clb_write_cgns(const char *path, clb_solver *solver, clb_error *error)
{
    USE_C_LOCALE;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             write_file(path, solver, error));
}
