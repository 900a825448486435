#include "curvlb_io.h"
#include "mesh/mesh.h"
#include "tests/support/draws.h"
#include "tests/support/parts.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

enum { TEXT, RAW, RECORDS, WIDE_RECORDS, SPLIT_RECORDS, STORAGES };

typedef struct {
    int storage, real_bytes, blocks; /* 0 blocks: no block count */
    bool big_endian, iblank, blanked;
    int planes, thin, flat; /* 0 planes: 2D */
    int vertices[AXES];
    uint64_t seed;
} Flavour;

typedef struct {
    char bytes[1 << 16];
    size_t size;
} Image;

/* Exact in single precision. x repeats along i, so that repeat counts have a use. */
static Point expected_vertex(int i, int j)
{
    return (Point){0.25 * j - 1, 3 + 0.5 * i + j * j / 64.0};
}

static void put_bits(Image *image, const Flavour *flavour, uint64_t bits, int width)
{
    for (int k = 0; k < width; k++)
        image->bytes[image->size++] = (char)(bits >> 8 * (flavour->big_endian ? width - 1 - k : k));
}

static void put_text(Image *image, Flavour *flavour, const double *values, int count, bool reals)
{
    static const char *const separators[] = {" ", ",", " , ", "\t", "\n", "\r\n"};
    for (int k = 0, run = 1; k < count; k += run) {
        char *out = image->bytes + image->size;
        for (run = 1; k + run < count && values[k + run] == values[k] && draw(&flavour->seed, 4);)
            run++;
        if (run > 1)
            out += sprintf(out, "%d*", run);
        const int style = draw(&flavour->seed, 3);
        const int length = sprintf(out, !reals ? "%.0f" : style ? "%.9E" : "%.10g", values[k]);
        if (reals && style == 1)
            *strchr(out, 'E') = 'D';
        const char *after =
            k + run == count ? "\n" : separators[draw(&flavour->seed, reals ? 6 : 4)];
        image->size = stpcpy(out + length, after) - image->bytes;
    }
}

static void put_array(Image *image, Flavour *flavour, const double *values, int count, bool reals)
{
    if (flavour->storage == TEXT)
        put_text(image, flavour, values, count, reals);
    for (int k = 0; k < count && flavour->storage != TEXT; k++) {
        const union {
            double real;
            uint64_t bits;
        } wide = {values[k]};
        const union {
            float real;
            uint32_t bits;
        } narrow = {(float)values[k]};
        const int width = reals ? flavour->real_bytes : 4;
        put_bits(image, flavour,
                 !reals       ? (uint64_t)(int64_t)values[k]
                 : width == 8 ? wide.bits
                              : narrow.bits,
                 width);
    }
}

static void put_marker(Image *image, const Flavour *flavour, int length)
{
    if (flavour->storage >= RECORDS)
        put_bits(image, flavour, length, flavour->storage == WIDE_RECORDS ? 8 : 4);
}

static void put_integers(Image *image, Flavour *flavour, const double *values, int count)
{
    put_marker(image, flavour, 4 * count);
    put_array(image, flavour, values, count, false);
    put_marker(image, flavour, 4 * count);
}

/* Array 3 is iblank. */
static double value_at(const Flavour *flavour, const int sizes[3], int array, int k)
{
    const int at[3] = {k % sizes[0], k / sizes[0] % sizes[1], k / sizes[0] / sizes[1]};
    const int i = at[flavour->thin == 0], j = at[flavour->thin == 2 ? 1 : 2];
    if (array == 3)
        return flavour->blanked && i == 1 && j == 2 ? 0 : j == 0 ? 2 : 1;
    if (array == flavour->flat)
        return -at[flavour->thin];
    return array == (flavour->flat == 0) ? expected_vertex(i, j).x : expected_vertex(i, j).y;
}

