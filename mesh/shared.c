/* The public face of a mesh that ranks share. */
#include "mesh/mesh.h"

#include <stdlib.h>
#include <string.h>

clb_team *clb_mesh_team(const clb_mesh *mesh) { return mesh ? mesh->partition.team : NULL; }

clb_rows clb_mesh_own_rows(const clb_mesh *mesh, int block)
{
    if (block < 1 || block > mesh->block_count)
        return (clb_rows){0, 0};
    const Range own = partition_own_rows(&mesh->partition, block - 1);
    return (clb_rows){own.begin, length_of(own)};
}

int64_t clb_mesh_own_cells(const clb_mesh *mesh)
{
    int64_t cells = 0;
    for (int b = 0; b < mesh->block_count; b++)
        cells += box_count(rows_box(&mesh->blocks[b], partition_own_rows(&mesh->partition, b)));
    return cells;
}

/* The joins depend on which parts were named before the mesh was finished, so the whole mesh's
 * replace those that the share found. The whole mesh is left with the share's, to free. */
static void move_topology(clb_mesh *whole, clb_mesh *share)
{
    const clb_mesh was_whole = *whole, was_share = *share;
    *share = was_whole;
    *whole = was_share;
    share->blocks = was_share.blocks, share->partition = was_share.partition;
    whole->blocks = was_whole.blocks, whole->partition = was_whole.partition;
}

/* A 3D mesh keeps its vertices, so only its rows are dealt out. */
static clb_status deal_rows(clb_team *team, clb_mesh *mesh, clb_error *error)
{
    partition_free(&mesh->partition);
    return partition_init(&mesh->partition, team, mesh->blocks, mesh->block_count)
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory to share the mesh.");
}

static clb_status copy_share(clb_team *team, clb_mesh *whole, clb_mesh **mesh, clb_error *error)
{
    if (mesh_is_3d(whole))
        return deal_rows(team, *mesh = whole, error);
    clb_size *sizes = calloc((size_t)whole->block_count, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    for (int b = 0; b < whole->block_count; b++)
        sizes[b] = clb_mesh_size(whole, b + 1);
    const clb_status status =
        clb_mesh_begin_nd(team, clb_mesh_dimensions(whole), whole->block_count, sizes, mesh, error);
    free(sizes);
    TRY(status);
    for (int b = 0; b < whole->block_count; b++) {
        const Range lines = mesh_lines_to_fill(*mesh, b);
        memcpy(vertex_at(&(*mesh)->blocks[b], lines.begin, 0),
               vertex_at(&whole->blocks[b], lines.begin, 0),
               (size_t)length_of(lines) * ((size_t)whole->blocks[b].cells[AXIS_J] + 1) *
                   sizeof(Point));
    }
    TRY(clb_mesh_finish(*mesh, error));
    move_topology(whole, *mesh);
    return CLB_OK;
}

clb_status clb_mesh_share(clb_team *team, clb_mesh **mesh, clb_error *error)
{
    if (!team || clb_mesh_team(*mesh) == team)
        return CLB_OK;
    clb_mesh *whole = *mesh;
    *mesh = NULL;
    clb_status status =
        whole && whole->finished && !clb_mesh_team(whole)
            ? copy_share(team, whole, mesh, error)
            : FAIL(error, CLB_BAD_INPUT, "clb_mesh_share: it needs a whole, finished mesh.");
    if (whole != *mesh)
        clb_mesh_destroy(whole);
    if ((status = team_agree(team, status, error)) != CLB_OK) {
        clb_mesh_destroy(*mesh);
        *mesh = NULL;
    }
    return status;
}

clb_status mesh_hand_out_lines(const clb_mesh *mesh, RankRequest request, Point *vertices,
                               clb_error *error)
{
    Team *team = mesh->partition.team;
    const Block *block = &mesh->blocks[request.block];
    const ptrdiff_t length = block->cells[AXIS_J] + 1;
    const bool led = !vertices || (team && team->leads);
    TRY(team_agree(team, CLB_OK, error));
    for (int k = 0; k < request.rows; k++) {
        const int owner = partition_owner(&mesh->partition, request.block, request.first + k);
        Point *stored = vertex_at(block, request.first + k, 0);
        if (vertices && owner == clb_team_rank(team))
            memcpy(vertices + k * length, stored, (size_t)length * sizeof(Point));
        team_hand_out(team, owner, led, vertices ? vertices + k * length : stored,
                      (size_t)length * sizeof(Point));
    }
    return CLB_OK;
}

clb_status clb_mesh_get_vertices(const clb_mesh *mesh, int block, int first, int lines,
                                 clb_point *vertices, clb_error *error)
{
    const clb_size size = clb_mesh_size(mesh, block);
    if (mesh_is_3d(mesh))
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_mesh_get_vertices would drop z. Call clb_mesh_coordinates.");
    if (!vertices || size.i == 0 || first < 0 || lines < 0 || lines > size.i + 1 - first)
        return FAIL(error, CLB_BAD_INPUT,
                    "%d lines of vertices from line %d do not lie within block %d, or the array "
                    "for them is NULL.",
                    lines, first, block);
    const RankRequest request = {REQUEST_VERTICES, block - 1, first, lines, 0};
    team_announce(mesh->partition.team, request);
    return mesh_hand_out_lines(mesh, request, vertices, error);
}
