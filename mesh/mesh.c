#include "mesh/mesh.h"

#include "base/error.h"
#include "base/memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const side_names[MOST_SIDES] = {"imin", "imax", "jmin", "jmax", "kmin", "kmax"};

const char *clb_side_name(clb_side side)
{
    return (unsigned)side < MOST_SIDES ? side_names[side] : "?";
}

static clb_status check_sizes(const Team *team, bool is_3d, int blocks, const clb_size *cells,
                              clb_error *error)
{
    if (blocks < 1 || blocks > CLB_MOST_BLOCKS)
        return FAIL(error, CLB_BAD_INPUT, "%d blocks are not possible: a mesh has 1 to %d.", blocks,
                    CLB_MOST_BLOCKS);
    char what[96];
    double bytes = 0, faces = 0;
    for (int b = 0; b < blocks; b++) {
        const int i = cells[b].i, j = cells[b].j, k = is_3d ? cells[b].k : 1;
        const char *noun = blocks == 1 ? "mesh" : "block";
        if (is_3d)
            snprintf(what, sizeof what, "a %s of %d x %d x %d cells", noun, i, j, k);
        else
            snprintf(what, sizeof what, "a %s of %d x %d cells", noun, i, j);
        if (min_int(min_int(i, j), k) < 1 || max_int(max_int(i, j), k) > MOST_CELLS_PER_AXIS)
            return FAIL(error, CLB_BAD_INPUT, "%s is not possible: each way needs 1 to %d cells.",
                        what, MOST_CELLS_PER_AXIS);
        bytes += (i + 1.0) * (j + 1.0) * (is_3d ? (k + 1.0) * sizeof(Vec3) : sizeof(Point));
        faces += is_3d ? 2 * ((double)i * j + (double)j * k + (double)k * i) : 0;
    }
    if (blocks > 1)
        snprintf(what, sizeof what, "a mesh of %d blocks", blocks);
    const double bytes_to_join_a_face = 80;
    TRY(memory_check(bytes / (is_3d ? 1 : clb_team_ranks(team)) + bytes_to_join_a_face * faces,
                     what, error));
    return faces <= INT_MAX
               ? CLB_OK
               : FAIL(error, CLB_BAD_INPUT,
                      "%s is not possible: its sides may have %d faces in all.", what, INT_MAX);
}

clb_status clb_mesh_begin_nd(clb_team *team, int dimensions, int blocks, const clb_size *cells,
                             clb_mesh **mesh, clb_error *error)
{
    if (!cells || !mesh)
        return FAIL(error, CLB_BAD_INPUT, "clb_mesh_begin: cells and mesh must not be NULL.");
    *mesh = NULL;
    const bool is_3d = dimensions == INDICES;
    if (dimensions != AXES && !is_3d)
        return FAIL(error, CLB_BAD_INPUT, "a mesh of %d dimensions is not possible: give 2 or 3.",
                    dimensions);
    TRY(check_sizes(team, is_3d, blocks, cells, error));
    clb_mesh *made = calloc(1, sizeof *made);
    bool whole = made && (made->blocks = calloc((size_t)blocks, sizeof(Block)));
    for (int b = 0; whole && b < blocks; b++)
        made->blocks[made->block_count++] =
            is_3d ? space_block(cells[b].i, cells[b].j, cells[b].k, NULL)
                  : plane_block(cells[b].i, cells[b].j, NULL);
    whole = whole && partition_init(&made->partition, team, made->blocks, blocks);
    for (int b = 0; whole && b < blocks; b++)
        whole = vertices_allocate(&made->blocks[b], team);
    if (!whole) {
        clb_mesh_destroy(made);
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    }
    *mesh = made;
    return CLB_OK;
}

clb_status clb_mesh_begin_shared(clb_team *team, int blocks, const clb_size *cells, clb_mesh **mesh,
                                 clb_error *error)
{
    return clb_mesh_begin_nd(team, 2, blocks, cells, mesh, error);
}

clb_status clb_mesh_begin(int blocks, const clb_size *cells, clb_mesh **mesh, clb_error *error)
{
    return clb_mesh_begin_nd(NULL, 2, blocks, cells, mesh, error);
}

clb_status mesh_allocate(int cells_i, int cells_j, clb_mesh **mesh, clb_error *error)
{
    return clb_mesh_begin(1, &(clb_size){cells_i, cells_j, 0}, mesh, error);
}

void clb_mesh_prefer_unbounded(clb_mesh *mesh) { mesh->prefers_unbounded = true; }