static void put_block(Image *image, Flavour *flavour, const int sizes[3], int rank)
{
    const int count = sizes[0] * sizes[1] * sizes[2];
    const bool split = flavour->storage == SPLIT_RECORDS;
    const int length = count * (rank * flavour->real_bytes + 4 * flavour->iblank);
    if (!split)
        put_marker(image, flavour, length);
    for (int array = 0; array < rank + flavour->iblank; array++) {
        double values[256];
        for (int k = 0; k < count; k++)
            values[k] = value_at(flavour, sizes, array < rank ? array : 3, k);
        /* Negative, as gfortran marks the parts of a long record. */
        const int part = count * (array < rank ? flavour->real_bytes : 4);
        if (split)
            put_marker(image, flavour, array + 1 < rank + flavour->iblank ? -part : part);
        put_array(image, flavour, values, count, array < rank);
        if (split)
            put_marker(image, flavour, array > 0 ? -part : part);
    }
    if (!split)
        put_marker(image, flavour, length);
}

static void write_grid(Image *image, Flavour flavour)
{
    const int rank = flavour.planes ? 3 : 2, blocks = max_int(flavour.blocks, 1);
    int sizes[3];
    for (int k = 0, axis = 0; k < 3; k++)
        sizes[k] = k == flavour.thin ? max_int(flavour.planes, 1) : flavour.vertices[axis++];
    double header[9];
    for (int k = 0; k < blocks * rank; k++)
        header[k] = sizes[k % rank];
    image->size = 0;
    if (flavour.blocks)
        put_integers(image, &flavour, &(double){blocks}, 1);
    put_integers(image, &flavour, header, blocks * rank);
    for (int block = 0; block < blocks; block++)
        put_block(image, &flavour, sizes, rank);
}

/* Every flavour has a number below FLAVOURS. The seed picks the size and the text's style. */
enum { SHAPES_OF_FILE = 19, FLAVOURS = STORAGES * 16 * SHAPES_OF_FILE };

static Flavour flavour_number(int number, uint64_t *seed)
{
    const int shape = number / 16 % SHAPES_OF_FILE;
    const bool is_2d = shape == SHAPES_OF_FILE - 1;
    Flavour flavour = {.storage = number / 16 / SHAPES_OF_FILE,
                       .real_bytes = number & 1 ? 8 : 4,
                       .blocks = number >> 1 & 1,
                       .big_endian = number & 4,
                       .iblank = number & 8,
                       .planes = is_2d ? 0 : 1 + shape / 9,
                       .thin = is_2d ? 2 : shape % 3,
                       .flat = is_2d ? 2 : shape / 3 % 3,
                       .seed = *seed << 20};
    for (int axis = 0; axis < AXES; axis++)
        flavour.vertices[axis] = 3 + draw(seed, 7);
    return flavour;
}

static clb_status read_bytes(const void *bytes, size_t size, clb_mesh **mesh, clb_error *error)
{
    *error = (clb_error){""};
    return clb_read_grid_nd(NULL, 2, scratch_bytes("grid.xyz", bytes, size), NULL, mesh, NULL,
                            error);
}

static void expect_refusal(const void *bytes, size_t size, const char *phrase)
{
    clb_mesh *mesh = NULL;
    clb_error error;
    cr_assert_eq(read_bytes(bytes, size, &mesh, &error), CLB_BAD_INPUT, "wanted: %s", phrase);
    cr_assert(!mesh && strstr(error.message, "grid.xyz:") && strstr(error.message, phrase),
              "'%s' lacks '%s'", error.message, phrase);
}

/* Returns the number of blocks. */
static int expect_grid(const void *bytes, size_t size, const int vertices[AXES], int number)
{
    clb_mesh *mesh = NULL;
    clb_error error;
    cr_assert_eq(read_bytes(bytes, size, &mesh, &error), CLB_OK, "%d: %s", number, error.message);
    const int blocks = mesh->block_count;
    const Block *last = &mesh->blocks[blocks - 1];
    bool same =
        last->cells[AXIS_I] + 1 == vertices[AXIS_I] && last->cells[AXIS_J] + 1 == vertices[AXIS_J];
    for (int i = 0; same && i < vertices[AXIS_I]; i++)
        for (int j = 0; j < vertices[AXIS_J]; j++)
            same &= norm(minus(*vertex_at(last, i, j), expected_vertex(i, j))) == 0;
    cr_assert(same, "flavour %d was misread", number);
    clb_mesh_destroy(mesh);
    return blocks;
}

