/* Makes a mesh ready to use: checks its vertices, and finds its joins. */
#include "base/error.h"
#include "mesh/joins/joins.h"
#include "mesh/space/joins3.h"
#include "mesh/spread.h"

static clb_status check_vertices(const clb_mesh *mesh, clb_error *error)
{
    for (int b = 0; b < mesh->block_count; b++) {
        const Block *block = &mesh->blocks[b];
        const Range lines = mesh_lines_to_fill(mesh, b);
        for (int i = lines.begin; i < lines.end; i++)
            for (int j = 0; j <= block->cells[AXIS_J]; j++) {
                const Point at = *vertex_at(block, i, j);
                if (!isfinite(at.x) || !isfinite(at.y))
                    return FAIL(error, CLB_BAD_INPUT,
                                "vertex (%d, %d) of block %d is at (%g, %g): not a finite point.",
                                i, j, b + 1, at.x, at.y);
            }
    }
    return CLB_OK;
}

static clb_status check_points(const clb_mesh *mesh, clb_error *error)
{
    for (int b = 0; b < mesh->block_count; b++)
        FOR_BOX (vertex, vertex_box(&mesh->blocks[b])) {
            const Vec3 at = *point_at(&mesh->blocks[b], vertex);
            if (!isfinite(at.x) || !isfinite(at.y) || !isfinite(at.z))
                return FAIL(
                    error, CLB_BAD_INPUT,
                    "vertex (%d, %d, %d) of block %d is at (%g, %g, %g): not a finite point.",
                    vertex.at[AXIS_I], vertex.at[AXIS_J], vertex.at[AXIS_K], b + 1, at.x, at.y,
                    at.z);
        }
    return CLB_OK;
}

static clb_status spread_vertices(const clb_mesh *mesh, clb_error *error)
{
    Domain domain = {0};
    const bool spread =
        !mesh->partition.team || (domain_of_mesh(&domain, mesh) && domain_spread_vertices(&domain));
    domain_free(&domain);
    return spread ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to share the mesh.");
}

clb_status clb_mesh_finish(clb_mesh *mesh, clb_error *error)
{
    Team *team = mesh->partition.team;
    if (mesh->finished)
        return CLB_OK;
    if (mesh_is_3d(mesh)) {
        for (int b = 0; b < mesh->block_count; b++)
            block_pool_points(&mesh->partition, b, &mesh->blocks[b]);
        TRY(team_agree(team, check_points(mesh, error), error));
        TRY(team_agree(team, joins_find3(mesh, error), error));
    } else {
        TRY(team_agree(team, check_vertices(mesh, error), error));
        TRY(team_agree(team, spread_vertices(mesh, error), error));
        TRY(team_agree(team, joins_find(mesh, error), error));
    }
    mesh->finished = true;
    return CLB_OK;
}

clb_status mesh_finish_or_drop(clb_mesh **mesh, clb_error *error)
{
    const clb_status status = clb_mesh_finish(*mesh, error);
    if (status != CLB_OK) {
        clb_mesh_destroy(*mesh);
        *mesh = NULL;
    }
    return status;
}

clb_status clb_mesh_create(int vertices_i, int vertices_j, const double *x, const double *y,
                           clb_mesh **mesh, clb_error *error)
{
    if (!x || !y || !mesh)
        return FAIL(error, CLB_BAD_INPUT, "clb_mesh_create: x, y and mesh must not be NULL.");
    *mesh = NULL;
    if (vertices_i < 2 || vertices_j < 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "%d x %d vertices make no cell: each way needs 2 or more.", vertices_i,
                    vertices_j);
    TRY(mesh_allocate(vertices_i - 1, vertices_j - 1, mesh, error));
    for (ptrdiff_t k = 0; k < (ptrdiff_t)vertices_i * vertices_j; k++)
        (*mesh)->blocks->vertices[k] = (Point){x[k], y[k]};
    return mesh_finish_or_drop(mesh, error);
}

clb_status mesh_from_map(Team *team, int cells_i, int cells_j, MeshMap *map, const void *context,
                         clb_mesh **mesh, clb_error *error)
{
    TRY(clb_mesh_begin_shared(team, 1, &(clb_size){cells_i, cells_j, 0}, mesh, error));
    const Range lines = mesh_lines_to_fill(*mesh, 0);
    for (int i = lines.begin; i < lines.end; i++)
        for (int j = 0; j <= cells_j; j++)
            *vertex_at((*mesh)->blocks, i, j) =
                map(context, (double)i / cells_i, (double)j / cells_j);
    return mesh_finish_or_drop(mesh, error);
}
