/* Inside the Plot3D reader: a file as a stream of numbers, and what its header makes of them. */
#ifndef CURVLB_IO_PLOT3D_SOURCE_H
#define CURVLB_IO_PLOT3D_SOURCE_H

#include "base/error.h"
#include "io/util/text.h"

#include <stdio.h>

typedef enum { STORED_AS_TEXT, STORED_AS_RECORDS, STORED_RAW } Storage;

typedef struct {
    FILE *file;
    const char *path;
    int64_t bytes;
    Storage storage;
    bool big_endian;
    int marker_bytes; /* of a Fortran record's length */
    int integer_bytes;
    int64_t record_left;
    bool in_record;
    Encoding encoding;
    int64_t line, repeats_left;
    double repeated;
    bool after_return;
    char carried[104]; /* the start of a number that touched the one before */
} Source;

/* What one pass over the file shows, before its flavour is known. */
enum { MOST_LEADING = 3 * (CLB_MOST_BLOCKS + 1) + 1 };
typedef struct {
    int leading[MOST_LEADING]; /* the positive whole numbers that it starts with */
    int leading_count;
    int64_t size;        /* numbers in a text file, or else bytes without the record markers */
    int64_t spelt_out;   /* numbers in a text file, with a repeated one counted once */
    int64_t grouped[2];  /* numbers on the first two lines, or in the first two records */
    bool ends_in_iblank; /* or so it looks */
} Survey;

typedef struct {
    bool block_count, iblank;
    int rank, blocks;
    int vertices[3]; /* of the first block; the third is 1 in a 2D file */
    double all_vertices;
    int real_bytes; /* 0 in a text file */
} Plot3dHeader;

/* Each finds the source's storage and encoding or byte order, and surveys it. */
clb_status plot3d_survey_text(Source *source, Survey *survey, clb_error *error);
/* False unless the file starts as a Fortran one does. *whole is whether every record is there. */
bool plot3d_survey_records(Source *source, Survey *survey, bool *whole);
void plot3d_survey_raw(Source *source, bool big_endian, Survey *survey);

clb_status plot3d_find_header(Source *source, Plot3dHeader *header, clb_error *error);

/* Both go back to the first number. */
void plot3d_rewind_text(Source *source);
void plot3d_rewind_binary(Source *source);

/* `real_bytes` is 4 or 8, or 0 for integers. */
clb_status plot3d_read_text(Source *source, int count, double *numbers, clb_error *error);
clb_status plot3d_read_binary(Source *source, int real_bytes, int count, double *numbers,
                              clb_error *error);

#endif
