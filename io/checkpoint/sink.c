#include "io/checkpoint/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

struct Sink {
    int descriptor, cause;
    hid_t driver;
};

/* HDF5 tracks the end of the addresses that it has handed out apart from the end of the file. */
typedef struct {
    H5FD_t base;
    Sink *sink;
    haddr_t allocated, written;
} Handle;

static H5FD_t *open_handle(const char *path, unsigned flags, hid_t access, haddr_t most)
{
    (void)path, (void)flags, (void)most;
    Sink *const *sink = H5Pget_driver_info(access);
    Handle *handle = sink ? calloc(1, sizeof *handle) : NULL;
    if (handle)
        handle->sink = *sink;
    return (H5FD_t *)handle;
}

static herr_t close_handle(H5FD_t *file)
{
    free(file);
    return 0;
}

/* Those of the default driver that decide where things go in the file. */
static herr_t list_features(const H5FD_t *file, unsigned long *features)
{
    (void)file;
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA |
                H5FD_FEAT_DATA_SIEVE | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const Handle *)file)->allocated;
}

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t end)
{
    (void)type;
    ((Handle *)file)->allocated = end;
    return 0;
}

static haddr_t get_written(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const Handle *)file)->written;
}

/* Beyond its end, a file reads as zeros. */
static herr_t read_bytes(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                         void *bytes)
{
    (void)type, (void)transfer;
    Sink *sink = ((Handle *)file)->sink;
    size_t done = 0;
    for (ssize_t moved = -1; done < size && moved != 0 && !sink->cause;) {
        moved = pread(sink->descriptor, (char *)bytes + done, size - done, (off_t)(start + done));
        if (moved >= 0)
            done += (size_t)moved;
        else if (errno != EINTR)
            sink->cause = errno;
    }
    memset((char *)bytes + done, 0, size - done);
    return 0;
}

static herr_t write_bytes(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                          const void *bytes)
{
    (void)type, (void)transfer;
    Handle *handle = (Handle *)file;
    Sink *sink = handle->sink;
    for (size_t done = 0; done < size && !sink->cause;) {
        const ssize_t moved = pwrite(sink->descriptor, (const char *)bytes + done, size - done,
                                     (off_t)(start + done));
        if (moved > 0)
            done += (size_t)moved;
        else if (moved == 0 || errno != EINTR)
            sink->cause = moved == 0 ? EIO : errno;
    }
    if (start + size > handle->written)
        handle->written = start + size;
    return 0;
}

static herr_t trim(H5FD_t *file, hid_t transfer, hbool_t closing)
{
    (void)transfer, (void)closing;
    Handle *handle = (Handle *)file;
    Sink *sink = handle->sink;
    if (!sink->cause && handle->written != handle->allocated &&
        ftruncate(sink->descriptor, (off_t)handle->allocated) != 0)
        sink->cause = errno;
    handle->written = handle->allocated;
    return 0;
}

static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
    .version = H5FD_CLASS_VERSION,
    .value = H5_VFD_RESERVED + 203, /* among those that HDF5 leaves for unregistered drivers */
#endif
    .name = "curvlb",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_STRONG, /* nothing may outlive the sink */
    .fapl_size = sizeof(Sink *),
    .open = open_handle,
    .close = close_handle,
    .query = list_features,
    .get_eoa = get_allocated,
    .set_eoa = set_allocated,
    .get_eof = get_written,
    .read = read_bytes,
    .write = write_bytes,
    .truncate = trim,
    .fl_map = H5FD_FLMAP_DICHOTOMY,
};

Sink *sink_open(const char *path, int64_t access)
{
    Sink *sink = malloc(sizeof *sink);
    if (!sink)
        return NULL;
    *sink = (Sink){.descriptor = open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666),
                   .driver = -1};
    if (sink->descriptor < 0)
        sink->cause = errno;
    else if ((sink->driver = H5FDregister(&driver)) < 0 ||
             H5Pset_driver(access, sink->driver, (const void *)&sink) < 0)
        sink->cause = EIO;
    if (!sink->cause)
        return sink;
    errno = sink_close(sink);
    return NULL;
}

int sink_failure(const Sink *sink) { return sink->cause; }

int sink_close(Sink *sink)
{
    if (sink->driver >= 0)
        H5FDunregister(sink->driver);
    /* NFS may report a full disk only now. */
    if (sink->descriptor >= 0 && close(sink->descriptor) != 0 && !sink->cause)
        sink->cause = errno;
    const int cause = sink->cause;
    free(sink);
    return cause;
}
