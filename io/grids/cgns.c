/* Structured zones of a CGNS file's first base, with their boundaries' names. */
#include "base/memory.h"
#include "io/grids/cgns_storage.h"
#include "io/grids/cgns_zones.h"
#include "io/grids/slabs.h"
#include "io/util/hdf5_errors.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *word, *plural;
    double metres;
} Unit;

typedef struct {
    GridFile *grid;
    const Node *base, **zones;
    int indices, coordinates;
    const Unit *unit; /* of the first coordinate that has one */
} Reader;

static const char *const coordinate_names[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};

static clb_status find_coordinate(const Node *zone, int c, const Node **array, clb_error *error)
{
    if (!(*array = node_named(node_named(zone, "GridCoordinates"), coordinate_names[c])))
        return FAIL(error, CLB_BAD_INPUT,
                    "it has no %s. Export the grid with Cartesian coordinates.",
                    coordinate_names[c]);
    return CLB_OK;
}

/* An array takes its units and its class from the nearest node above it that has them. */
static const Node *inherited(const Node *node, const char *label)
{
    while (node && !node_next(node, NULL, label))
        node = node->parent;
    return node_next(node, NULL, label);
}

static clb_status read_unit(const Node *array, const Unit **unit, clb_error *error)
{
    static const Unit units[] = {{"Meter", "metres", 1},
                                 {"Centimeter", "centimetres", 0.01},
                                 {"Millimeter", "millimetres", 0.001},
                                 {"Foot", "feet", 0.3048},
                                 {"Inch", "inches", 0.0254}};
    NodeText words, class;
    TRY(node_text(inherited(array, "DimensionalUnits_t"), &words, error));
    TRY(node_text(inherited(array, "DataClass_t"), &class, error));
    const char *length = words.text + NODE_NAME_BYTES - 1; /* it follows the unit of mass */
    *unit = NULL;
    for (const Unit *known = units; known < units + COUNT(units); known++)
        if (strncmp(length, known->word, strlen(known->word)) == 0 &&
            !strstr(class.text, "Unknown"))
            *unit = known;
    return CLB_OK;
}

/* length = stored * scale + offset, which is then brought to the unit of the first block. */
static clb_status read_conversion(Reader *reader, const Node *array, int block, double factors[2],
                                  clb_error *error)
{
    const Node *conversion = node_next(array, NULL, "DataConversion_t");
    factors[0] = 1, factors[1] = 0;
    if (conversion)
        TRY(node_numbers(conversion, 2, factors, error));
    if (factors[0] != 1 || factors[1] != 0)
        grid_file_note(reader->grid, NOTE_SCALE,
                       "The coordinates are converted as the file asks: %s of block %d has the "
                       "scale %g and the offset %g.",
                       array->name, block, factors[0], factors[1]);
    const Unit *unit = NULL;
    TRY(read_unit(array, &unit, error));
    reader->unit = reader->unit ? reader->unit : unit;
    if (!unit || unit == reader->unit)
        return CLB_OK;
    grid_file_note(reader->grid, NOTE_UNITS,
                   "Block %d has lengths in %s, which are converted to %s.", block, unit->plural,
                   reader->unit->plural);
    for (int k = 0; k < 2; k++)
        factors[k] *= unit->metres / reader->unit->metres;
    return CLB_OK;
}

/* Rind is the layers of vertices that an array may have beyond each side of its zone. */
static clb_status skip_rind(const Reader *reader, const Node *array, const int vertices[FILE_AXES],
                            int first[FILE_AXES], clb_error *error)
{
    const Node *node = node_next(array->parent, NULL, "Rind_t");
    double rind[FILE_AXES][2] = {0};
    if (node)
        TRY(node_numbers(node, 2 * (ptrdiff_t)reader->indices, (double *)rind, error));
    for (int k = 0; k < FILE_AXES; k++) {
        if (!(rind[k][0] >= 0 && rind[k][1] >= 0) ||
            array->shape[k] != vertices[k] + rind[k][0] + rind[k][1])
            return FAIL(error, CLB_BAD_INPUT, "it claims %d vertices along %c, but its %s has %d.",
                        vertices[k], "ijk"[k], array -> name, array -> shape[k]);
        first[k] += (int)rind[k][0];
    }
    return CLB_OK;
}

