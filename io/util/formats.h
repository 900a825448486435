/* Files that are not what their name says: stand-ins, archives and other programs' meshes. */
#ifndef CURVLB_IO_UTIL_FORMATS_H
#define CURVLB_IO_UTIL_FORMATS_H

#include "curvlb.h"

/* Each gives CLB_BAD_INPUT, with what the file is and what to do. Any other file passes, and so
 * does one that cannot be read, which its reader will report. A pipe is not touched. */

/* What a clone without Git LFS holds in place of a large file. Every reader calls it first. */
clb_status refuse_lfs_pointer(const char *path, clb_error *error);
/* That, and anything else that is known to be no grid that curvlb reads. */
clb_status refuse_foreign_grid(const char *path, clb_error *error);

#endif
