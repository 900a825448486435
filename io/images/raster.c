#include "io/images/raster.h"

#include "analysis/flow_rows.h"
#include "base/error.h"

#include <stdlib.h>

typedef struct {
    Point at; /* in pixels, whose centres lie at whole numbers */
    double value;
} Corner;

static int pixel_within(double place, int count) { return (int)fmin(fmax(place, -1), count); }

static void shade_triangle(Raster *raster, Corner a, Corner b, Corner c)
{
    const double overlap = 1e-9; /* so that no pixel falls between two triangles */
    const Point low = {fmin(a.at.x, fmin(b.at.x, c.at.x)), fmin(a.at.y, fmin(b.at.y, c.at.y))};
    const Point high = {fmax(a.at.x, fmax(b.at.x, c.at.x)), fmax(a.at.y, fmax(b.at.y, c.at.y))};
    const int left = max_int(pixel_within(ceil(low.x), raster->width), 0);
    const int right = min_int(pixel_within(high.x, raster->width), raster->width - 1);
    const int top = max_int(pixel_within(ceil(low.y), raster->height), 0);
    const int bottom = min_int(pixel_within(high.y, raster->height), raster->height - 1);
    const Point ab = minus(b.at, a.at), ac = minus(c.at, a.at);
    const double inverse = 1 / cross(ab, ac);
    for (int y = top; y <= bottom; y++) {
        for (int x = left; x <= right; x++) {
            const Point offset = minus((Point){x, y}, a.at);
            const double to_b = cross(offset, ac) * inverse, to_c = cross(ab, offset) * inverse;
            if (to_b >= -overlap && to_c >= -overlap && to_b + to_c <= 1 + overlap)
                raster->values[y * raster->width + x] =
                    (float)(a.value + to_b * (b.value - a.value) + to_c * (c.value - a.value));
        }
    }
}

/* The two cells, and the second one's weight, that give the value on line `k` of vertices. */
typedef struct {
    int first, second;
    double share;
} Blend;

static Blend blend_at(const FlowRows *rows, int axis, int k)
{
    const int count = rows->mesh->cells[axis];
    if (rows->seam[axis] || count == 1)
        return (Blend){k > 0 ? k - 1 : count - 1, k < count ? k : 0, 0.5};
    const int second = clamp_int(k, 1, count - 1);
    return (Blend){second - 1, second, 0.5 + k - second};
}

typedef struct {
    FlowRows rows;
    PictureField field;
    double *cells[2]; /* the field in two rows; row i is in cells[i % 2], except at a seam */
    int held[2];
    Corner *lines[2]; /* line i of vertices is in lines[i % 2] */
} Sampler;

static clb_status load_row(Sampler *sampler, int slot, int i, clb_error *error)
{
    if (sampler->held[slot] == i)
        return CLB_OK;
    sampler->held[slot] = i;
    TRY(flow_rows_select(&sampler->rows, i, error));
    const clb_cell *row = sampler->rows.row;
    for (int j = 0; j < sampler->rows.mesh->cells[AXIS_J]; j++)
        sampler->cells[slot][j] = sampler->field == PICTURE_SPEED
                                      ? norm((Point){row[j].u, row[j].v})
                                      : vorticity_at(&sampler->rows, j);
    return CLB_OK;
}

static double blended(const double *values, Blend blend)
{
    return values[blend.first] + blend.share * (values[blend.second] - values[blend.first]);
}

static clb_status load_line(Sampler *sampler, const Raster *raster, int i, clb_error *error)
{
    const Blend across = blend_at(&sampler->rows, AXIS_I, i);
    const int slot = across.first % 2;
    TRY(load_row(sampler, slot, across.first, error));
    TRY(load_row(sampler, 1 - slot, across.second, error));
    for (int j = 0; j <= sampler->rows.mesh->cells[AXIS_J]; j++) {
        const Blend along = blend_at(&sampler->rows, AXIS_J, j);
        const double first = blended(sampler->cells[slot], along);
        const double second = blended(sampler->cells[1 - slot], along);
        const Point at = scaled(raster->pixels_per_unit,
                                minus(*vertex_at(sampler->rows.mesh, i, j), raster->top_left));
        sampler->lines[i % 2][j] =
            (Corner){{at.x - 0.5, -at.y - 0.5}, first + across.share * (second - first)};
    }
    return CLB_OK;
}

static clb_status shade_cells(Sampler *sampler, Raster *raster, clb_error *error)
{
    for (int k = 0; k < raster->width * raster->height; k++)
        raster->values[k] = NAN;
    TRY(load_line(sampler, raster, 0, error));
    for (int i = 1; i <= sampler->rows.mesh->cells[AXIS_I]; i++) {
        TRY(load_line(sampler, raster, i, error));
        const Corner *near = sampler->lines[0], *far = sampler->lines[1];
        for (int j = 0; j < sampler->rows.mesh->cells[AXIS_J]; j++) {
            shade_triangle(raster, near[j], near[j + 1], far[j]);
            shade_triangle(raster, far[j + 1], near[j + 1], far[j]);
        }
    }
    return CLB_OK;
}

clb_status raster_sample(Raster *raster, clb_solver *solver, PictureField field, clb_error *error)
{
    const size_t length = (size_t)clb_solver_info(solver)->cells_j + 1;
    double *cells = calloc(2 * length, sizeof *cells);
    Corner *lines = calloc(2 * length, sizeof *lines);
    raster->values = calloc((size_t)raster->width * (size_t)raster->height, sizeof(float));
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
    if (cells && lines && raster->values) {
        Sampler sampler = {.field = field,
                           .cells = {cells, cells + length},
                           .held = {-1, -1},
                           .lines = {lines, lines + length}};
        status = flow_rows_init(&sampler.rows, solver, error);
        if (status == CLB_OK)
            status = shade_cells(&sampler, raster, error);
        flow_rows_free(&sampler.rows);
    }
    free(cells);
    free(lines);
    return status;
}
