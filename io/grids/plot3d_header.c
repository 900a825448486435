/* A Plot3D file does not name its flavour. It is the one whose header accounts for the file's size
 * exactly, so nothing that a header claims is believed until the file is seen to hold it. */
#include "io/grids/plot3d_source.h"

#include "base/block.h"

#include <inttypes.h>
#include <string.h>

/* Sizes are doubles, which cannot overflow and are exact for any real file. */
static double integer_size(const Source *source)
{
    return source->storage == STORED_AS_TEXT ? 1 : source->integer_bytes;
}

static double vertex_size(const Source *source, Plot3dHeader header)
{
    return header.rank * max_int(header.real_bytes, 1) + header.iblank * integer_size(source);
}

static double product(const int *sizes, int rank)
{
    return (double)sizes[0] * sizes[1] * (rank == 3 ? sizes[2] : 1);
}

static double file_size(const Source *source, Plot3dHeader header)
{
    return (header.block_count + header.blocks * header.rank) * integer_size(source) +
           header.all_vertices * vertex_size(source, header);
}

enum { FORMS = 16 };

/* Form k of FORMS, without its sizes. */
static Plot3dHeader form_of(const Source *source, int k)
{
    return (Plot3dHeader){.iblank = k & 1,
                          .block_count = k & 2,
                          .rank = k & 4 ? 3 : 2,
                          .real_bytes = source->storage == STORED_AS_TEXT ? 0
                                        : k & 8                           ? 8
                                                                          : 4};
}

static bool take_sizes(const Survey *survey, Plot3dHeader *header)
{
    header->blocks = header->block_count && survey->leading_count > 0 ? survey->leading[0] : 1;
    if ((survey->leading_count - header->block_count) / header->rank < header->blocks)
        return false;
    header->all_vertices = 0;
    for (ptrdiff_t block = 0; block < header->blocks; block++)
        header->all_vertices +=
            product(survey->leading + header->block_count + block * header->rank, header->rank);
    for (int k = 0; k < 3; k++)
        header->vertices[k] = k < header->rank ? survey->leading[header->block_count + k] : 1;
    return true;
}

static bool matches_groups(const Survey *survey, Plot3dHeader header)
{
    return header.block_count ? survey->grouped[0] == 1 &&
                                    (survey->grouped[1] == header.rank ||
                                     survey->grouped[1] == (int64_t)header.rank * header.blocks)
                              : survey->grouped[0] == header.rank;
}

/* "1, ni, nj" starts both a 2D grid with a block count and a 3D grid without. Where both fit, the
 * lines or records decide, and failing that whether the file ends in iblank values. */
static bool fit_form(const Source *source, const Survey *survey, Plot3dHeader *best)
{
    int best_score = -1;
    for (int k = 0; k < FORMS; k++) {
        Plot3dHeader header = form_of(source, k);
        if (!take_sizes(survey, &header) || file_size(source, header) != (double)survey->size)
            continue;
        const int score =
            2 * matches_groups(survey, header) + (header.iblank == survey->ends_in_iblank);
        if (score > best_score) {
            best_score = score;
            *best = header;
        }
    }
    return best_score >= 0;
}

/* The header that the writer most likely meant, for a message. */
static bool guess_header(const Source *source, const Survey *survey, Plot3dHeader *header)
{
    static const int likeliest_first[] = {6, 2, 4, 0};
    for (int by_groups = 1; by_groups >= 0; by_groups--)
        for (int k = 0; k < COUNT(likeliest_first); k++) {
            *header = form_of(source, likeliest_first[k]);
            if (!take_sizes(survey, header))
                continue;
            const int *n = header->vertices;
            if (by_groups ? matches_groups(survey, *header)
                          : max_int(max_int(n[0], n[1]), n[2]) < MOST_CELLS_PER_AXIS)
                return true;
        }
    return false;
}