/* Every rank goes through every zone, even for an empty slab, so that all have the same notes. */
static clb_status read_coordinates(Reader *reader, int block, const int vertices[FILE_AXES],
                                   Slab slab, double *numbers, clb_error *error)
{
    for (int c = 0; c < min_int(reader->coordinates, COUNT(coordinate_names)); c++) {
        const Node *array = NULL;
        double factors[2];
        Slab stored = slab;
        TRY(find_coordinate(reader->zones[block - 1], c, &array, error));
        TRY(skip_rind(reader, array, vertices, stored.first, error));
        TRY(read_conversion(reader, array, block, factors, error));
        if (slab.count > 0)
            TRY(node_box(array, stored.first, slab.vertices, numbers, error));
        for (ptrdiff_t k = 0; k < slab.count && (factors[0] != 1 || factors[1] != 0); k++)
            numbers[k] = numbers[k] * factors[0] + factors[1];
        numbers += slab.count;
    }
    return CLB_OK;
}

static clb_status read_size(const Reader *reader, const Node *zone, int vertices[FILE_AXES],
                            clb_error *error)
{
    NodeText type;
    TRY(node_text(node_next(zone, NULL, "ZoneType_t"), &type, error));
    if (*type.text && strcmp(type.text, "Structured") != 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "it is unstructured, unlike the first zone. Export all zones alike.");
    double sizes[3 * FILE_AXES];
    TRY(node_numbers(zone, 3 * (ptrdiff_t)reader->indices, sizes, error));
    for (int k = 0; k < FILE_AXES; k++) {
        if (k < reader->indices && !(sizes[k] >= 1 && sizes[k] <= MOST_CELLS_PER_AXIS))
            return FAIL(error, CLB_BAD_INPUT, "it claims %.15g vertices along %c.", sizes[k],
                        "ijk"[k]);
        vertices[k] = k < reader->indices ? (int)sizes[k] : 1;
    }
    return CLB_OK;
}

static clb_status read_zone(Reader *reader, int block, clb_error *error)
{
    int n[FILE_AXES];
    TRY(read_size(reader, reader->zones[block - 1], n, error));
    if (reader->grid->team)
        return slab_note_size(reader->grid, block, n);
    TRY(memory_check(48.0 * n[0] * n[1] * n[2], "reading it", error));
    const ptrdiff_t plane = (ptrdiff_t)n[0] * n[1];
    const Slab all = {.vertices = {n[0], n[1], n[2]}, .count = plane * n[2]};
    double *numbers = calloc((size_t)all.count, 3 * sizeof *numbers);
    if (!numbers)
        return FAIL(error, CLB_NO_MEMORY, "no memory to read it.");
    const Volume volume = {
        {n[0], n[1], n[2]}, reader->coordinates, numbers, {1, n[0], plane, all.count}};
    clb_status status = read_coordinates(reader, block, n, all, numbers, error);
    if (status == CLB_OK)
        status = grid_file_take(reader->grid, &volume, &reader->grid->planes[block - 1], error);
    free(numbers);
    return status;
}

static clb_status read_slab(Reader *reader, int block)
{
    const Slab slab = slab_of(reader->grid, block);
    const int *vertices = reader->grid->planes[block - 1].vertices;
    double *numbers = calloc((size_t)slab.count + 1, 3 * sizeof *numbers);
    clb_status status =
        numbers ? read_coordinates(reader, block, vertices, slab, numbers, NULL) : CLB_NO_MEMORY;
    if (status == CLB_OK && slab.count > 0)
        status = slab_take(reader->grid, block, reader->coordinates, numbers);
    free(numbers);
    return status;
}

static clb_status open_base(Reader *reader, const Node *root, clb_error *error)
{
    if (!(reader->base = node_next(root, NULL, "CGNSBase_t")))
        return FAIL(error, CLB_BAD_INPUT,
                    "it is an %s file, but not CGNS, or it holds no grid. Export the grid as "
                    "structured blocks, in Plot3D or CGNS.",
                    root->storage->name);
    if (node_next(root, reader->base, "CGNSBase_t"))
        grid_file_note(reader->grid, NOTE_BASES, "Of the file's bases only the first, %s, is read.",
                       reader->base->name);
    double dimensions[2];
    TRY(node_numbers(reader->base, 2, dimensions, error));
    if (!(dimensions[0] >= 2 && dimensions[0] <= dimensions[1] && dimensions[1] <= 3))
        return FAIL(error, CLB_BAD_INPUT, "its cells have %g dimensions, in a space of %g.",
                    dimensions[0], dimensions[1]);
    reader->indices = (int)dimensions[0];
    reader->coordinates = (int)dimensions[1];
    return CLB_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(const Node *const *)a)->name, (*(const Node *const *)b)->name);
}

