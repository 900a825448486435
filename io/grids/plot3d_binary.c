/* Numbers from Fortran records or a raw file. Records are read as one stream, so it does not matter
 * how the writer, or the compiler at 2 GB, split the coordinates among them. */
#include "io/grids/plot3d_source.h"

#include "base/numbers.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { BUFFER_BYTES = 4096 };

static uint64_t bits_of(const unsigned char *bytes, int width, bool big_endian)
{
    uint64_t bits = 0;
    for (int k = 0; k < width; k++)
        bits = bits << 8 | bytes[big_endian ? k : width - 1 - k];
    return bits;
}

static double number_of(uint64_t bits, int width, int real_bytes)
{
    if (real_bytes == 0 && width == 8)
        return (double)(int64_t)bits;
    const union {
        uint32_t bits;
        int32_t integer;
        float real;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double real;
    } wide = {bits};
    return real_bytes == 0 ? (double)narrow.integer : real_bytes == 4 ? narrow.real : wide.real;
}

/* A record's length, or -1. A negative marker means that the record is continued. */
static int64_t read_marker(Source *source)
{
    unsigned char bytes[8] = {0};
    if (fread(bytes, (size_t)source->marker_bytes, 1, source->file) != 1)
        return -1;
    const uint64_t bits = bits_of(bytes, source->marker_bytes, source->big_endian);
    if (source->marker_bytes == 4)
        return llabs((int32_t)bits);
    return bits > (uint64_t)source->bytes ? -1 : (int64_t)bits;
}

void plot3d_rewind_binary(Source *source)
{
    fseeko(source->file, 0, SEEK_SET);
    source->record_left = source->storage == STORED_RAW ? source->bytes : 0;
    source->in_record = false;
}

static bool read_payload(Source *source, unsigned char *bytes, int64_t count)
{
    while (count > 0) {
        if (source->record_left == 0) {
            if (source->storage == STORED_RAW || (source->in_record && read_marker(source) < 0))
                return false;
            source->record_left = read_marker(source);
            source->in_record = true;
        }
        const int64_t part = count < source->record_left ? count : source->record_left;
        if (part < 0 || fread(bytes, 1, (size_t)part, source->file) != (size_t)part)
            return false;
        bytes += part;
        count -= part;
        source->record_left -= part;
    }
    return true;
}

clb_status plot3d_read_binary(Source *source, int real_bytes, int count, double *numbers,
                              clb_error *error)
{
    const int width = real_bytes ? real_bytes : source->integer_bytes;
    unsigned char bytes[BUFFER_BYTES] = {0};
    while (count > 0) {
        const int part = min_int(count, BUFFER_BYTES / width);
        if (!read_payload(source, bytes, (int64_t)part * width))
            return FAIL(error, CLB_BAD_INPUT, "%s: cannot read it to the end. Is it being written?",
                        source->path);
        for (ptrdiff_t k = 0; k < part; k++)
            *numbers++ =
                number_of(bits_of(bytes + k * width, width, source->big_endian), width, real_bytes);
        count -= part;
    }
    return CLB_OK;
}

static void read_leading(Source *source, Survey *survey)
{
    plot3d_rewind_binary(source);
    double number = 0;
    while (survey->leading_count < MOST_LEADING &&
           plot3d_read_binary(source, 0, 1, &number, NULL) == CLB_OK && number >= 1 &&
           number <= INT_MAX)
        survey->leading[survey->leading_count++] = (int)number;
}

/* The length of the record that starts here, or -1 if it is not whole. Moves past it. */
static int64_t skip_record(Source *source)
{
    const int64_t length = read_marker(source);
    if (length < 0 || fseeko(source->file, length, SEEK_CUR) != 0 || read_marker(source) != length)
        return -1;
    return length;
}

static bool starts_with_header_record(Source *source)
{
    /* Wide markers first: the low half of a little-endian one passes for a narrow one. */
    for (int form = 0; form < 4; form++) {
        source->marker_bytes = form < 2 ? 8 : 4;
        source->big_endian = form % 2;
        fseeko(source->file, 0, SEEK_SET);
        const int64_t length = skip_record(source);
        if (length > 0 && length % source->integer_bytes == 0 &&
            length / source->integer_bytes <= 3)
            return true;
    }
    return false;
}

bool plot3d_survey_records(Source *source, Survey *survey, bool *whole)
{
    if (!starts_with_header_record(source))
        return false;
    source->storage = STORED_AS_RECORDS;
    *survey = (Survey){0};
    plot3d_rewind_binary(source);
    *whole = true;
    for (int64_t record = 0; *whole && ftello(source->file) < source->bytes; record++) {
        const int64_t length = skip_record(source);
        *whole = length > 0;
        survey->size += *whole ? length : 0;
        if (record < 2)
            survey->grouped[record] = length / source->integer_bytes;
    }
    read_leading(source, survey);
    return true;
}

void plot3d_survey_raw(Source *source, bool big_endian, Survey *survey)
{
    source->storage = STORED_RAW;
    source->big_endian = big_endian;
    *survey = (Survey){.size = source->bytes};
    read_leading(source, survey);

    /* As reals, small integers would be denormal. Even the smallest grid has four vertices. */
    enum { SAMPLE = 4, LARGEST_IBLANK = 1000 };
    double last[SAMPLE] = {0}, largest = 0;
    plot3d_rewind_binary(source);
    if (fseeko(source->file, (off_t)-SAMPLE * source->integer_bytes, SEEK_END) != 0 ||
        plot3d_read_binary(source, 0, SAMPLE, last, NULL) != CLB_OK)
        return;
    for (int k = 0; k < SAMPLE; k++)
        largest = fmax(largest, fabs(last[k]));
    survey->ends_in_iblank = largest > 0 && largest <= LARGEST_IBLANK;
}