static clb_status refuse_size(const Source *source, const Survey *survey, clb_error *error)
{
    Plot3dHeader header;
    if (!guess_header(source, survey, &header))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it is not a Plot3D grid, which starts with its numbers of vertices.",
                    source->path);
    const bool text = source->storage == STORED_AS_TEXT;
    char third[16] = "", others[48] = "", needed[96];
    if (header.blocks > 1)
        snprintf(others, sizeof others, " in the first of %d blocks", header.blocks);
    if (header.rank == 3)
        snprintf(third, sizeof third, " x %d", header.vertices[2]);
    const double least = file_size(source, header);
    header.real_bytes *= 2;
    const double most = file_size(source, header);
    if (text)
        snprintf(needed, sizeof needed, "%.15g numbers", least);
    else
        snprintf(needed, sizeof needed, "%.15g bytes (%.15g in double precision)", least, most);
    return FAIL(error, CLB_BAD_INPUT,
                "%s: its header claims %d x %d%s vertices%s, for a total of %s, but the file holds "
                "%" PRId64 ". %s",
                source->path, header.vertices[0], header.vertices[1], third, others, needed,
                survey->size,
                (double)survey->size < most ? "Was it cut short?"
                : text ? "Is it a solution file, or written with decimal commas?"
                       : "Is it a solution file?");
}

static clb_status fit(const Source *source, const Survey *survey, Plot3dHeader *header,
                      clb_error *error)
{
    if (survey->grouped[0] == 1 && survey->leading[0] > CLB_MOST_BLOCKS && survey->grouped[1] > 1)
        return FAIL(error, CLB_BAD_INPUT, "%s: it holds %d blocks, and a mesh has 1 to %d.",
                    source->path, survey->leading[0], CLB_MOST_BLOCKS);
    return fit_form(source, survey, header) ? CLB_OK : refuse_size(source, survey, error);
}

static clb_status find_text_header(Source *source, Plot3dHeader *header, clb_error *error)
{
    Survey survey;
    TRY(plot3d_survey_text(source, &survey, error));
    TRY(fit(source, &survey, header, error));
    /* Neighbours differ in some coordinate, so repeat counts can shrink a real grid only so far. */
    if (header->all_vertices > 4 * (double)survey.spelt_out)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: its header claims %.15g vertices, but the file holds only %" PRId64
                    " numbers and their repeats, so most vertices would coincide.",
                    source->path, header->all_vertices, survey.spelt_out);
    return CLB_OK;
}

static clb_status find_raw_header(Source *source, Plot3dHeader *header, clb_error *error)
{
    Survey little, big;
    plot3d_survey_raw(source, false, &little);
    if (fit(source, &little, header, NULL) == CLB_OK)
        return CLB_OK;
    plot3d_survey_raw(source, true, &big);
    if (fit(source, &big, header, NULL) == CLB_OK)
        return CLB_OK;
    /* In the wrong byte order a small number reads as a huge or a negative one. */
    const bool is_big =
        big.leading_count > 0 && (little.leading_count == 0 || big.leading[0] < little.leading[0]);
    return fit(source, is_big ? &big : &little, header, error);
}

static clb_status find_stored_header(Source *source, Plot3dHeader *header, clb_error *error)
{
    Survey survey;
    bool whole = false;
    if (!plot3d_survey_records(source, &survey, &whole))
        return find_raw_header(source, header, error);
    if (whole)
        return fit(source, &survey, header, error);
    if (find_raw_header(source, header, NULL) == CLB_OK) /* 4 x 1 x 4 starts like a record */
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "%s: one of its Fortran records claims more than the file holds, or does not end "
                "as it starts. Was the file cut short, or copied as text?",
                source->path);
}

static clb_status find_binary_header(Source *source, Plot3dHeader *header, clb_error *error)
{
    source->integer_bytes = 4;
    if (find_stored_header(source, header, error) == CLB_OK)
        return CLB_OK;
    source->integer_bytes = 8;
    return find_stored_header(source, header, NULL);
}

clb_status plot3d_find_header(Source *source, Plot3dHeader *header, clb_error *error)
{
    unsigned char start[ENCODING_SAMPLE] = {0};
    const size_t count = fread(start, 1, sizeof start, source->file);
    if (count == 0)
        return FAIL(error, CLB_BAD_INPUT, "%s: it is empty. Export the grid again.", source->path);
    source->encoding = text_encoding(start, count);
    /* A binary file starts with a small integer, whose top byte is 0. The sizes 65279 and 65534
     * pass for a byte-order mark, but then no character follows. */
    const bool wide_text = source->encoding.unit_bytes == 2 && (start[2] || start[3]);
    if (wide_text || !memchr(start, 0, count < 8 ? count : 8))
        return find_text_header(source, header, error);
    return find_binary_header(source, header, error);
}