static Image image;

Test(plot3d, every_flavour_gives_the_same_vertices)
{
    uint64_t seed = 1;
    for (int number = 0; number < FLAVOURS; number++) {
        const Flavour flavour = flavour_number(number, &seed);
        write_grid(&image, flavour);
        expect_grid(image.bytes, image.size, flavour.vertices, number);
    }
}

Test(plot3d, integers_may_have_eight_bytes)
{
    for (int storage = RAW; storage <= RECORDS; storage++) {
        Flavour flavour = {storage, 8, .thin = 2, .flat = 2, .vertices = {5, 4}};
        image.size = 0;
        put_marker(&image, &flavour, 16);
        put_bits(&image, &flavour, 5, 8);
        put_bits(&image, &flavour, 4, 8);
        put_marker(&image, &flavour, 16);
        put_block(&image, &flavour, (int[]){5, 4, 1}, 2);
        expect_grid(image.bytes, image.size, flavour.vertices, storage);
    }
}

Test(plot3d, a_raw_header_that_looks_like_a_record_is_still_raw)
{
    const Flavour flavour = {RAW, 8, .planes = 1, .thin = 1, .flat = 2, .vertices = {4, 4}};
    write_grid(&image, flavour);
    expect_grid(image.bytes, image.size, flavour.vertices, 0);
}

Test(plot3d, text_is_read_as_people_save_it)
{
    static const char *const texts[] = {
        "2 2\n-1 -1 -.75 -.75 3 3.5 3.015625 3.515625",
        "\xef\xbb\xbf 1\r2 2\r2*-1. 2*-0.075+001\r+3,35d-1,3.015625,\u00a03.515625\r\x1a",
        "2.0e+00 2.0e+00\n\n  \n-1 -1 -.75 -.75 3 3.5 3.015625 3.515625\n\n",
        "2 2\n-1.000000E+00-1.000000E+00-7.500000E-01-7.500000E-01 3 3.5 3.015625 3.515625",
        "1\n2\n2\n-1\n-1\n-.75\n-.75\n3\n3.5\n3.015625\n3.515625\n4*1\n",
    };
    for (int k = 0; k < COUNT(texts); k++)
        expect_grid(texts[k], strlen(texts[k]), (int[]){2, 2}, k);
    for (int form = 0; form < 4; form++) {
        const Flavour utf16 = {.big_endian = form & 1};
        image.size = 0;
        if (form & 2)
            put_bits(&image, &utf16, 0xfeff, 2);
        for (const char *c = texts[0]; *c; c++)
            put_bits(&image, &utf16, *c, 2);
        expect_grid(image.bytes, image.size, (int[]){2, 2}, form);
    }
}

Test(plot3d, a_row_for_each_vertex_and_one_plane_after_another_are_not_misread)
{
    const int vertices[AXES] = {5, 4};
    char *out = image.bytes + sprintf(image.bytes, "1\n5 4 1\n");
    for (int k = 0; k < 20; k++)
        out += sprintf(out, "%.9g %.9g 0\n", expected_vertex(k % 5, k / 5).x,
                       expected_vertex(k % 5, k / 5).y);
    expect_grid(image.bytes, out - image.bytes, vertices, 0);
    out = image.bytes + sprintf(image.bytes, "5 4 2\n");
    for (int k = 0; k < 120; k++) {
        const Point at = expected_vertex(k % 5, k / 5 % 4);
        const int plane = k / 60;
        out += sprintf(out, "%.9g\n", (double[]){at.x, at.y, plane}[k / 20 % 3]);
    }
    expect_grid(image.bytes, out - image.bytes, vertices, 1);
}

