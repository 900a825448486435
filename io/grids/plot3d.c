/* Plot3D grids, in any flavour. See docs/meshes.md. Nothing is allocated until the file is known to
 * hold what its header claims. */
#include "base/memory.h"
#include "io/grids/plot3d_source.h"
#include "io/grids/slabs.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The orders in which a block's numbers may come. The header does not say which. */
typedef enum { WHOLE, BY_PLANES, BY_VERTICES, ORDERS } Order;

typedef struct {
    GridFile *grid;
    Source source;
    Plot3dHeader header;
    Order order; /* of the last block */
} Reader;

static clb_status read_numbers(Reader *reader, bool reals, ptrdiff_t count, double *numbers,
                               clb_error *error)
{
    enum { CHUNK = 1 << 20 };
    for (ptrdiff_t done = 0; done < count; done += CHUNK) {
        const int part = count - done < CHUNK ? (int)(count - done) : CHUNK;
        TRY(reader->source.storage == STORED_AS_TEXT
                ? plot3d_read_text(&reader->source, part, numbers + done, error)
                : plot3d_read_binary(&reader->source, reals ? reader->header.real_bytes : 0, part,
                                     numbers + done, error));
    }
    return CLB_OK;
}

static Volume volume_in(const Plot3dHeader *header, const int n[FILE_AXES], Order order,
                        const double *numbers)
{
    const ptrdiff_t arrays = header->rank + header->iblank, plane = (ptrdiff_t)n[0] * n[1];
    const ptrdiff_t each = order == BY_VERTICES ? arrays : 1;
    return (Volume){{n[0], n[1], n[2]},
                    header->rank,
                    numbers,
                    {each, each * n[0], order == WHOLE ? plane : arrays * plane,
                     order == WHOLE       ? plane * n[2]
                     : order == BY_PLANES ? plane
                                          : 1}};
}

/* Only 0 blanks a vertex. Other values mark walls and joins, which are found anyway. */
static clb_status refuse_blanks(const Volume *volume, const Plane *plane, clb_error *error)
{
    int64_t blanked = 0;
    int first[FILE_AXES] = {0}, at[FILE_AXES];
    for (at[2] = 0; at[2] < volume->vertices[2]; at[2]++)
        for (at[1] = 0; at[1] < volume->vertices[1]; at[1]++)
            for (at[0] = 0; at[0] < volume->vertices[0]; at[0]++)
                if (volume->numbers[volume->coordinates * volume->step[FILE_AXES] +
                                    at[0] * volume->step[0] + at[1] * volume->step[1] +
                                    at[2] * volume->step[2]] == 0 &&
                    blanked++ == 0)
                    memcpy(first, at, sizeof at);
    if (blanked == 0)
        return CLB_OK;
    char third[16] = "";
    if (plane->block.is_3d)
        snprintf(third, sizeof third, ", %d", first[AXIS_K]);
    return FAIL(error, CLB_BAD_INPUT,
                "iblank is 0 at %" PRId64
                " of its vertices, first at (%d, %d%s). Blanked cells are not "
                "supported: export a mesh without holes or overlaps.",
                blanked, first[plane->index[AXIS_I]], first[plane->index[AXIS_J]], third);
}

/* Reads a block's numbers as they come. Only in a binary file with iblank does that depend on the
 * order, which says where the integers are. */
static clb_status read_in_order(Reader *reader, const int n[FILE_AXES], Order order,
                                double *numbers, clb_error *error)
{
    const Plot3dHeader *header = &reader->header;
    const ptrdiff_t plane = (ptrdiff_t)n[0] * n[1], all = plane * n[2];
    const ptrdiff_t run = order == WHOLE ? all : order == BY_PLANES ? plane : 1;
    for (ptrdiff_t done = 0; done < all; done += run) {
        TRY(read_numbers(reader, true, run * header->rank, numbers, error));
        TRY(read_numbers(reader, false, run * header->iblank, numbers + run * header->rank, error));
        numbers += run * (header->rank + header->iblank);
    }
    return CLB_OK;
}

/* A block's numbers, and where they start in the file. */
typedef struct {
    int n[FILE_AXES];
    double *numbers;
    Source source;
    off_t offset;
} Stored;

