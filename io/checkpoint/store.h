/* An HDF5 file of named values and checksummed arrays. After one call fails the rest do nothing, so
 * a caller checks once. Groups are named by their paths, such as "/". */
#ifndef CURVLB_IO_STORE_H
#define CURVLB_IO_STORE_H

#include "io/checkpoint/sink.h"
#include "io/util/hdf5_errors.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t file;
    Sink *sink; /* if it is being written */
    Hdf5Handler host_handler;
    bool failed;
    int cause; /* errno at the first failure */
} Store;

/* Close it even if this fails: until then, HDF5 is silent on the calling thread. */
Store store_create(const char *path);
Store store_open(const char *path);
/* Notes a failure of the caller's own, whose errno is `cause`. */
void store_fail(Store *store, int cause);
/* Whether every call worked. If not, sets errno. */
bool store_close(Store *store);

typedef struct {
    char text[64];
} StoredText;

void store_put_group(Store *store, const char *group);
void store_put_number(Store *store, const char *group, const char *name, double number);
void store_put_integer(Store *store, const char *group, const char *name, int64_t integer);
void store_put_text(Store *store, const char *group, const char *name, const char *text);
bool store_has(Store *store, const char *group, const char *name);
double store_number(Store *store, const char *group, const char *name);
int64_t store_integer(Store *store, const char *group, const char *name);
StoredText store_text(Store *store, const char *group, const char *name);

enum { MOST_RANK = 3 };

/* An array of doubles. Fill in the first three fields, begin it, put or get all its rows in order,
 * and end it. */
typedef struct {
    const char *name;
    int rank;
    size_t shape[MOST_RANK];

    bool writing;
    int64_t dataset;
    size_t rows_done;
    uint32_t checksum;
} StoredArray;

void store_begin_put(Store *store, StoredArray *array);
void store_put_rows(Store *store, StoredArray *array, size_t rows, const double *values);
/* Fails unless the stored shape is the same. */
void store_begin_get(Store *store, StoredArray *array);
void store_get_rows(Store *store, StoredArray *array, size_t rows, double *values);
/* Writes or checks the CRC-32 of the values' little-endian bytes. */
void store_end(Store *store, StoredArray *array);

#endif
