#ifndef CURVLB_BASE_MEMORY_H
#define CURVLB_BASE_MEMORY_H

#include "curvlb.h"

#include <stddef.h>

/* Refuses `bytes` that the machine, the control group or the limits of this process cannot give.
 * `what` is the subject of the message, such as "a mesh of 9 x 9 cells". */
clb_status memory_check(double bytes, const char *what, clb_error *error);
/* The same for `processes` on this machine that each need `bytes`. */
clb_status memory_check_each(double bytes, int processes, const char *what, clb_error *error);
/* The bytes that this process's control groups still allow, or infinity. `root` stands before
 * every path, and is "" outside tests. */
double memory_left_in_cgroups(const char *root);

/* Zeroed and page aligned, on huge pages where possible. The first thread to write a page decides
 * where it lives. NULL on failure. */
void *pages_allocate(size_t bytes);
/* The same, for a block that will be used whole, so that huge pages pay even if it is small. */
void *pages_allocate_dense(size_t bytes);
/* The same, for an array over the whole mesh of which a rank uses only a part. Pages that are never
 * written take no memory. */
void *pages_allocate_sparse(size_t bytes);
/* For a part of them that is sparsely used, where huge pages would take up the gaps too. */
void pages_keep_small(char *start, size_t bytes);
void pages_free(void *pages, size_t bytes);

#endif
