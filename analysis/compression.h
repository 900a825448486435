/* Whether a flow is still nearly incompressible. */
#ifndef CURVLB_IO_COMPRESSION_H
#define CURVLB_IO_COMPRESSION_H

#include "curvlb.h"

#include <stdbool.h>

typedef struct {
    double density_range; /* the highest less the lowest, over the density at rest */
    bool matters;
} Compression;

clb_status measure_compression(clb_solver *solver, Compression *compression, clb_error *error);

#endif