static clb_status reorder(Reader *reader, const Stored *block, Order order, clb_error *error)
{
    if (!reader->header.iblank || reader->source.storage == STORED_AS_TEXT)
        return CLB_OK;
    reader->source = block->source;
    fseeko(reader->source.file, block->offset, SEEK_SET);
    return read_in_order(reader, block->n, order, block->numbers, error);
}

/* Numbers taken in the wrong order make a tangle, so another order is believed only if the usual
 * one does and it does not. */
static clb_status take_block(Reader *reader, const Stored *block, Plane *plane, clb_error *error)
{
    const Plot3dHeader *header = &reader->header;
    Volume volume = volume_in(header, block->n, reader->order = WHOLE, block->numbers);
    clb_status status = grid_file_take(reader->grid, &volume, plane, error);
    const bool seems_3d = reader->grid->seems_3d;
    const bool is_doubtful =
        status == CLB_BAD_INPUT || (status == CLB_OK && plane_share_folded(plane) >= 0.1);
    for (Order order = BY_PLANES; order < ORDERS && is_doubtful && reader->order == WHOLE;
         order++) {
        TRY(reorder(reader, block, order, error));
        const Volume other = volume_in(header, block->n, order, block->numbers);
        Plane tried = {0};
        const bool fits = grid_file_take(reader->grid, &other, &tried, NULL) == CLB_OK &&
                          cells_in(&tried.block) > 1 && plane_share_folded(&tried) < 0.02;
        plane_free(fits ? plane : &tried);
        if (fits)
            *plane = tried, volume = other, reader->order = order, status = CLB_OK;
    }
    reader->grid->seems_3d = seems_3d && status != CLB_OK;
    TRY(status);
    if (is_doubtful && reader->order == WHOLE)
        TRY(reorder(reader, block, WHOLE, error));
    return header->iblank ? refuse_blanks(&volume, plane, error) : CLB_OK;
}

static clb_status read_block(Reader *reader, int block, const double *sizes, clb_error *error)
{
    const Plot3dHeader *header = &reader->header;
    const int n[FILE_AXES] = {(int)sizes[0], (int)sizes[1], header->rank == 3 ? (int)sizes[2] : 1};
    const ptrdiff_t count = (ptrdiff_t)n[0] * n[1] * n[2], reals = count * header->rank;
    const size_t bytes = (size_t)(reals + count * header->iblank) * sizeof(double);
    TRY(grid_file_blame(reader->grid, block, memory_check(2 * (double)bytes, "reading it", error),
                        error));
    double *numbers = malloc(bytes);
    if (!numbers)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", reader->grid->path);
    const Stored stored = {
        {n[0], n[1], n[2]}, numbers, reader->source, ftello(reader->source.file)};
    clb_status status = read_in_order(reader, n, WHOLE, numbers, error);
    if (status == CLB_OK)
        status = grid_file_blame(
            reader->grid, block,
            take_block(reader, &stored, &reader->grid->planes[block - 1], error), error);
    free(numbers);
    return status;
}

/* Reads one array of a block, and keeps what lies in the slab. */
static clb_status sift(Reader *reader, bool reals, const int n[FILE_AXES], const Slab *slab,
                       double *line, double *kept)
{
    for (ptrdiff_t k = 0; k < (ptrdiff_t)n[1] * n[2]; k++) {
        const ptrdiff_t j = k % n[1] - slab->first[1];
        TRY(read_numbers(reader, reals, n[0], line, NULL));
        if (slab->count > 0 && j >= 0 && j < slab->vertices[1]) {
            memcpy(kept, line + slab->first[0], (size_t)slab->vertices[0] * sizeof *kept);
            kept += slab->vertices[0];
        }
    }
    return CLB_OK;
}

static clb_status read_slab(Reader *reader, int block)
{
    const int *n = reader->grid->planes[block - 1].vertices, rank = reader->header.rank;
    const Slab slab = slab_of(reader->grid, block);
    double *line = calloc((size_t)(n[0] + rank * slab.count), sizeof *line);
    if (!line)
        return CLB_NO_MEMORY;
    double *numbers = line + n[0];
    clb_status status = CLB_OK;
    for (int c = 0; c < rank && status == CLB_OK; c++)
        status = sift(reader, true, n, &slab, line, numbers + c * slab.count);
    if (status == CLB_OK && slab.count > 0)
        status = slab_take(reader->grid, block, rank, numbers);
    if (status == CLB_OK && reader->header.iblank)
        status = sift(reader, false, n, &slab, line, numbers);
    for (ptrdiff_t k = 0; reader->header.iblank && k < slab.count; k++)
        status = numbers[k] == 0 ? CLB_BAD_INPUT : status;
    free(line);
    return status;
}

