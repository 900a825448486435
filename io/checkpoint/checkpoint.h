/* Everything needed to continue a run, in one HDF5 file. docs/output.md gives the format. */
#ifndef CURVLB_IO_CHECKPOINT_H
#define CURVLB_IO_CHECKPOINT_H

#include "curvlb_io.h"
#include "io/checkpoint/store.h"

/* Every later release must read these formats. Change them only by adding a version. Version 1 is
 * still written for what it can hold: a march on one block without named parts. */
enum { CHECKPOINT_VERSION = 2 };

typedef struct {
    int version;
    bool multigrid;
    int64_t steps;
    double time, unsteadiness;
    StoredText variant, precision, isa, geometry; /* of the run that wrote it; these may change */
} CheckpointHeader;

/* Needs no solver, so that a bad checkpoint is refused early. Checks the mesh and the settings. */
clb_status read_checkpoint_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                                  CheckpointHeader *header, clb_error *error);

/* Call it after the above, with a solver of the checkpoint's method. After a failure the solver's
 * flow is not to be used. */
clb_status read_checkpoint_state(const char *path, clb_solver *solver, clb_error *error);

#endif
