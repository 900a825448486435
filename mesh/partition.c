#include "mesh/partition.h"

#include "base/memory.h"

#include <stdlib.h>

bool partition_init(Partition *partition, Team *team, const Block *blocks, int count)
{
    const int ranks = clb_team_ranks(team);
    *partition = (Partition){team, calloc((size_t)count + 1, sizeof(ptrdiff_t)),
                             calloc((size_t)ranks + 1, sizeof(ptrdiff_t))};
    if (!partition->first_row || !partition->cuts)
        return false;
    double cells = 0, passed = 0;
    for (int b = 0; b < count; b++) {
        partition->first_row[b + 1] = partition->first_row[b] + blocks[b].cells[AXIS_I];
        cells += (double)cells_in(&blocks[b]);
    }
    for (int rank = 1, b = 0; rank < ranks; rank++) {
        const double due = cells * rank / ranks;
        while (b + 1 < count && passed + (double)cells_in(&blocks[b]) <= due)
            passed += (double)cells_in(&blocks[b++]);
        partition->cuts[rank] =
            partition->first_row[b] + lround((due - passed) / cells_in_row(&blocks[b]));
    }
    partition->cuts[ranks] = partition->first_row[count];
    return true;
}

void partition_free(Partition *partition)
{
    free(partition->first_row);
    free(partition->cuts);
    *partition = (Partition){0};
}

static int row_in_block(const Partition *partition, int block, ptrdiff_t row)
{
    const ptrdiff_t first = partition->first_row[block], end = partition->first_row[block + 1];
    return (int)((row < first ? first : row > end ? end : row) - first);
}

Range partition_rows_of(const Partition *partition, int rank, int block)
{
    const ptrdiff_t *cuts = partition->cuts + rank;
    return (Range){row_in_block(partition, block, cuts[0]),
                   row_in_block(partition, block, cuts[1])};
}

Range partition_own_rows(const Partition *partition, int block)
{
    return partition_rows_of(partition, clb_team_rank(partition->team), block);
}

int partition_owner(const Partition *partition, int block, int i)
{
    const ptrdiff_t *first_row = partition->first_row + block;
    const ptrdiff_t row = first_row[0] + i - (first_row[0] + i == first_row[1]);
    int low = 0;
    for (int high = clb_team_ranks(partition->team); high - low > 1;) {
        const int middle = (low + high) / 2;
        *(partition->cuts[middle] <= row ? &low : &high) = middle;
    }
    return low;
}

HeldRuns held_runs(const int size[AXES], Range own, int i, int depth)
{
    const int columns = size[AXIS_J];
    const bool is_near_own = length_of(own) > 0 && i >= own.begin - depth && i < own.end + depth;
    if (is_near_own || i < depth || i >= size[AXIS_I] - depth || columns <= 2 * depth)
        return (HeldRuns){{{0, columns}, {0, 0}}};
    return (HeldRuns){{{0, depth}, {columns - depth, columns}}};
}

static size_t vertex_bytes(const Block *block)
{
    return (size_t)box_count(vertex_box(block)) * (block->is_3d ? sizeof(Vec3) : sizeof(Point));
}

static bool is_sparse(const Block *block, const Team *team)
{
    const size_t worth_a_mapping = 1 << 18;
    return team && !block->is_3d && vertex_bytes(block) >= worth_a_mapping;
}

bool vertices_allocate(Block *block, const Team *team)
{
    void *memory = is_sparse(block, team) ? pages_allocate_sparse(vertex_bytes(block))
                                          : calloc(vertex_bytes(block), 1);
    if (block->is_3d)
        block->points = memory;
    else
        block->vertices = memory;
    return memory;
}

void vertices_free(Block *block, const Team *team)
{
    void *memory = block->is_3d ? (void *)block->points : (void *)block->vertices;
    if (is_sparse(block, team))
        pages_free(memory, vertex_bytes(block));
    else
        free(memory);
    block->vertices = NULL;
    block->points = NULL;
}
