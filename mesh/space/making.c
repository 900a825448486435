#include "mesh/space/making.h"

#include "mesh/generators/spacing.h"
#include "mesh/ranges.h"
#include "mesh/spread.h"

#include <stdlib.h>

clb_status mesh_complete(clb_status status, clb_mesh **mesh, clb_error *error)
{
    if (status == CLB_OK)
        return mesh_finish_or_drop(mesh, error);
    clb_mesh_destroy(*mesh);
    *mesh = NULL;
    return status;
}

clb_status mesh_from_map3(const int cells[INDICES], MeshMap3 *map, const void *context,
                          clb_mesh **mesh, clb_error *error)
{
    const clb_size size = {cells[AXIS_I], cells[AXIS_J], cells[AXIS_K]};
    TRY(clb_mesh_begin_nd(NULL, INDICES, 1, &size, mesh, error));
    FOR_BOX (vertex, vertex_box((*mesh)->blocks)) {
        const Vec3 unit = {(double)vertex.at[AXIS_I] / size.i, (double)vertex.at[AXIS_J] / size.j,
                           (double)vertex.at[AXIS_K] / size.k};
        *point_at((*mesh)->blocks, vertex) = map(context, unit);
    }
    return mesh_finish_or_drop(mesh, error);
}

static clb_status copy_names(const clb_mesh *flat, clb_mesh *mesh, clb_error *error)
{
    for (int k = 0; k < flat->part_count; k++) {
        FacePatch patch = flat->part_patches[k];
        patch.cells.end.at[AXIS_K] = mesh->blocks->cells[AXIS_K];
        TRY(mesh_name_faces(mesh, flat->parts[k].name, flat->parts[k].kind, patch, error));
    }
    for (int b = 1; flat->block_names && b <= flat->block_count; b++)
        TRY(clb_mesh_name_block(mesh, b, clb_mesh_block_name(flat, b), error));
    for (int k = 0; k < flat->note_count; k++)
        TRY(clb_mesh_add_note(mesh, flat->notes[k], error));
    return CLB_OK;
}

/* The flat mesh's joins hold at every k, so nothing need be sought. */
static bool copy_topology(const clb_mesh *flat, clb_mesh *mesh)
{
    const int cells_k = mesh->blocks->cells[AXIS_K];
    mesh->joins = calloc((size_t)flat->join_count + 1, sizeof(Join));
    mesh->free_patches =
        calloc((size_t)flat->free_count + 2 * (size_t)flat->block_count, sizeof(FacePatch));
    if (!mesh->joins || !mesh->free_patches)
        return false;
    for (; mesh->join_count < flat->join_count; mesh->join_count++) {
        Join *join = &mesh->joins[mesh->join_count];
        *join = flat->joins[mesh->join_count];
        join->a.cells.end.at[AXIS_K] = join->b.cells.end.at[AXIS_K] = cells_k;
    }
    for (int b = 0, k = 0; b < flat->block_count; b++) {
        for (; k < flat->free_count && flat->free_patches[k].block == b; k++) {
            mesh->free_patches[mesh->free_count] = flat->free_patches[k];
            mesh->free_patches[mesh->free_count++].cells.end.at[AXIS_K] = cells_k;
        }
        for (clb_side side = CLB_KMIN; side <= CLB_KMAX; side++)
            mesh->free_patches[mesh->free_count++] =
                (FacePatch){b, side, side_box(&mesh->blocks[b], side)};
    }
    mesh->mismatch = flat->mismatch;
    return mesh->finished = true;
}

static clb_status fill_extrusion(const clb_mesh *flat, double span, clb_stretch stretch,
                                 clb_mesh *mesh, clb_error *error)
{
    const int cells_k = mesh->blocks->cells[AXIS_K];
    double *lines = malloc(((size_t)cells_k + 1) * sizeof *lines);
    if (!lines)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    stretch_lines(stretch, cells_k, lines);
    for (int b = 0; b < flat->block_count; b++)
        FOR_BOX (vertex, vertex_box(&mesh->blocks[b])) {
            const Point at = *vertex_at(&flat->blocks[b], vertex.at[AXIS_I], vertex.at[AXIS_J]);
            *point_at(&mesh->blocks[b], vertex) =
                (Vec3){at.x, at.y, span * lines[vertex.at[AXIS_K]]};
        }
    free(lines);
    for (int b = 0; b < flat->block_count; b++)
        block_pool_points(&flat->partition, b, &mesh->blocks[b]);
    TRY(copy_names(flat, mesh, error));
    return copy_topology(flat, mesh) ? CLB_OK
                                     : FAIL(error, CLB_NO_MEMORY, "no memory for the joins.");
}

clb_status clb_mesh_extrude(const clb_mesh *flat, double span, int cells_k, clb_stretch stretch,
                            clb_mesh **mesh, clb_error *error)
{
    if (mesh)
        *mesh = NULL;
    if (!flat || !mesh || !flat->finished)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_mesh_extrude: it needs a finished mesh, and a place for the new one.");
    if (mesh_is_3d(flat))
        return FAIL(error, CLB_BAD_INPUT, "span extrudes a 2D mesh, and this one is 3D already.");
    TRY(check_positive("span", span, NULL, error));
    TRY(stretch_check(stretch, AXIS_K, NULL, error));
    clb_size *sizes = calloc((size_t)flat->block_count, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    for (int b = 0; b < flat->block_count; b++)
        sizes[b] =
            (clb_size){flat->blocks[b].cells[AXIS_I], flat->blocks[b].cells[AXIS_J], cells_k};
    const clb_status status =
        clb_mesh_begin_nd(flat->partition.team, INDICES, flat->block_count, sizes, mesh, error);
    free(sizes);
    return mesh_complete(
        team_agree(flat->partition.team,
                   status == CLB_OK ? fill_extrusion(flat, span, stretch, *mesh, error) : status,
                   error),
        mesh, error);
}
