/* A new file for HDF5 to write, whose failures HDF5 never sees.
 *
 * HDF5 cannot close a file that it cannot write, as on a full disk. It then keeps a dead handle, on
 * which its exit handler crashes the host program. So this file driver notes the first failure for
 * the caller, and tells HDF5 that all is well. It takes no locks, which cluster file systems often
 * refuse. The file is an ordinary one, which the default driver reads. */
#ifndef CURVLB_IO_SINK_H
#define CURVLB_IO_SINK_H

#include <stdint.h>

typedef struct Sink Sink;

/* Creates the file, and makes the file access properties `access` write to it. NULL with errno set
 * on failure. */
Sink *sink_open(const char *path, int64_t access);
/* errno at the first failure, or 0. */
int sink_failure(const Sink *sink);
/* After HDF5 has closed the file and `access`. Returns what sink_failure would. */
int sink_close(Sink *sink);

#endif