Test(plot3d, binary_planes_may_each_have_their_own_iblank)
{
    for (int form = 0; form < 16; form++) {
        Flavour flavour = {form & 1 ? RECORDS : RAW, form & 2 ? 8 : 4, .iblank = true,
                           .blanked = form & 8,      .thin = 2,        .flat = 2,
                           .vertices = {5, 4}};
        const int sizes[] = {5, 4, 3}, run = form & 4 ? 1 : 20; /* a vertex, or a plane */
        image.size = 0;
        put_integers(&image, &flavour, &(double){2}, 1);
        put_integers(&image, &flavour, (double[]){5, 4, 3, 5, 4, 3}, 6);
        for (int first = 0; first < 2 * 60; first += run) {
            put_marker(&image, &flavour, run * (3 * flavour.real_bytes + 4));
            for (int k = 0; k < 4 * run; k++)
                put_array(&image, &flavour,
                          &(double){value_at(&flavour, sizes, k / run, first % 60 + k % run)}, 1,
                          k / run < 3);
            put_marker(&image, &flavour, run * (3 * flavour.real_bytes + 4));
        }
        if (flavour.blanked)
            expect_refusal(image.bytes, image.size, "first at (1, 2). Blanked cells");
        else
            cr_assert_eq(expect_grid(image.bytes, image.size, flavour.vertices, form), 2);
    }
}

/* 17 x 9 vertices a unit apart, from y = 20. Each later plane has noise in x, and is turned about
 * the x axis or else moved along z. */
static void write_planes(int planes, double shear, double noise, double degrees)
{
    uint64_t seed = 3;
    char *out = image.bytes + sprintf(image.bytes, "17 9 %d\n", planes);
    for (int c = 0; c < 3; c++)
        for (int k = 0; k < planes; k++)
            for (int j = 0; j < 9; j++)
                for (int i = 0; i < 17; i++) {
                    const double angle = k * degrees * M_PI / 180, radius = 20 + j;
                    const double x = i + shear * j + (k > 0) * noise * (draw(&seed, 3) - 1);
                    out += sprintf(out, "%.9g\n",
                                   (double[]){x, radius * cos(angle),
                                              degrees > 0 ? radius * sin(angle) : k}[c]);
                }
    image.size = out - image.bytes;
}

Test(plot3d, planes_may_drift_by_a_little_of_a_cell)
{
    for (int form = 0; form < 8; form++) {
        const double shear = form & 1 ? 0.25 : 0;
        write_planes(form & 2 ? 3 : 2, shear, form & 4 ? 0.06 : 0.0005, 0);
        clb_mesh *mesh = NULL;
        clb_error error;
        cr_assert_eq(read_bytes(image.bytes, image.size, &mesh, &error), CLB_OK, "%s",
                     error.message);
        cr_assert_eq(clb_mesh_cells(mesh), 128);
        cr_assert_eq(vertex_at(mesh->blocks, 16, 8)->x, 16 + 8 * shear);
        expect_note(mesh, form & 4 ? "up to 6% of a cell" : "up to 0.05% of a cell");
        clb_mesh_destroy(mesh);
    }
    write_planes(3, 0.25, 0.3, 0);
    expect_refusal(image.bytes, image.size, "3D grids");
}

Test(plot3d, a_thin_wedge_is_no_drift)
{
    for (int degrees = 1; degrees <= 5; degrees += 2) {
        write_planes(2, 0, 0, degrees);
        expect_refusal(image.bytes, image.size, "Wedges");
    }
}

Test(plot3d, several_blocks_are_read_and_blanked_cells_named_in_every_flavour)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 300; trial++) {
        Flavour flavour = flavour_number(draw(&seed, FLAVOURS), &seed), blocks = flavour;
        blocks.blocks = 2 + trial % 2;
        write_grid(&image, blocks);
        cr_assert_eq(expect_grid(image.bytes, image.size, flavour.vertices, trial), blocks.blocks);
        flavour.iblank = flavour.blanked = true;
        write_grid(&image, flavour);
        expect_refusal(image.bytes, image.size, "first at (1, 2). Blanked cells");
    }
}

