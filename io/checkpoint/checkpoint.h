/* Everything needed to continue a run, in one HDF5 file. docs/output.md gives the format. */
#ifndef CURVLB_IO_CHECKPOINT_H
#define CURVLB_IO_CHECKPOINT_H

#include "io/checkpoint/store.h"
#include "solver/setup.h"

/* Every later release must read this format. Change it only by adding a version. */
enum { CHECKPOINT_VERSION = 1 };

typedef struct {
    int64_t steps;
    double time, unsteadiness;
    StoredText variant, precision, isa, geometry; /* of the run that wrote it; these may change */
} CheckpointHeader;

/* Refuses a diverged flow. On any failure the earlier file stays. `unsteadiness` is the last
 * distance from clb_unsteadiness. */
clb_status write_checkpoint(const char *path, clb_solver *solver, const clb_setup *setup,
                            double unsteadiness, clb_error *error);

/* Needs no solver, so that a bad checkpoint is refused early. Checks the mesh and the settings. */
clb_status read_checkpoint_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                                  CheckpointHeader *header, clb_error *error);

/* Call it after the above. After a failure the solver's flow is not to be used. */
clb_status read_checkpoint_state(const char *path, clb_solver *solver, clb_error *error);

#endif