void clb_mesh_destroy(clb_mesh *mesh)
{
    if (!mesh)
        return;
    for (int b = 0; b < mesh->block_count; b++)
        vertices_free(&mesh->blocks[b], mesh->partition.team);
    partition_free(&mesh->partition);
    for (int k = 0; k < mesh->part_count; k++)
        free((char *)mesh->parts[k].name); /* which holds the kind too */
    for (int k = 0; k < mesh->note_count; k++)
        free(mesh->notes[k]);
    free(mesh->notes);
    free(mesh->block_names);
    free(mesh->blocks);
    free(mesh->joins);
    free(mesh->public_joins);
    free(mesh->free_ranges);
    free(mesh->free_patches);
    free(mesh->parts);
    free(mesh->part_patches);
    free(mesh);
}

static bool has_block(const clb_mesh *mesh, int block)
{
    return block >= 1 && block <= mesh->block_count;
}

int clb_mesh_dimensions(const clb_mesh *mesh) { return mesh ? axes_of(mesh->blocks) : 0; }
int clb_mesh_blocks(const clb_mesh *mesh) { return mesh->block_count; }

clb_size clb_mesh_size(const clb_mesh *mesh, int block)
{
    if (!has_block(mesh, block))
        return (clb_size){0, 0, 0};
    const int *cells = mesh->blocks[block - 1].cells;
    return (clb_size){cells[AXIS_I], cells[AXIS_J], cells[AXIS_K]};
}

int64_t clb_mesh_cells(const clb_mesh *mesh)
{
    int64_t cells = 0;
    for (int b = 0; b < mesh->block_count; b++)
        cells += cells_in(&mesh->blocks[b]);
    return cells;
}

double *clb_mesh_coordinates(const clb_mesh *mesh, int block)
{
    if (!has_block(mesh, block))
        return NULL;
    const Block *held = &mesh->blocks[block - 1];
    return held->is_3d ? (double *)held->points : (double *)held->vertices;
}

const clb_point *clb_mesh_vertices(const clb_mesh *mesh, int block)
{
    return has_block(mesh, block) ? mesh->blocks[block - 1].vertices : NULL;
}

clb_point *clb_mesh_vertices_to_fill(clb_mesh *mesh, int block)
{
    return !mesh->finished && has_block(mesh, block) ? mesh->blocks[block - 1].vertices : NULL;
}

int clb_mesh_joins(const clb_mesh *mesh, const clb_join **joins)
{
    *joins = mesh->public_joins;
    return mesh_is_3d(mesh) ? 0 : mesh->join_count;
}

int clb_mesh_free_ranges(const clb_mesh *mesh, const clb_range **ranges)
{
    *ranges = mesh->free_ranges;
    return mesh_is_3d(mesh) ? 0 : mesh->free_count;
}

const char *clb_mesh_block_name(const clb_mesh *mesh, int block)
{
    return has_block(mesh, block) && mesh->block_names ? mesh->block_names[block - 1].text : "";
}

clb_status clb_mesh_name_block(clb_mesh *mesh, int block, const char *name, clb_error *error)
{
    if (!has_block(mesh, block))
        return FAIL(error, CLB_BAD_INPUT, "there is no block %d: the mesh has blocks 1 to %d.",
                    block, mesh->block_count);
    if (!name || strlen(name) >= CLB_NAME_BYTES)
        return FAIL(error, CLB_BAD_INPUT, "a block needs a name of at most %d bytes.",
                    CLB_NAME_BYTES - 1);
    if (!mesh->block_names &&
        !(mesh->block_names = calloc((size_t)mesh->block_count, sizeof(clb_text))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the blocks' names.");
    memcpy(mesh->block_names[block - 1].text, name, strlen(name) + 1);
    return CLB_OK;
}

int clb_mesh_notes(const clb_mesh *mesh, const char *const **notes)
{
    *notes = (const char *const *)mesh->notes;
    return mesh->note_count;
}

clb_status clb_mesh_add_note(clb_mesh *mesh, const char *note, clb_error *error)
{
    if (!note)
        return FAIL(error, CLB_BAD_INPUT, "clb_mesh_add_note: the note must not be NULL.");
    char **notes = realloc(mesh->notes, ((size_t)mesh->note_count + 1) * sizeof *notes);
    mesh->notes = notes ? notes : mesh->notes;
    if (!notes || !(notes[mesh->note_count] = strdup(note)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for a note.");
    mesh->note_count++;
    return CLB_OK;
}
