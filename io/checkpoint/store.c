#include "io/checkpoint/store.h"

#include <endian.h>
#include <errno.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

void store_fail(Store *store, int cause)
{
    if (!store->failed)
        store->cause = cause;
    store->failed = true;
}

/* Passes on an HDF5 call's result, which is negative if it failed. */
static hid_t checked(Store *store, hid_t result)
{
    if (store->sink && sink_failure(store->sink))
        store_fail(store, sink_failure(store->sink));
    if (result < 0)
        store_fail(store, errno);
    return result;
}

/* Without time stamps, equal contents make equal files. */
static hid_t timeless(hid_t kind)
{
    const hid_t properties = H5Pcreate(kind);
    H5Pset_obj_track_times(properties, false);
    return properties;
}

Store store_create(const char *path)
{
    Store store = {.file = -1, .host_handler = hdf5_silence()};
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), creation = timeless(H5P_FILE_CREATE);
    errno = 0;
    /* The oldest layout in which HDF5 checksums its own structures, attributes included. */
    checked(&store, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    if ((store.sink = sink_open(path, access)))
        store.file = checked(&store, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    else
        store_fail(&store, errno);
    H5Pclose(creation);
    H5Pclose(access);
    return store;
}

Store store_open(const char *path)
{
    Store store = {.host_handler = hdf5_silence()};
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true); /* cluster file systems often refuse locks */
#endif
    errno = 0;
    store.file = checked(&store, H5Fopen(path, H5F_ACC_RDONLY, access));
    H5Pclose(access);
    return store;
}

bool store_close(Store *store)
{
    if (store->file >= 0)
        checked(store, H5Fclose(store->file));
    const int unwritten = store->sink ? sink_close(store->sink) : 0;
    if (unwritten)
        store_fail(store, unwritten);
    hdf5_restore(&store->host_handler);
    errno = store->cause;
    return !store->failed;
}

void store_put_group(Store *store, const char *group)
{
    if (store->failed)
        return;
    const hid_t creation = timeless(H5P_GROUP_CREATE);
    const hid_t made = H5Gcreate2(store->file, group, H5P_DEFAULT, creation, H5P_DEFAULT);
    checked(store, H5Gclose(checked(store, made)));
    H5Pclose(creation);
}

static void put_value(Store *store, const char *group, const char *name, hid_t stored_type,
                      hid_t type, const void *value)
{
    if (store->failed)
        return;
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate_by_name(store->file, group, name, stored_type, space,
                                              H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    checked(store, H5Awrite(checked(store, attribute), type, value));
    checked(store, H5Aclose(attribute));
    H5Sclose(space);
}

static void get_value(Store *store, const char *group, const char *name, hid_t type, void *value)
{
    if (store->failed)
        return;
    const hid_t attribute = H5Aopen_by_name(store->file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(checked(store, attribute));
    checked(store, H5Sget_simple_extent_npoints(space) == 1 ? H5Aread(attribute, type, value) : -1);
    H5Sclose(space);
    H5Aclose(attribute);
}

static hid_t text_type(void)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, sizeof(StoredText));
    return type;
}

void store_put_number(Store *store, const char *group, const char *name, double number)
{
    put_value(store, group, name, H5T_IEEE_F64LE, H5T_NATIVE_DOUBLE, &number);
}

void store_put_integer(Store *store, const char *group, const char *name, int64_t integer)
{
    put_value(store, group, name, H5T_STD_I64LE, H5T_NATIVE_INT64, &integer);
}

void store_put_text(Store *store, const char *group, const char *name, const char *text)
{
    StoredText padded = {""};
    snprintf(padded.text, sizeof padded.text, "%s", text);
    const hid_t type = text_type();
    put_value(store, group, name, type, type, padded.text);
    H5Tclose(type);
}

bool store_has(Store *store, const char *group, const char *name)
{
    return !store->failed && H5Aexists_by_name(store->file, group, name, H5P_DEFAULT) > 0;
}

