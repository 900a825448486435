/* HDF5 prints its errors through a handler that belongs to the host program, and the CGNS library
 * replaces that handler when it opens a file.
 *
 * `SILENCE_HDF5;` turns the handler off until the end of the enclosing block, and then puts the
 * host's back. Every use of HDF5 or CGNS lies within one, or between the two calls below. */
#ifndef CURVLB_IO_UTIL_HDF5_ERRORS_H
#define CURVLB_IO_UTIL_HDF5_ERRORS_H

#include <stdbool.h>
#include <stdint.h>

/* The host may have set it by either of HDF5's two APIs. */
typedef struct {
    bool is_old;
    int (*old)(void *context);
    int (*current)(int64_t stack, void *context);
    void *context;
} Hdf5Handler;

Hdf5Handler hdf5_silence(void);
void hdf5_restore(const Hdf5Handler *host);

#define SILENCE_HDF5                                                                               \
    __attribute__((cleanup(hdf5_restore), unused)) const Hdf5Handler host_handler = hdf5_silence()

#endif
