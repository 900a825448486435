/* The part of a checkpoint that says which problem it belongs to: the mesh and the physics. */
#ifndef CURVLB_IO_FINGERPRINT_H
#define CURVLB_IO_FINGERPRINT_H

#include "curvlb.h"
#include "io/checkpoint/store.h"

/* In cell sizes. Not 0, since another machine's sine may put a vertex a few bits away. */
#define SAME_VERTEX 1e-8

void put_fingerprint(Store *store, int version, clb_solver *solver);

/* Names the first thing that differs. The result means nothing if the store has failed. */
clb_status match_fingerprint(Store *store, int version, const clb_mesh *mesh,
                             const clb_setup *setup, clb_error *error);
/* The vertices and the reference length, if the mesh is one block of the same size as `like`. */
clb_status get_mesh(Store *store, int version, const clb_mesh *like, clb_point *vertices,
                    double *length, clb_error *error);
/* Whether the boundaries cover the same faces, which takes a solver to tell. */
clb_status match_coverage(Store *store, int version, clb_solver *solver, clb_error *error);

#endif
