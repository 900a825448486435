#include "io/grids/planes.h"

#include <float.h>
#include <stdlib.h>

enum { X, Y, Z };

static double coordinate_at(const Volume *v, const Plane *plane, int c, int i, int j, int k)
{
    return c >= v->coordinates
               ? 0
               : v->numbers[c * v->step[FILE_AXES] + i * v->step[plane->index[AXIS_I]] +
                            j * v->step[plane->index[AXIS_J]] + k * v->step[plane->thin]];
}

/* Of each coordinate. */
typedef struct {
    double span[3], size[3]; /* in the first plane */
    double stray[3];         /* the most that another plane differs from the first */
} Extent;

static clb_status measure(const Volume *v, const Plane *plane, Extent *extent, clb_error *error)
{
    for (int c = 0; c < 3; c++) {
        double low = INFINITY, high = -INFINITY, stray = 0;
        for (int j = 0; j <= plane->block.cells[AXIS_J]; j++)
            for (int i = 0; i <= plane->block.cells[AXIS_I]; i++) {
                const double first = coordinate_at(v, plane, c, i, j, 0);
                low = first < low ? first : low;
                high = first > high ? first : high;
                for (int k = 0; k < v->vertices[plane->thin]; k++) {
                    const double value = coordinate_at(v, plane, c, i, j, k);
                    if (!isfinite(value))
                        return FAIL(error, CLB_BAD_INPUT,
                                    "%c is %g at vertex (%d, %d), counting from 0.", "xyz"[c],
                                    value, i, j);
                    stray = worse(stray, fabs(value - first));
                }
            }
        extent->span[c] = high - low;
        extent->size[c] = fabs(high);
        extent->stray[c] = stray;
    }
    return CLB_OK;
}

Plane plane_across(const int n[FILE_AXES], int thin)
{
    Plane plane = {.vertices = {n[0], n[1], n[2]},
                   .thin = thin,
                   .index = {thin == 0, thin == 2 ? 1 : 2},
                   .flat = Z};
    plane.block = plane_block(n[plane.index[AXIS_I]] - 1, n[plane.index[AXIS_J]] - 1, NULL);
    return plane;
}

int thinnest_index(const int vertices[FILE_AXES])
{
    int thinnest = 2;
    for (int index = 1; index >= 0; index--)
        thinnest = vertices[index] < vertices[thinnest] ? index : thinnest;
    return thinnest;
}

static Point plane_point(const Volume *v, const Plane *plane, int i, int j, int k)
{
    return (Point){coordinate_at(v, plane, plane->flat == X ? Y : X, i, j, k),
                   coordinate_at(v, plane, plane->flat == Z ? Y : Z, i, j, k)};
}

/* The larger of |a| and |b| in: shift = a * (step along i) + b * (step along j). */
static double shift_in_cells(const Volume *v, const Plane *plane, int i, int j, Point shift)
{
    const Point here = plane_point(v, plane, i, j, 0);
    const Point along_i = minus(plane_point(v, plane, i > 0 ? i - 1 : 1, j, 0), here);
    const Point along_j = minus(plane_point(v, plane, i, j > 0 ? j - 1 : 1, 0), here);
    return fmax(fabs(cross(shift, along_i)), fabs(cross(shift, along_j))) /
           fabs(cross(along_i, along_j));
}

/* How far, in cells, vertices stray from the first plane's by more than `rounding`. The planes of a
 * thin wedge stray little too, but they are not parallel, which makes the drift infinite. */
