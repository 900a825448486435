/* Everything needed to continue a run, in one HDF5 file. docs/output.md gives the format. */
#ifndef CURVLB_IO_CHECKPOINT_H
#define CURVLB_IO_CHECKPOINT_H

#include "curvlb_io.h"
#include "io/checkpoint/store.h"

/* Every later release must read these formats. Change them only by adding a version. A file gets
 * the first version that can hold it: 1 for a march on one block without named parts, and 3 only
 * in 3D or under gravity, whose hydrostatic pressure is in the state of the earlier two. */
enum { CHECKPOINT_VERSION = 3 };

typedef struct {
    int version;
    StoredText method;
    int64_t steps;
    double time, dt, unsteadiness;
    StoredText variant, precision, isa, geometry; /* of the run that wrote it; these may change */
} CheckpointHeader;

/* Needs no solver, so that a bad checkpoint is refused early. Checks the mesh and the settings. */
clb_status read_checkpoint_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                                  CheckpointHeader *header, clb_error *error);

/* Call it after the above, with a solver of the checkpoint's method. After a failure the solver's
 * flow is not to be used. */
clb_status read_checkpoint_state(const char *path, clb_solver *solver, clb_error *error);
/* The stored vertices and reference length, if the mesh is one block of the same size as `like`. */
clb_status read_checkpoint_mesh(const char *path, const clb_mesh *like, clb_point *vertices,
                                double *length, clb_error *error);

#endif
