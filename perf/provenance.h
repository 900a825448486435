/* Where and when a measurement was made, so that files from several places can be compared. */
#ifndef CURVLB_PERF_PROVENANCE_H
#define CURVLB_PERF_PROVENANCE_H

#include "io/util/table.h"

/* The CPPFLAGS, CFLAGS and TUNED_CFLAGS of this build. mk/perf.mk writes it. */
extern const char build_flags[];

/* Adds compiler, flags, version and cpu to the last row. */
void add_build(Table *table);
/* The same, and the date in UTC. */
void add_provenance(Table *table);

#endif