static double drift_of(const Volume *v, const Plane *plane, double rounding, double stray)
{
    double drift = 0;
    for (int k = 1; k < v->vertices[plane->thin]; k++) {
        double nearest = INFINITY, farthest = -INFINITY;
        for (int j = 0; j <= plane->block.cells[AXIS_J]; j++)
            for (int i = 0; i <= plane->block.cells[AXIS_I]; i++) {
                const Point shift =
                    minus(plane_point(v, plane, i, j, k), plane_point(v, plane, i, j, 0));
                const double gap = coordinate_at(v, plane, plane->flat, i, j, k) -
                                   coordinate_at(v, plane, plane->flat, i, j, 0);
                nearest = fmin(nearest, gap), farthest = fmax(farthest, gap);
                if (fmax(fabs(shift.x), fabs(shift.y)) > rounding)
                    drift = worse(drift, shift_in_cells(v, plane, i, j, shift));
            }
        if (farthest - nearest > fmax(0.01 * fabs(farthest), 4 * stray))
            return INFINITY;
    }
    return drift;
}

/* Whether the volume is copies of one flat plane along the file's index `thin`. */
static clb_status try_index(const Volume *v, int thin, Plane *plane, clb_error *error)
{
    const int *n = v->vertices;
    *plane = plane_across(n, thin);
    Extent e;
    TRY(measure(v, plane, &e, error));
    for (int c = Y; c >= X && v->coordinates == 3; c--)
        plane->flat = e.span[c] < e.span[plane->flat] ? c : plane->flat;
    const int a = (plane->flat + 1) % 3, b = (plane->flat + 2) % 3;
    const double narrower = fmin(e.span[a], e.span[b]), stray = fmax(e.stray[a], e.stray[b]);
    const double rounding = 1e-5 * fmax(e.span[a], e.span[b]), height = e.span[plane->flat];
    bool tilted = height > 1e-5 * narrower + FLT_EPSILON * e.size[plane->flat];
    bool differs = stray > rounding;
    if ((tilted || differs) && cells_in(&plane->block) > 0) {
        /* Extrusions from ICEM drift by up to 6% of a cell. */
        const double most_drift = 0.1,
                     cell = sqrt(e.span[a] * e.span[b] / (double)cells_in(&plane->block));
        const double drift = drift_of(v, plane, rounding, stray);
        plane->drift = fmax(drift, tilted ? height / cell : 0);
        tilted &= !(height <= fmin(most_drift * cell, 0.01 * narrower) && isfinite(drift));
        differs &= !(drift <= most_drift);
    }
    if (n[thin] > 2 && (tilted || differs || narrower == 0))
        return FAIL(error, CLB_BAD_INPUT,
                    "it has %d x %d x %d vertices, and its planes are not copies of one. 3D grids "
                    "cannot be read as 2D: export one plane.",
                    n[0], n[1], n[2]);
    if (tilted)
        return FAIL(error, CLB_BAD_INPUT,
                    "it spans %g in x, %g in y and %g in z. Tilted or curved surfaces are not "
                    "supported: turn the grid into a coordinate plane.",
                    e.span[X], e.span[Y], e.span[Z]);
    if (differs)
        return FAIL(
            error, CLB_BAD_INPUT,
            "its two planes differ by up to %g. Wedges and other 3D grids cannot be read as 2D: "
            "export one plane.",
            stray);
    return CLB_OK;
}

/* A Cartesian box is copies of a plane along every index, so x-y is preferred among many planes.
 * With just two no other index is tried, since a pipe's wedge is copies of its cross-section. */
static clb_status find_plane(const Volume *v, Plane *plane, clb_error *error)
{
    const int thinnest = thinnest_index(v->vertices);
    clb_status status = try_index(v, thinnest, plane, error);
    for (int index = 2; index >= 0 && v->vertices[thinnest] > 2; index--) {
        Plane other;
        if ((status != CLB_OK || plane->flat != Z) && index != thinnest &&
            try_index(v, index, &other, NULL) == CLB_OK &&
            (status != CLB_OK || (other.flat == Z && other.drift <= plane->drift)))
            *plane = other, status = CLB_OK;
    }
    return status;
}