/* By name, which is how the CGNS library numbers them for every other program. */
static clb_status list_zones(Reader *reader, clb_error *error)
{
    if (!(reader->zones = calloc((size_t)reader->base->count + 1, sizeof(const Node *))))
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", reader->grid->path);
    int count = 0;
    FOR_CHILDREN (zone, reader->base, "Zone_t")
        reader->zones[count++] = zone;
    if (count == 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: its first base, %s, holds no zone. Did the export fail?",
                    reader->grid->path, reader->base->name);
    qsort(reader->zones, (size_t)count, sizeof(const Node *), by_name);
    for (int k = 1; k < count; k++)
        if (reader->zones[k] < reader->zones[k - 1])
            grid_file_note(reader->grid, NOTE_ORDER,
                           "Blocks are numbered by their zones' names, not in the file's order: "
                           "block %d is %s.",
                           k, reader->zones[k - 1]->name);
    return grid_file_expect(reader->grid, count, error);
}

/* Its points are read as a block of one line. */
static clb_status read_cell_zone(Reader *reader, int block, clb_error *error)
{
    CellList *list = &reader->grid->cells;
    const Node *zone = reader->zones[block - 1];
    double sizes[3];
    TRY(node_numbers(zone, 3, sizes, error));
    if (!(sizes[0] >= 1 && sizes[0] <= 1e9))
        return FAIL(error, CLB_BAD_INPUT, "it claims %.15g vertices.", sizes[0]);
    TRY(memory_check(48 * sizes[0], "reading it", error));
    const int first = list->points.count, dimensions = reader->indices;
    const Slab all = {.vertices = {(int)sizes[0], 1, 1}, .count = (int)sizes[0]};
    double *at = calloc((size_t)all.count, 3 * sizeof *at);
    reader->indices = 1;
    clb_status status =
        at ? read_coordinates(reader, block, all.vertices, all, at, error) : NO_ROOM(error);
    reader->indices = dimensions;
    for (ptrdiff_t k = 0; k < all.count && status == CLB_OK; k++)
        status =
            APPEND(list->points, error, (Vec3){at[k], at[all.count + k], at[2 * all.count + k]});
    free(at);
    return status == CLB_OK ? cgns_read_cells(zone, dimensions, first, list, error) : status;
}

static clb_status read_cell_zones(Reader *reader, const Node *root, clb_error *error)
{
    GridFile *grid = reader->grid;
    if (grid->team)
        return CLB_BAD_INPUT; /* it has no slabs */
    *grid->notes[NOTE_ORDER].message = '\0';
    for (int block = 1; block <= grid->count; block++) {
        const clb_status status = read_cell_zone(reader, block, error);
        if (status != CLB_OK)
            return FAIL(error, status, "%s: zone %s: %s", grid->path,
                        reader->zones[block - 1]->name, error ? error->message : "");
    }
    snprintf(grid->flavour.text, sizeof grid->flavour.text, "CGNS (%s), unstructured%s%s",
             root->storage->name, reader->unit ? ", in " : "",
             reader->unit ? reader->unit->plural : "");
    return CLB_OK;
}

static clb_status read_zones(Reader *reader, const Node *root, bool takes_names, clb_error *error)
{
    GridFile *grid = reader->grid;
    TRY(grid_file_blame(grid, 0, open_base(reader, root, error), error));
    TRY(list_zones(reader, error));
    NodeText type;
    if (node_text(node_next(*reader->zones, NULL, "ZoneType_t"), &type, NULL) == CLB_OK &&
        strcmp(type.text, "Unstructured") == 0)
        return read_cell_zones(reader, root, error);
    for (int block = 1; block <= grid->count; block++)
        TRY(grid_file_blame(grid, block, read_zone(reader, block, error), error));
    TRY(grid_file_begin_mesh(grid, error));
    for (int block = 1; block <= grid->count; block++) {
        const CgnsZone zone = {grid, reader->zones[block - 1], block, reader->indices};
        TRY(clb_mesh_name_block(grid->mesh, block, zone.node->name, error));
        if (grid->team)
            TRY(read_slab(reader, block));
        if (takes_names)
            TRY(grid_file_blame(grid, block, cgns_read_conditions(&zone, error), error));
    }
    snprintf(grid->flavour.text, sizeof grid->flavour.text, "CGNS (%s), %dD%s%s",
             root->storage->name, reader->indices, reader->unit ? ", in " : "",
             reader->unit ? reader->unit->plural : "");
    return CLB_OK;
}

clb_status cgns_read(GridFile *grid, bool in_hdf5, bool takes_names, clb_error *error)
{
    Reader reader = {.grid = grid};
    clb_status status = CLB_OK;
    /* The CGNS library keeps its open files in globals. */
#pragma omp critical(curvlb_cgns)
    {
        SILENCE_HDF5;
        Node root;
        status = nodes_open(grid->path, in_hdf5 ? &hdf5_storage : &adf_storage, &root, error);
        if (grid_file_blame(grid, 0, status, error) == CLB_OK)
            status = read_zones(&reader, &root, takes_names, error);
        nodes_close(&root);
    }
    free(reader.zones);
    return status;
}