static clb_status read_slabs(Reader *reader, const double *sizes)
{
    const Plot3dHeader *header = &reader->header;
    for (int b = 1; b <= header->blocks; b++, sizes += header->rank)
        TRY(slab_note_size(
            reader->grid, b,
            (int[]){(int)sizes[0], (int)sizes[1], header->rank == 3 ? (int)sizes[2] : 1}));
    TRY(grid_file_begin_mesh(reader->grid, NULL));
    for (int b = 1; b <= header->blocks; b++)
        TRY(read_slab(reader, b));
    return CLB_OK;
}

static void describe(const Reader *reader)
{
    static const char *const storages[] = {"text", "Fortran records", "raw binary"};
    static const char *const planes[] = {"y-z", "x-z", "x-y"};
    static const char *const orders[] = {"", ", plane by plane", ", a row for each vertex"};
    const Plot3dHeader *header = &reader->header;
    const Plane *plane = reader->grid->planes;
    char numbers[48] = "", shape[48] = "2D", count[24];
    if (reader->source.storage != STORED_AS_TEXT)
        snprintf(numbers, sizeof numbers, ", %s-endian, %s%s",
                 reader->source.big_endian ? "big" : "little",
                 header->real_bytes == 4 ? "single" : "double",
                 reader->source.integer_bytes == 8 ? ", 8-byte integers" : "");
    const int copies = plane->vertices[plane->thin];
    snprintf(count, sizeof count, "%d planes", copies);
    if (plane->block.is_3d)
        snprintf(shape, sizeof shape, "3D");
    else if (header->rank == 3)
        snprintf(shape, sizeof shape, "3D, %s along %c, in %s",
                 copies == 1   ? "one plane"
                 : copies == 2 ? "two planes"
                               : count,
                 "ijk"[plane->thin], planes[plane->flat]);
    snprintf(reader->grid->flavour.text, sizeof reader->grid->flavour.text, "Plot3D %s%s, %s%s%s%s",
             storages[reader->source.storage], numbers, shape,
             header->block_count ? ", block count" : "", header->iblank ? ", iblank" : "",
             orders[reader->order]);
}

static clb_status read_blocks(Reader *reader, clb_error *error)
{
    const Plot3dHeader *header = &reader->header;
    TRY(plot3d_find_header(&reader->source, &reader->header, error));
    TRY(grid_file_expect(reader->grid, header->blocks, error));
    (reader->source.storage == STORED_AS_TEXT ? plot3d_rewind_text
                                              : plot3d_rewind_binary)(&reader->source);
    const int count = header->block_count + header->blocks * header->rank;
    double *sizes = calloc((size_t)count + FILE_AXES, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", reader->grid->path);
    clb_status status = read_numbers(reader, false, count, sizes, error);
    if (status == CLB_OK && reader->grid->team)
        status = read_slabs(reader, sizes + header->block_count);
    for (int b = 0; b < header->blocks && status == CLB_OK && !reader->grid->team; b++)
        status = read_block(reader, b + 1,
                            sizes + header->block_count + (ptrdiff_t)b * header->rank, error);
    free(sizes);
    TRY(status);
    describe(reader);
    return reader->grid->team ? CLB_OK : grid_file_begin_mesh(reader->grid, error);
}

clb_status plot3d_read(GridFile *grid, clb_error *error)
{
    Reader reader = {.grid = grid,
                     .source = {.file = fopen(grid->path, "rbe"), .path = grid->path}};
    if (!reader.source.file)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", grid->path, strerror(errno));
    fseeko(reader.source.file, 0, SEEK_END);
    reader.source.bytes = ftello(reader.source.file);
    rewind(reader.source.file);
    const clb_status status = read_blocks(&reader, error);
    fclose(reader.source.file);
    return status;
}