Test(plot3d, bad_text_is_explained)
{
    static const char *const bad[][2] = {
        {"", "empty"},
        {"-3 4\n", "not a Plot3D grid"},
        {"Grid\n", ":1: 'Grid' is not"},
        {"2 2\r\n0 1 0 1\r\n0 0 NaN 1\r\n", ":3: 'NaN' is not a finite number"},
        {"2 2\n0 1 0 1\n0 0 1e999 1\n", ":3: '1e999'"},
        {"2 2\n0 1 0 1\n0*0 0 0 1 1\n", ":3: '0*0'"},
        {"2 2\n0 1 0 1\n0 0 2*\n", ":3: '2*'"},
        {"2 2\n0,0 1,0 0,0 1,0\n0,0 0,0 1,0 1,0\n", "decimal commas"},
        {"1\n2 2\n0 1 0 1\n0 0 1\n",
         "2 x 2 vertices, for a total of 11 numbers, but the file holds 10"},
        {"1 3\n0 0 0 0 1 2\n", "0 x 2 cells"},
        {"3 3 3\n0 1 2 0 1 2 0 1 2 72*0.5\n", "3D grids cannot be read as 2D"},
        {"2 2 1\n0 1 0 1\n0 0 1 1\n0 1 1 2\n", "Tilted"},
        {"2 2 2\n0 1 0 1 0 1 0 1\n0 0 1 1 0 0 2 2\n4*0 4*1\n", "two planes differ by up to 1"},
        {"\x1f\x8b\x08", "gunzip"},
    };
    for (int k = 0; k < COUNT(bad); k++)
        expect_refusal(bad[k][0], strlen(bad[k][0]), bad[k][1]);
}

/* Asking for this much memory would fail with CLB_NO_MEMORY, not CLB_BAD_INPUT. */
Test(plot3d, a_header_that_claims_too_much_is_refused_before_allocation)
{
    static const char *const texts[] = {"1\n30000 30000\n0.5 1.5\n",
                                        "30000 30000\n1800000000*0.5\n",
                                        "2147483647 2147483647 2147483647\n0.5\n"};
    for (int k = 0; k < COUNT(texts); k++)
        expect_refusal(texts[k], strlen(texts[k]), "its header claims");
    for (int form = 0; form < 4; form++) {
        Flavour flavour = {form & 1 ? RAW : RECORDS, 8, .big_endian = form & 2};
        image.size = 0;
        put_integers(&image, &flavour, (double[]){30000, 30000}, 2);
        put_marker(&image, &flavour, 16);
        put_array(&image, &flavour, (double[]){0, 1}, 2, true);
        put_marker(&image, &flavour, 16);
        expect_refusal(image.bytes, image.size, "claims 30000 x 30000 vertices");
        expect_refusal(image.bytes, image.size - 3, "cut short");
    }
}

Test(plot3d, a_damaged_file_gives_finite_vertices_or_a_message)
{
    uint64_t seed = 3;
    int refused = 0;
    enum { TRIALS = 2000 };
    for (int trial = 0; trial < TRIALS; trial++) {
        write_grid(&image, flavour_number(draw(&seed, FLAVOURS), &seed));
        clb_mesh *mesh = NULL;
        clb_error error;
        const size_t size = damage(&seed, image.bytes, image.size);
        const clb_status status = read_bytes(image.bytes, size, &mesh, &error);
        bool sound =
            mesh ? status == CLB_OK : status == CLB_BAD_INPUT && strstr(error.message, "grid.xyz:");
        for (int i = 0; mesh && i <= mesh->blocks->cells[AXIS_I]; i++)
            for (int j = 0; j <= mesh->blocks->cells[AXIS_J]; j++)
                sound &= isfinite(vertex_at(mesh->blocks, i, j)->x) &&
                         isfinite(vertex_at(mesh->blocks, i, j)->y);
        cr_assert(sound, "trial %d: %s", trial, error.message);
        refused += !mesh;
        clb_mesh_destroy(mesh);
    }
    cr_assert(refused > TRIALS / 2 && refused < TRIALS);
}
