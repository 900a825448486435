/* Who owns which rows. The rows of all blocks are taken in order, and each rank gets a run of them.
 */
#ifndef CURVLB_MESH_PARTITION_H
#define CURVLB_MESH_PARTITION_H

#include "base/block.h"
#include "base/ranks/team.h"

typedef struct {
    Team *team;
    ptrdiff_t *first_row; /* of each block, and one more */
    ptrdiff_t *cuts;      /* the first row of each rank, and one more */
} Partition;

/* With about as many cells for each rank. False if memory runs out; free it even then. */
bool partition_init(Partition *partition, Team *team, const Block *blocks, int count);
void partition_free(Partition *partition);

Range partition_rows_of(const Partition *partition, int rank, int block);
Range partition_own_rows(const Partition *partition, int block);
/* The last line of vertices goes with the last row. */
int partition_owner(const Partition *partition, int block, int i);

/* Besides its own, a rank holds this many lines of vertices on either side of them, and as many
 * along every side of every block. So whatever concerns only the boundaries needs no messages. */
enum { HELD_LINES = 16 };

/* Of line `i` in an array of `size` items: the runs that lie within `depth` of the array's edges or
 * of the lines `own`. The second is empty if the first is the whole line. */
typedef struct {
    Range runs[2];
} HeldRuns;
HeldRuns held_runs(const int size[AXES], Range own, int i, int depth);

/* Zeroed. False if memory runs out. */
bool vertices_allocate(Block *block, const Team *team);
void vertices_free(Block *block, const Team *team);

#endif