static clb_status take_vertices(const Volume *volume, Plane *plane, clb_error *error)
{
    Block *block = &plane->block;
    const size_t count = ((size_t)block->cells[AXIS_I] + 1) * ((size_t)block->cells[AXIS_J] + 1);
    if (!(block->vertices = malloc(count * sizeof(Point))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for %zu vertices.", count);
    for (int i = 0; i <= block->cells[AXIS_I]; i++)
        for (int j = 0; j <= block->cells[AXIS_J]; j++)
            *vertex_at(block, i, j) = plane_point(volume, plane, i, j, 0);
    const double first = coordinate_at(volume, plane, plane->flat, 0, 0, 0);
    const double last =
        coordinate_at(volume, plane, plane->flat, 0, 0, plane->vertices[plane->thin] - 1);
    plane->heights[0] = fmin(first, last);
    plane->heights[1] = fmax(first, last);
    return CLB_OK;
}

clb_status solid_of_volume(const Volume *volume, Plane *plane, clb_error *error)
{
    const int *n = volume->vertices;
    *plane = plane_across(n, AXIS_K);
    if (n[thinnest_index(n)] < 2)
        return FAIL(error, CLB_BAD_INPUT,
                    "it has %d x %d x %d vertices, and a 3D block needs two or more each way. To "
                    "extrude a 2D grid, give span and cells_k.",
                    n[0], n[1], n[2]);
    Block *block = &plane->block;
    *block = space_block(n[0] - 1, n[1] - 1, n[2] - 1, NULL);
    if (!(block->points = malloc((size_t)box_count(vertex_box(block)) * sizeof(Vec3))))
        return FAIL(error, CLB_NO_MEMORY, "no memory for %td vertices.",
                    box_count(vertex_box(block)));
    FOR_BOX (vertex, vertex_box(block)) {
        const int i = vertex.at[AXIS_I], j = vertex.at[AXIS_J], k = vertex.at[AXIS_K];
        *point_at(block, vertex) = (Vec3){coordinate_at(volume, plane, X, i, j, k),
                                          coordinate_at(volume, plane, Y, i, j, k),
                                          coordinate_at(volume, plane, Z, i, j, k)};
    }
    return CLB_OK;
}

clb_status plane_of_volume(const Volume *volume, Plane *plane, clb_error *error)
{
    TRY(find_plane(volume, plane, error));
    return take_vertices(volume, plane, error);
}

clb_status plane_of_slab(const Volume *volume, int thin, Plane *plane, clb_error *error)
{
    TRY(try_index(volume, thin, plane, error));
    return take_vertices(volume, plane, error);
}

/* The triple product of the edges that leave a vertex, `way` along each index. */
static double volume_at(const Block *block, Index vertex, int way)
{
    Vec3 edges[INDICES];
    for (int m = 0; m < INDICES; m++)
        edges[m] =
            vec3_minus(*point_at(block, index_moved(vertex, m, way)), *point_at(block, vertex));
    return way * vec3_triple(edges[0], edges[1], edges[2]);
}

static double solid_share_folded(const Block *block)
{
    double left = 0, right = 0;
    FOR_BOX (cell, block_box(block)) {
        const double first = volume_at(block, cell, 1),
                     last = volume_at(block, box_of_cell(cell).end, -1);
        left += first < 0 && last < 0;
        right += first > 0 && last > 0;
    }
    return 1 - fmax(left, right) / (double)cells_in(block);
}

double plane_share_folded(const Plane *plane)
{
    const Block *block = &plane->block;
    if (block->is_3d)
        return solid_share_folded(block);
    double left = 0, right = 0;
    for (int i = 0; i < block->cells[AXIS_I]; i++)
        for (int j = 0; j < block->cells[AXIS_J]; j++) {
            const Point *low = vertex_at(block, i, j), *high = vertex_at(block, i + 1, j);
            const double first = cross(minus(high[0], low[0]), minus(low[1], low[0]));
            const double last = cross(minus(low[1], high[1]), minus(high[0], high[1]));
            left += first < 0 && last < 0;
            right += first > 0 && last > 0;
        }
    return 1 - fmax(left, right) / fmax((double)cells_in(block), 1);
}

void plane_free(Plane *plane)
{
    free(plane->block.vertices);
    free(plane->block.points);
    plane->block.vertices = NULL;
    plane->block.points = NULL;
}
