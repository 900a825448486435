/* Structured zones of a CGNS file's first base, with their boundaries' names. */
#include "base/memory.h"
#include "io/grids/slabs.h"
#include "util/hdf5_errors.h"

#include <cgnslib.h>
#include <stdio.h>
#include <stdlib.h>

enum { BASE = 1, NAME_BYTES = 33, FAMILY_BYTES = 20 * NAME_BYTES + 1 };

#define CGNS(call)                                                                                 \
    do {                                                                                           \
        if ((call) != CG_OK)                                                                       \
            return FAIL(error, CLB_BAD_INPUT, "the CGNS library cannot read it: %s",               \
                        cg_get_error());                                                           \
    } while (0)

typedef struct {
    GridFile *grid;
    int file, indices, coordinates;
} Reader;

static clb_status read_coordinates(const Reader *reader, int zone, const cgsize_t *first,
                                   const cgsize_t *last, ptrdiff_t count, double *numbers,
                                   clb_error *error)
{
    static const char *const names[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    for (int c = 0; c < reader->coordinates && c < COUNT(names); c++)
        CGNS(cg_coord_read(reader->file, BASE, zone, names[c], CGNS_ENUMV(RealDouble), first, last,
                           numbers + c * count));
    return CLB_OK;
}

static clb_status read_zone(const Reader *reader, int zone, clb_error *error)
{
    CGNS_ENUMT(ZoneType_t) type;
    CGNS(cg_zone_type(reader->file, BASE, zone, &type));
    if (type != CGNS_ENUMV(Structured))
        return FAIL(error, CLB_BAD_INPUT,
                    "it is unstructured. Export the grid as structured blocks.");
    char name[NAME_BYTES];
    cgsize_t sizes[3 * FILE_AXES] = {0};
    CGNS(cg_zone_read(reader->file, BASE, zone, name, sizes));
    Volume volume = {.coordinates = reader->coordinates, .step = {1}};
    for (int k = 0; k < FILE_AXES; k++) {
        if (k < reader->indices && (sizes[k] < 1 || sizes[k] > MOST_CELLS_PER_AXIS))
            return FAIL(error, CLB_BAD_INPUT, "it claims %lld vertices along %c.",
                        (long long)sizes[k], "ijk"[k]);
        volume.vertices[k] = k < reader->indices ? (int)sizes[k] : 1;
        if (reader->grid->team)
            continue;
        TRY(memory_check(48.0 * (double)volume.step[k] * volume.vertices[k], "reading it", error));
        volume.step[k + 1] = volume.step[k] * volume.vertices[k];
    }
    if (reader->grid->team)
        return slab_note_size(reader->grid, zone, volume.vertices);
    double *numbers = calloc((size_t)volume.step[FILE_AXES], 3 * sizeof *numbers);
    if (!(volume.numbers = numbers))
        return FAIL(error, CLB_NO_MEMORY, "no memory to read it.");
    clb_status status = read_coordinates(reader, zone, (cgsize_t[]){1, 1, 1}, sizes,
                                         volume.step[FILE_AXES], numbers, error);
    if (status == CLB_OK)
        status = plane_of_volume(&volume, &reader->grid->planes[zone - 1], error);
    free(numbers);
    return status;
}

static clb_status read_slab(const Reader *reader, int zone)
{
    const Slab slab = slab_of(reader->grid, zone);
    if (slab.count == 0)
        return CLB_OK;
    cgsize_t first[FILE_AXES], last[FILE_AXES];
    for (int k = 0; k < FILE_AXES; k++)
        first[k] = slab.first[k] + 1, last[k] = slab.first[k] + slab.vertices[k];
    double *numbers = calloc((size_t)slab.count, 3 * sizeof *numbers);
    clb_status status = numbers
                            ? read_coordinates(reader, zone, first, last, slab.count, numbers, NULL)
                            : CLB_NO_MEMORY;
    if (status == CLB_OK)
        status = slab_take(reader->grid, zone, reader->coordinates, numbers);
    free(numbers);
    return status;
}

/* The corners of a range, or of a list of points. */
static clb_status read_corners(const Reader *reader, int zone, int patch, cgsize_t count,
                               int from[FILE_AXES], int to[FILE_AXES], clb_error *error)
{
    cgsize_t *points = calloc((size_t)count * FILE_AXES + 1, sizeof *points);
    if (!points)
        return FAIL(error, CLB_NO_MEMORY, "no memory to read it.");
    const int result = cg_boco_read(reader->file, BASE, zone, patch, points, NULL);
    for (ptrdiff_t k = 0; k < (ptrdiff_t)count * reader->indices; k++) {
        const int index = (int)(k % reader->indices), at = (int)points[k];
        from[index] = k < reader->indices ? at : min_int(from[index], at);
        to[index] = k < reader->indices ? at : max_int(to[index], at);
    }
    free(points);
    CGNS(result);
    return CLB_OK;
}

static clb_status read_boundary(const Reader *reader, int zone, int patch, clb_error *error)
{
    char name[NAME_BYTES], family[FAMILY_BYTES] = "";
    CGNS_ENUMT(BCType_t) type;
    CGNS_ENUMT(PointSetType_t) set;
    CGNS_ENUMT(DataType_t) data;
    CGNS_ENUMT(GridLocation_t) location;
    cgsize_t count, normals;
    int normal[FILE_AXES], sets, from[FILE_AXES] = {1, 1, 1}, to[FILE_AXES] = {1, 1, 1};
    CGNS(cg_boco_info(reader->file, BASE, zone, patch, name, &type, &set, &count, normal, &normals,
                      &data, &sets));
    CGNS(cg_boco_gridlocation_read(reader->file, BASE, zone, patch, &location));
    TRY(read_corners(reader, zone, patch, count, from, to, error));
    /* Such a range counts faces, of which there is one fewer than vertices along the patch. */
    const int across = location == CGNS_ENUMV(IFaceCenter)   ? 0
                       : location == CGNS_ENUMV(JFaceCenter) ? 1
                       : location == CGNS_ENUMV(KFaceCenter) ? 2
                                                             : -1;
    for (int k = 0; k < min_int(reader->indices, FILE_AXES) && location != CGNS_ENUMV(Vertex); k++)
        to[k] += across < 0 ? from[k] != to[k] && to[k] < reader->grid->planes[zone - 1].vertices[k]
                            : k != across;
    if (cg_goto(reader->file, BASE, "Zone_t", zone, "ZoneBC_t", 1, "BC_t", patch, "end") != CG_OK ||
        cg_famname_read(family) != CG_OK)
        *family = '\0';
    return grid_file_name_patch(reader->grid, zone, from, to, *family ? family : name,
                                cg_BCTypeName(type), error);
}

static clb_status read_boundaries(const Reader *reader, int zone, clb_error *error)
{
    int count = 0;
    CGNS(cg_nbocos(reader->file, BASE, zone, &count));
    for (int patch = 1; patch <= count; patch++)
        TRY(read_boundary(reader, zone, patch, error));
    return CLB_OK;
}

static clb_status open_base(Reader *reader, int *zones, clb_error *error)
{
    char name[NAME_BYTES];
    int type = 0;
    CGNS(cg_open(reader->grid->path, CG_MODE_READ, &reader->file));
    CGNS(cg_get_file_type(reader->file, &type));
    CGNS(cg_base_read(reader->file, BASE, name, &reader->indices, &reader->coordinates));
    CGNS(cg_nzones(reader->file, BASE, zones));
    if (reader->indices < 2 || reader->indices > reader->coordinates || reader->coordinates > 3)
        return FAIL(error, CLB_BAD_INPUT, "its cells have %d dimensions, in a space of %d.",
                    reader->indices, reader->coordinates);
    snprintf(reader->grid->flavour.text, sizeof reader->grid->flavour.text, "CGNS (%s), %dD",
             type == CG_FILE_HDF5 ? "HDF5" : "ADF", reader->indices);
    return CLB_OK;
}

static clb_status read_zones(Reader *reader, bool takes_names, clb_error *error)
{
    GridFile *grid = reader->grid;
    int zones = 0;
    TRY(grid_file_blame(grid, 0, open_base(reader, &zones, error), error));
    TRY(grid_file_expect(grid, zones, error));
    for (int zone = 1; zone <= zones; zone++)
        TRY(grid_file_blame(grid, zone, read_zone(reader, zone, error), error));
    TRY(grid_file_begin_mesh(grid, error));
    for (int zone = 1; zone <= zones && grid->team; zone++)
        TRY(read_slab(reader, zone));
    for (int zone = 1; zone <= zones && takes_names; zone++)
        TRY(grid_file_blame(grid, zone, read_boundaries(reader, zone, error), error));
    return CLB_OK;
}

clb_status cgns_read(GridFile *grid, bool takes_names, clb_error *error)
{
    Reader reader = {.grid = grid};
    clb_status status = CLB_OK;
    /* The CGNS library keeps its open files in globals. */
#pragma omp critical(curvlb_cgns)
    {
        SILENCE_HDF5;
        status = read_zones(&reader, takes_names, error);
        if (reader.file > 0)
            cg_close(reader.file);
    }
    return status;
}
