/* The space between two spheres, as a cube's six faces blown out onto them. */
#include "mesh/generators/solids.h"
#include "mesh/generators/spacing.h"
#include "mesh/ranges.h"
#include "mesh/space/making.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 6, MOST_SWEEPS = 4096 };

/* The unit vectors to the vertices of the face round +x: its own j runs along y, and k along z. */
typedef struct {
    int cells;
    Vec3 *all;
} Tile;

/* Past an edge, the next face is this one's mirror image. */
static Vec3 direction_at(const Tile *tile, int j, int k)
{
    const int n = tile->cells;
    if (j < 0 || j > n) {
        const Vec3 image = direction_at(tile, j < 0 ? 1 : n - 1, k);
        return j < 0 ? (Vec3){-image.y, -image.x, image.z} : (Vec3){image.y, image.x, image.z};
    }
    if (k < 0 || k > n) {
        const Vec3 image = direction_at(tile, j, k < 0 ? 1 : n - 1);
        return k < 0 ? (Vec3){-image.z, image.y, -image.x} : (Vec3){image.z, image.y, image.x};
    }
    return tile->all[(ptrdiff_t)j * (n + 1) + k];
}

/* Equal angles, whose lines kink from face to face. Sweeps of Laplace's equation take that out. */
static void lay_tile(const Tile *tile, Vec3 *spare)
{
    const int n = tile->cells;
    const IndexBox vertices = {.end = {{1, n + 1, n + 1}}};
    FOR_BOX (v, vertices)
        tile->all[box_number(vertices, v)] =
            vec3_unit((Vec3){1, tan(M_PI / 4 * (2 * v.at[AXIS_J] - n) / n),
                             tan(M_PI / 4 * (2 * v.at[AXIS_K] - n) / n)});
    for (int sweep = 0; sweep < (int)fmin(0.25 * n * n, MOST_SWEEPS); sweep++) {
        FOR_BOX (v, vertices) {
            const int j = v.at[AXIS_J], k = v.at[AXIS_K];
            const Vec3 own = direction_at(tile, j, k);
            const Vec3 mean = vec3_midway(
                vec3_midway(direction_at(tile, j - 1, k), direction_at(tile, j + 1, k)),
                vec3_midway(direction_at(tile, j, k - 1), direction_at(tile, j, k + 1)));
            const bool is_corner = j % n == 0 && k % n == 0;
            spare[box_number(vertices, v)] = is_corner ? own : vec3_unit(vec3_plus(own, mean));
        }
        memcpy(tile->all, spare, (size_t)box_count(vertices) * sizeof *spare);
    }
}

/* The blocks lie round +x, -x, +y, -y, +z and -z, and all are right-handed. */
static Vec3 turned_to(int block, Vec3 at)
{
    if (block % 2)
        at = (Vec3){-at.x, -at.y, at.z};
    for (int turn = 0; turn < block / 2; turn++)
        at = (Vec3){at.z, at.x, at.y};
    return at;
}

static clb_status fill_sphere(const clb_shape *shape, clb_mesh *mesh, clb_error *error)
{
    const int layers = mesh->blocks->cells[AXIS_K], n = mesh->blocks->cells[AXIS_J];
    const size_t count = ((size_t)n + 1) * ((size_t)n + 1);
    const Tile tile = {n, calloc(2 * count, sizeof(Vec3))};
    double *radii = calloc((size_t)layers + 1, sizeof *radii);
    clb_status status =
        tile.all && radii ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the mesh.");
    if (status == CLB_OK) {
        lay_tile(&tile, tile.all + count);
        stretch_lines(shape->stretch[AXIS_I], layers, radii);
        for (int i = 0; i <= layers; i++)
            radii[i] = shape->radius * pow(shape->outer_radius / shape->radius, radii[i]);
    }
    for (int b = 0; b < BLOCKS && status == CLB_OK; b++) {
        const Block *block = &mesh->blocks[b];
        FOR_BOX (v, vertex_box(block))
            *point_at(block, v) = vec3_scaled(
                radii[v.at[AXIS_K]], turned_to(b, direction_at(&tile, v.at[AXIS_I], v.at[AXIS_J])));
        for (clb_side side = CLB_KMIN; side <= CLB_KMAX && status == CLB_OK; side++)
            status = mesh_name_faces(mesh, is_low(side) ? "sphere" : "farfield", "",
                                     (FacePatch){b, side, side_box(block, side)}, error);
    }
    free(tile.all);
    free(radii);
    return status;
}

clb_status generate_sphere(const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                           clb_error *error)
{
    TRY(check_radii(shape, cause, error));
    TRY(stretch_check(shape->stretch[AXIS_I], AXIS_I, cause, error));
    const int n = shape->cells[AXIS_J];
    const double cubic = log(shape->outer_radius / shape->radius) * n / (M_PI / 2);
    const int layers = shape->cells[AXIS_I] ? shape->cells[AXIS_I]
                                            : (int)fmin(fmax(round(cubic), 2), MOST_CELLS_PER_AXIS);
    clb_size sizes[BLOCKS];
    for (int b = 0; b < BLOCKS; b++)
        sizes[b] = (clb_size){n, n, layers}; /* kernels are fastest on long lines along k */
    TRY(clb_mesh_begin_nd(NULL, INDICES, BLOCKS, sizes, mesh, error));
    return mesh_complete(fill_sphere(shape, *mesh, error), mesh, error);
}
