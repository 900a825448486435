/* Short names for measurements in figures. */
#ifndef CURVLB_PERF_LABELS_H
#define CURVLB_PERF_LABELS_H

#include "perf/timing.h"

/* The ways in which jobs differ, as bits. */
enum {
    FACET_MODEL = 1 << 0,
    FACET_GEOMETRY = 1 << 1,
    FACET_PRECISION = 1 << 2,
    FACET_SIZE = 1 << 3,
    FACET_VARIANT = 1 << 4,
    FACET_ISA = 1 << 5,
    FACET_THREADS = 1 << 6,
    FACET_TILE = 1 << 7,
    FACET_DEPTH = 1 << 8,
    FACETS_OF_PROBLEM = FACET_MODEL | FACET_GEOMETRY | FACET_PRECISION,
};

typedef struct {
    char text[192];
} Label;

Label size_label(const int cells[INDICES]); /* as --size takes it */
/* Names those `facets` of the job, such as "rows, f32, fused-soa". */
Label job_label(const Job *job, int facets);
bool jobs_agree(const Job *a, const Job *b, int facets);
int varying_facets(const Measurement *measurements, int count);

/* Whether no earlier measurement agrees with number `index` on those facets. */
bool leads_its_group(const Measurement *measurements, int index, int facets);

#endif