double store_number(Store *store, const char *group, const char *name)
{
    double number = 0;
    get_value(store, group, name, H5T_NATIVE_DOUBLE, &number);
    return number;
}

int64_t store_integer(Store *store, const char *group, const char *name)
{
    int64_t integer = 0;
    get_value(store, group, name, H5T_NATIVE_INT64, &integer);
    return integer;
}

StoredText store_text(Store *store, const char *group, const char *name)
{
    StoredText stored = {""};
    const hid_t type = text_type();
    get_value(store, group, name, type, stored.text);
    H5Tclose(type);
    stored.text[sizeof stored.text - 1] = '\0';
    return stored;
}

static hid_t space_of(const StoredArray *array, size_t rows)
{
    const hsize_t shape[MOST_RANK] = {rows, array->shape[1], array->shape[2]};
    return H5Screate_simple(array->rank, shape, NULL);
}

void store_begin_put(Store *store, StoredArray *array)
{
    array->writing = true;
    array->dataset = -1;
    if (store->failed)
        return;
    const hid_t space = space_of(array, array->shape[0]), creation = timeless(H5P_DATASET_CREATE);
    array->dataset = checked(store, H5Dcreate2(store->file, array->name, H5T_IEEE_F64LE, space,
                                               H5P_DEFAULT, creation, H5P_DEFAULT));
    H5Pclose(creation);
    H5Sclose(space);
}

void store_begin_get(Store *store, StoredArray *array)
{
    array->dataset = -1;
    if (store->failed)
        return;
    array->dataset = checked(store, H5Dopen2(store->file, array->name, H5P_DEFAULT));
    const hid_t stored = H5Dget_space(array->dataset), wanted = space_of(array, array->shape[0]);
    checked(store, H5Sextent_equal(stored, wanted) > 0 ? 0 : -1);
    H5Sclose(stored);
    H5Sclose(wanted);
}

static uint32_t checksum_after(uint32_t checksum, const double *values, size_t count)
{
    enum { BATCH = 512 };
    for (size_t first = 0; first < count; first += BATCH) {
        uint64_t words[BATCH];
        const size_t taken = count - first < BATCH ? count - first : BATCH;
        memcpy(words, values + first, taken * sizeof *words);
        for (size_t k = 0; k < taken; k++)
            words[k] = htole64(words[k]);
        checksum = (uint32_t)crc32_z(checksum, (const Bytef *)words, taken * sizeof *words);
    }
    return checksum;
}

static void move_rows(Store *store, StoredArray *array, size_t rows, double *values)
{
    if (store->failed)
        return;
    const hsize_t start[MOST_RANK] = {array->rows_done};
    const hsize_t count[MOST_RANK] = {rows, array->shape[1], array->shape[2]};
    const hid_t block = space_of(array, rows), whole = space_of(array, array->shape[0]);
    checked(store, H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL));
    const hid_t dataset = array->dataset, type = H5T_NATIVE_DOUBLE;
    checked(store, array->writing ? H5Dwrite(dataset, type, block, whole, H5P_DEFAULT, values)
                                  : H5Dread(dataset, type, block, whole, H5P_DEFAULT, values));
    if (!store->failed)
        array->checksum =
            checksum_after(array->checksum, values, (size_t)H5Sget_simple_extent_npoints(block));
    array->rows_done += rows;
    H5Sclose(block);
    H5Sclose(whole);
}

void store_put_rows(Store *store, StoredArray *array, size_t rows, const double *values)
{
    move_rows(store, array, rows, (double *)values);
}

void store_get_rows(Store *store, StoredArray *array, size_t rows, double *values)
{
    move_rows(store, array, rows, values);
}

void store_end(Store *store, StoredArray *array)
{
    if (array->writing)
        store_put_integer(store, array->name, "crc32", array->checksum);
    else if (store_integer(store, array->name, "crc32") != array->checksum)
        checked(store, -1);
    if (array->dataset >= 0)
        checked(store, H5Dclose(array->dataset));
}
