/* The mesh, its joins and boundaries, and the flow in each cell, as a CGNS file. */
#include "io/fields/cgns_flow.h"

#include "base/error.h"
#include "curvlb_io.h"
#include "io/fields/field_rows.h"
#include "io/util/files.h"
#include "io/util/hdf5_errors.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Zones are read back in the order of their names. */
clb_text cgns_zone_name(int block)
{
    clb_text name;
    snprintf(name.text, sizeof name.text, "block%05d", block);
    return name;
}

const double *cgns_transposed(double *to, const double *from, ptrdiff_t stride, const int size[3])
{
    for (ptrdiff_t i = 0; i < size[AXIS_I]; i++)
        for (ptrdiff_t j = 0; j < size[AXIS_J]; j++)
            for (ptrdiff_t k = 0; k < size[AXIS_K]; k++, from += stride)
                to[(k * size[AXIS_J] + j) * size[AXIS_I] + i] = *from;
    return to;
}

typedef struct {
    int file, zone, solution;
    clb_solver *solver;
    double *fetched, *numbers; /* both have room for a slab's vertices */
} ZoneWriter;

static bool put_slab(const ZoneWriter *to, Range rows)
{
    static const char *const coordinates[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    static const char *const velocities[] = {"VelocityX", "VelocityY", "VelocityZ"};
    const clb_mesh *mesh = clb_solver_mesh(to->solver);
    const int axes = clb_mesh_dimensions(mesh) == 3 ? 3 : 2;
    const clb_size n = clb_mesh_size(mesh, to->zone);
    const int cells[] = {length_of(rows), n.j, n.k};
    const int vertices[] = {length_of(rows) + 1, n.j + 1, n.k + (axes == 3)};
    const cgsize_t first[] = {rows.begin + 1, 1, 1}, last_cell[] = {rows.end, n.j, n.k},
                   last_vertex[] = {rows.end + 1, n.j + 1, n.k + 1};
    int made;
    bool written =
        vertex_rows_get(mesh, to->zone, rows.begin, *vertices, to->fetched, NULL) == CLB_OK;
    for (int m = 0; written && m < axes; m++)
        written = !cg_coord_partial_write(
            to->file, BASE, to->zone, CGNS_ENUMV(RealDouble), coordinates[m], first, last_vertex,
            cgns_transposed(to->numbers, to->fetched + m, axes, vertices), &made);
    written = written && clb_get_field(to->solver, to->zone, "cell", rows.begin, *cells,
                                       to->fetched, NULL) == CLB_OK;
    for (int m = 0; written && m <= axes; m++)
        written = !cg_field_partial_write(
            to->file, BASE, to->zone, to->solution, CGNS_ENUMV(RealDouble),
            m < axes ? velocities[m] : "Pressure", first, last_cell,
            cgns_transposed(to->numbers, to->fetched + axes + m, 2 * axes + 1, cells), &made);
    if (written && strcmp(clb_solver_method(to->solver)->turbulence, "none") != 0)
        written =
            clb_get_field(to->solver, to->zone, "eddy_viscosity", rows.begin, *cells, to->fetched,
                          NULL) == CLB_OK &&
            !cg_field_partial_write(to->file, BASE, to->zone, to->solution, CGNS_ENUMV(RealDouble),
                                    "ViscosityEddyKinematic", first, last_cell,
                                    cgns_transposed(to->numbers, to->fetched, 1, cells), &made);
    return written;
}

/* In slabs no larger than a rank's share. */
static bool put_zone(int file, clb_solver *solver, int block)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_size n = clb_mesh_size(mesh, block);
    const cgsize_t plane[] = {n.i + 1, n.j + 1, n.i, n.j, 0, 0};
    const cgsize_t space[] = {n.i + 1, n.j + 1, n.k + 1, n.i, n.j, n.k, 0, 0, 0};
    const int slab = (n.i - 1) / clb_team_ranks(clb_mesh_team(mesh)) + 1;
    const size_t count = ((size_t)slab + 1) * row_vertices(mesh, block);
    ZoneWriter zone = {
        .file = file,
        .solver = solver,
        .fetched = calloc(count, (size_t)clb_field_components(solver, "cell") * sizeof(double)),
        .numbers = calloc(count, sizeof(double))};
    bool written =
        zone.fetched && zone.numbers &&
        !cg_zone_write(file, BASE, cgns_zone_name(block).text,
                       clb_mesh_dimensions(mesh) == 3 ? space : plane, CGNS_ENUMV(Structured),
                       &zone.zone) &&
        !cg_sol_write(file, BASE, zone.zone, "flow", CGNS_ENUMV(CellCenter), &zone.solution);
    for (int first = 0; written && first < n.i; first += slab)
        written = put_slab(&zone, (Range){first, min_int(first + slab, n.i)});
    free(zone.fetched);
    free(zone.numbers);
    return written;
}

static bool put_all(int file, clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    int made;
    bool written =
        !cg_base_write(file, "curvlb", clb_mesh_dimensions(mesh), clb_mesh_dimensions(mesh), &made);
    for (int block = 1; written && block <= clb_mesh_blocks(mesh); block++)
        written = put_zone(file, solver, block);
    return written && cgns_put_patches(file, solver);
}

/* From above. Each node of the tree takes about 1.5 kB. */
static off_t most_bytes(const clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_setup *setup = clb_solver_setup(solver);
    const bool is_3d = clb_mesh_dimensions(mesh) == 3;
    const off_t per_item = 16384, per_face = is_3d ? 4 * sizeof(double) : 0;
    const off_t per_vertex = (clb_field_components(solver, "cell") + 1) * (off_t)sizeof(double);
    off_t bytes =
        per_item * (2 + 2 * clb_mesh_blocks(mesh) + clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES));
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const char *name = clb_setup_boundary_at(setup, k).name;
        bytes += (is_3d ? 2 : 1) * per_item * clb_boundary_patch_count(solver, name) +
                 per_face * clb_boundary_faces(solver, name);
    }
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++)
        bytes += per_vertex * (clb_mesh_size(mesh, block).i + 1) * (off_t)row_vertices(mesh, block);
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
