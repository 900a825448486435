/* The part of a checkpoint that says which problem it belongs to: the mesh and the physics. */
#ifndef CURVLB_IO_FINGERPRINT_H
#define CURVLB_IO_FINGERPRINT_H

#include "io/checkpoint/store.h"
#include "solver/setup.h"

/* In cell sizes. Not 0, since another machine's sine may put a vertex a few bits away. */
#define SAME_VERTEX 1e-8

void put_fingerprint(Store *store, const clb_mesh *mesh, const clb_setup *setup);

/* Names the first thing that differs. The result means nothing if the store has failed. */
clb_status match_fingerprint(Store *store, const clb_mesh *mesh, const clb_setup *setup,
                             clb_error *error);

#endif
