#include "perf/meshes.h"

#include "base/error.h"
#include "mesh/space/making.h"

#include <stdlib.h>

/* Toward 0 and 1, so that the mesh meets those sides evenly and at right angles. */
static double fade(double at)
{
    const double hump = 16 * at * at * (1 - at) * (1 - at);
    return hump * hump;
}

/* Cells are about 1 wide and within 20% of square, which keeps the eigenvalues of G well inside
 * the window in which chen's D2Q21 is stable. */
static Point vertex_of(const void *context, double xi, double eta)
{
    const Job *job = context;
    const double rows = job->cells[AXIS_I], columns = job->cells[AXIS_J];
    Point vertex = {rows * xi, columns * eta};
    if (job->geometry == GEOMETRY3_CUBES)
        return vertex;
    const double wave_i = 0.1 * sin(2 * M_PI * xi) / (2 * M_PI);
    vertex.x -= rows * wave_i;
    if (job->geometry == GEOMETRY3_RECTILINEAR)
        return vertex;
    const double bulge = 0.01 * fmin(rows, columns) * fade(xi) * sin(2 * M_PI * eta);
    return plus(vertex, (Point){bulge, bulge});
}

/* The plane mesh, carried along k. A general one has a second bulge, which moves the planes. */
static Vec3 box_vertex_of(const void *context, Vec3 unit)
{
    const Job *job = context;
    const int *cells = job->cells;
    const Point plane = vertex_of(job, unit.x, unit.y);
    const double least = min_int(min_int(cells[AXIS_I], cells[AXIS_J]), cells[AXIS_K]);
    const double bulge = job->geometry == GEOMETRY3_GENERAL
                             ? 0.01 * least * fade(unit.x) * fade(unit.y) * sin(2 * M_PI * unit.z)
                             : 0;
    return (Vec3){plane.x + bulge, plane.y - bulge, cells[AXIS_K] * unit.z + bulge};
}

/* Block `number` takes as many quarter turns. Fills in its vertices, if there is an array. */
static clb_size lay_block(const Job *job, int number, Point *vertex)
{
    const int piece[AXES] = {number / job->cuts, number % job->cuts}, turns = number % 4;
    int first[AXES], last[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        first[axis] = (int)((int64_t)job->cells[axis] * piece[axis] / job->cuts);
        last[axis] = (int)((int64_t)job->cells[axis] * (piece[axis] + 1) / job->cuts);
    }
    const clb_size size = {last[turns % 2] - first[turns % 2],
                           last[1 - turns % 2] - first[1 - turns % 2], 1};
    for (int i = 0; vertex && i <= size.i; i++)
        for (int j = 0; j <= size.j; j++) {
            const double row =
                (double[]){first[0] + i, last[0] - j, last[0] - i, first[0] + j}[turns];
            const double column =
                (double[]){first[1] + j, first[1] + i, last[1] - j, last[1] - i}[turns];
            *vertex++ = vertex_of(job, row / job->cells[AXIS_I], column / job->cells[AXIS_J]);
        }
    return size;
}

static clb_status cut_mesh(const Job *job, clb_mesh **mesh, clb_error *error)
{
    const int count = job->cuts * job->cuts;
    clb_size *sizes = calloc((size_t)count, sizeof *sizes);
    if (!sizes)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the blocks.");
    for (int b = 0; b < count; b++)
        sizes[b] = lay_block(job, b, NULL);
    const clb_status status = clb_mesh_begin(count, sizes, mesh, error);
    free(sizes);
    TRY(status);
    for (int b = 0; b < count; b++)
        lay_block(job, b, clb_mesh_vertices_to_fill(*mesh, b + 1));
    TRY(clb_mesh_finish(*mesh, error));
    return clb_mesh_share(job->team, mesh, error);
}

clb_status mesh_for_job(const Job *job, clb_mesh **mesh, clb_error *error)
{
    if (job_is_3d(job)) {
        TRY(mesh_from_map3(job->cells, box_vertex_of, job, mesh, error));
        return clb_mesh_share(job->team, mesh, error);
    }
    return job->cuts > 1 ? cut_mesh(job, mesh, error)
                         : mesh_from_map(job->team, job->cells[AXIS_I], job->cells[AXIS_J],
                                         vertex_of, job, mesh, error);
}
