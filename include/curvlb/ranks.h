/* A mesh and its flow, shared among several processes, or ranks. See docs/mpi.md.
 *
 * Each rank owns some consecutive rows of cells. Every call on a shared mesh or on its solver is
 * collective: all ranks make it, with the same arguments, and get the same answer. A NULL team is
 * one process alone, which owns every row. curvlb_mpi.h makes a team from a communicator. */
#ifndef CURVLB_API_RANKS_H
#define CURVLB_API_RANKS_H

#include "shapes.h"
#include "solver.h"

CLB_BEGIN_API

/* CLB_OR works on the bits of any 8-byte items, and the others on doubles. */
typedef enum { CLB_OR, CLB_SUM, CLB_MAX } clb_combination;

typedef struct {
    int rank, sends; /* it is received unless `sends` */
    void *data;
    int64_t bytes; /* a multiple of 8 */
} clb_message;

/* How ranks reach each other. Calls come from any thread, but one at a time. */
typedef struct {
    void *context;
    int rank, ranks;
    int ranks_here; /* that share this machine's memory */
    void (*combine)(void *context, clb_combination how, void *items, int64_t count);
    void (*broadcast)(void *context, int from, void *data, int64_t bytes);
    /* Item k of `sent` goes to rank k, and item k of `received` comes from it. */
    void (*transpose)(void *context, const int64_t *sent, int64_t *received);
    /* One set is under way at a time, with at most one message to each rank and one from it. */
    void (*start)(void *context, const clb_message *messages, int count);
    int (*finish)(void *context, int waits); /* whether the set is done */
    void (*release)(void *context);
} clb_transport;

/* Takes over the transport, even if it fails. The team must outlive its meshes. */
clb_status clb_team_create(const clb_transport *transport, clb_team **team, clb_error *error);
void clb_team_destroy(clb_team *team);
int clb_team_rank(const clb_team *team);
int clb_team_ranks(const clb_team *team);

/* Gives every rank the status and the message of the first rank that failed. Call it after work
 * that may fail on one rank alone. If one ran out of memory, or left the others in another call,
 * the team is spent: every later call on it fails at once with that message. */
clb_status clb_team_agree(clb_team *team, clb_status status, clb_error *error);
/* These do nothing on a spent team. The broadcast is from rank 0. */
void clb_team_combine(clb_team *team, clb_combination how, void *items, int64_t count);
void clb_team_broadcast(clb_team *team, void *data, int64_t bytes);

typedef struct {
    int64_t messages, bytes;
} clb_traffic;
clb_traffic clb_team_traffic(const clb_team *team); /* the halos that this rank has sent */

/* Like clb_mesh_begin. Fill in the vertices of this rank's own cells, and finish it as usual. */
clb_status clb_mesh_begin_shared(clb_team *team, int blocks, const clb_size *cells, clb_mesh **mesh,
                                 clb_error *error);
/* Takes this rank's share of a mesh that every rank holds whole, and destroys the rest. After a
 * failure *mesh is NULL. */
clb_status clb_mesh_share(clb_team *team, clb_mesh **mesh, clb_error *error);
clb_status clb_mesh_generate_shared(clb_team *team, const clb_shape *shape, clb_mesh **mesh,
                                    clb_cause *cause, clb_error *error);
clb_team *clb_mesh_team(const clb_mesh *mesh);

typedef struct {
    int first, count;
} clb_rows;
clb_rows clb_mesh_own_rows(const clb_mesh *mesh, int block);
int64_t clb_mesh_own_cells(const clb_mesh *mesh);
/* Of a shared 2D mesh, clb_mesh_vertices shows only the vertices of the rank's own cells, and those
 * on the blocks' sides. This fetches any lines of cells_j + 1 vertices. */
clb_status clb_mesh_get_vertices(const clb_mesh *mesh, int block, int first, int lines,
                                 clb_point *vertices, clb_error *error);

/* Like clb_get_all_cells and clb_set_cells, for the rank's own cells. */
clb_status clb_get_own_cells(clb_solver *solver, clb_cell *cells, clb_error *error);
clb_status clb_set_own_cells(clb_solver *solver, const clb_cell *cells, clb_error *error);

/* The cells of a block that a rank solves: count[m] along each index, from first[m], which counts
 * from 0. Returns their number. In 3D a block may be cut along j or k instead of by the mesh's
 * rows. The arrays may be NULL. It is not collective. */
int64_t clb_get_share(const clb_solver *solver, int rank, int block, int first[3], int count[3]);
/* Like clb_get_field, for this rank's share of each block in turn, with k fastest. */
clb_status clb_get_own_field(clb_solver *solver, const char *name, double *values,
                             clb_error *error);

/* Runs `call` on rank 0 alone, as to write a file, and gives every rank its status. Meanwhile the
 * others answer its requests for vertices, fields, forces and clb_check. It must not advance
 * the flow. `solver` may be NULL if it reads only the mesh. */
#define CLB_ON_FIRST_RANK(mesh, solver, error, call)                                               \
    (clb_lead(mesh) ? clb_release(mesh, (call), error) : clb_follow(mesh, solver, error))
int clb_lead(const clb_mesh *mesh);
clb_status clb_release(const clb_mesh *mesh, clb_status status, clb_error *error);
clb_status clb_follow(const clb_mesh *mesh, clb_solver *solver, clb_error *error);

CLB_END_API
#endif
