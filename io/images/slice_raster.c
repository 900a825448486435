/* A field of a 3D flow where a plane cuts its cells. */
#include "base/error.h"
#include "io/fields/field_rows.h"
#include "io/images/raster.h"
#include "io/util/slices.h"

#include <stdlib.h>

enum { CORNERS = 8, EDGES = 12 };

typedef struct {
    FieldRows rows;
    Sampled field;
    int normal;
    double at;
    int cells[INDICES];
    double *vertices; /* of the two rows round the row of cells in hand */
    Point *values[3]; /* row i of the cells is in values[i % 3] */
    int held[3];
} Slicer;

/* The vorticity is that about the line of sight, counter-clockwise as the picture shows it. */
static Point shown_value(const Slicer *slicer, const double *vector)
{
    if (slicer->field == SAMPLE_VELOCITY)
        return on_slice(vector, slicer->normal);
    if (slicer->field == SAMPLE_SPEED)
        return (Point){sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]),
                       0};
    return (Point){slicer->normal == 1 ? -vector[1] : vector[slicer->normal], 0};
}

static clb_status load_rows_round(Slicer *slicer, int row, clb_error *error)
{
    const ptrdiff_t count = (ptrdiff_t)slicer->cells[AXIS_J] * slicer->cells[AXIS_K];
    for (int i = max_int(row - 1, 0); i < min_int(row + 2, slicer->cells[AXIS_I]); i++) {
        const double *vectors = NULL;
        if (slicer->held[i % 3] == i)
            continue;
        TRY(field_rows_get(&slicer->rows, i, &vectors, error));
        for (ptrdiff_t n = 0; n < count; n++)
            slicer->values[i % 3][n] = shown_value(slicer, vectors + 3 * n);
        slicer->held[i % 3] = i;
    }
    return CLB_OK;
}

/* From the eight cells round it, or at a block's side from the two layers behind that. */
static Point value_at(const Slicer *slicer, Index vertex)
{
    Point sum = {0, 0};
    for (int corner = 0; corner < CORNERS; corner++) {
        int at[INDICES];
        double weight = 1;
        for (int m = 0; m < INDICES; m++) {
            const int second = min_int(max_int(vertex.at[m], 1), slicer->cells[m] - 1);
            const double share = 0.5 + vertex.at[m] - second;
            at[m] = corner >> m & 1 ? second : max_int(second - 1, 0);
            weight *= corner >> m & 1 ? share : 1 - share;
        }
        const Point *row = slicer->values[at[AXIS_I] % 3];
        sum = plus(sum,
                   scaled(weight, row[(ptrdiff_t)at[AXIS_J] * slicer->cells[AXIS_K] + at[AXIS_K]]));
    }
    return sum;
}

static Index corner_index(Index cell, int corner)
{
    return (Index){{cell.at[AXIS_I] + (corner & 1), cell.at[AXIS_J] + (corner >> 1 & 1),
                    cell.at[AXIS_K] + (corner >> 2)}};
}

static const double *corner_point(const Slicer *slicer, Index cell, int corner)
{
    const Index vertex = corner_index(cell, corner);
    const ptrdiff_t line =
        (ptrdiff_t)(corner & 1) * (slicer->cells[AXIS_J] + 1) + vertex.at[AXIS_J];
    return slicer->vertices + 3 * (line * (slicer->cells[AXIS_K] + 1) + vertex.at[AXIS_K]);
}

/* A bit for each corner that lies beyond the plane. */
static unsigned corners_beyond(const Slicer *slicer, Index cell)
{
    unsigned beyond = 0;
    for (int corner = 0; corner < CORNERS; corner++)
        beyond |= (unsigned)(corner_point(slicer, cell, corner)[slicer->normal] > slicer->at)
                  << corner;
    return beyond;
}

static Corner crossing(const Slicer *slicer, const Raster *raster, Index cell, int from, int to)
{
    const double *a = corner_point(slicer, cell, from), *b = corner_point(slicer, cell, to);
    const double share = (slicer->at - a[slicer->normal]) / (b[slicer->normal] - a[slicer->normal]);
    const Point at = blend(on_slice(a, slicer->normal), on_slice(b, slicer->normal), share);
    return raster_corner(raster, at,
                         blend(value_at(slicer, corner_index(cell, from)),
                               value_at(slicer, corner_index(cell, to)), share));
}

/* The cut is the polygon of the points where the cell's edges cross the plane. */
static void shade_cut(const Slicer *slicer, Raster *raster, Index cell, unsigned beyond)
{
    Corner polygon[EDGES], middle = {{0, 0}, {0, 0}};
    double angles[EDGES];
    int count = 0;
    for (int from = 0; from < CORNERS; from++)
        for (int step = 1; step < CORNERS; step *= 2)
            if (!(from & step) && (beyond >> from & 1) != (beyond >> (from + step) & 1))
                polygon[count++] = crossing(slicer, raster, cell, from, from + step);
    for (int k = 0; k < count; k++)
        middle = (Corner){plus(middle.at, scaled(1.0 / count, polygon[k].at)),
                          plus(middle.value, scaled(1.0 / count, polygon[k].value))};
    for (int k = 0; k < count; k++) {
        const Corner next = polygon[k];
        const double angle = atan2(next.at.y - middle.at.y, next.at.x - middle.at.x);
        int place = k;
        for (; place > 0 && angles[place - 1] > angle; place--)
            polygon[place] = polygon[place - 1], angles[place] = angles[place - 1];
        polygon[place] = next, angles[place] = angle;
    }
    for (int k = 0; k < count; k++)
        raster_shade_triangle(raster, &middle, &polygon[k], &polygon[(k + 1) % count]);
}

static clb_status shade_block(Slicer *slicer, Raster *raster, clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(slicer->rows.solver);
    for (int i = 0; i < slicer->cells[AXIS_I]; i++) {
        const IndexBox row = {{{i, 0, 0}}, {{i + 1, slicer->cells[AXIS_J], slicer->cells[AXIS_K]}}};
        TRY(vertex_rows_get(mesh, slicer->rows.block, i, 2, slicer->vertices, error));
        FOR_BOX (cell, row) {
            const unsigned beyond = corners_beyond(slicer, cell);
            if (beyond == 0 || beyond == (1U << CORNERS) - 1)
                continue;
            TRY(load_rows_round(slicer, i, error));
            shade_cut(slicer, raster, cell, beyond);
        }
    }
    return CLB_OK;
}

clb_status raster_sample_slice(Raster *raster, clb_solver *solver, int block, Sampled field,
                               clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_size size = clb_mesh_size(mesh, block);
    const size_t count = (size_t)row_cells(mesh, block);
    Point *values = calloc(3 * count, sizeof *values);
    double *vertices = calloc(2 * row_vertices(mesh, block), 3 * sizeof *vertices);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
    if (values && vertices) {
        Slicer slicer = {
            field_rows(solver, block, field == SAMPLE_VORTICITY ? "vorticity" : "velocity"),
            field,
            raster->normal,
            raster->at,
            {size.i, size.j, size.k},
            vertices,
            {values, values + count, values + 2 * count},
            {-1, -1, -1}};
        status = shade_block(&slicer, raster, error);
        free(slicer.rows.values);
    }
    free(values);
    free(vertices);
    return status;
}
