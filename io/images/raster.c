#include "io/images/raster.h"

#include "base/error.h"
#include "io/fields/field_rows.h"
#include "io/util/mesh_views.h"

#include <stdlib.h>

static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }

/* The whole numbers from 0 to count - 1 that lie between two places. */
typedef struct {
    int first, last;
} Pixels;

static inline Pixels pixels_between(double low, double high, int count)
{
    const double overlap = 1e-7; /* so that no pixel falls between two triangles */
    return (Pixels){count - (int)(count - greater(0, lesser(low - overlap, count))),
                    (int)(greater(-1, lesser(high + overlap, count - 1)) + 1) - 1};
}

static inline void put_pixel(Raster *raster, int pixel, Point value)
{
    if (raster->velocities)
        raster->velocities[pixel] = (struct Velocity){(float)value.x, (float)value.y};
    raster->values[pixel] =
        shortened(raster->velocities ? sqrtf((float)dot(value, value)) : (float)value.x);
}

void raster_shade_triangle(Raster *raster, const Corner *a, const Corner *b, const Corner *c)
{
    const Pixels rows = pixels_between(lesser(a->at.y, lesser(b->at.y, c->at.y)),
                                       greater(a->at.y, greater(b->at.y, c->at.y)), raster->height);
    if (rows.first > rows.last)
        return;
    const Pixels columns =
        pixels_between(lesser(a->at.x, lesser(b->at.x, c->at.x)),
                       greater(a->at.x, greater(b->at.x, c->at.x)), raster->width);
    const Point ab = minus(b->at, a->at), ac = minus(c->at, a->at);
    if (columns.first > columns.last || cross(ab, ac) == 0)
        return;
    const Point to_b = scaled(1 / cross(ab, ac), minus(b->value, a->value));
    const Point to_c = scaled(1 / cross(ab, ac), minus(c->value, a->value));
    const Point along_x = minus(scaled(ac.y, to_b), scaled(ab.y, to_c));
    const Point along_y = minus(scaled(ab.x, to_c), scaled(ac.x, to_b));
    const Point corners[] = {a->at, b->at, c->at, a->at};
    for (int y = rows.first; y <= rows.last; y++) {
        double left = INFINITY, right = -INFINITY;
        for (const Point *p = corners; p < corners + 3; p++) {
            if ((p[0].y - y) * (p[1].y - y) > 0 || p[0].y == p[1].y)
                continue;
            const double x = p[0].x + (y - p[0].y) / (p[1].y - p[0].y) * (p[1].x - p[0].x);
            left = lesser(left, x);
            right = greater(right, x);
        }
        const Pixels span = pixels_between(left, right, raster->width);
        const Point start =
            minus(plus(a->value, scaled(y - a->at.y, along_y)), scaled(a->at.x, along_x));
        for (int x = span.first; x <= span.last; x++)
            put_pixel(raster, y * raster->width + x, plus(start, scaled(x, along_x)));
    }
}

/* The two cells, and the second one's weight, that give the value on line `k` of vertices. */
typedef struct {
    int first, second;
    double share;
} Blend;

typedef struct {
    FieldRows rows;
    Sampled field;
    Block block;
    bool seam[AXES];
    Point *cells[2]; /* the field in two rows; row i is in cells[i % 2], except at a seam */
    int held[2];
    Point *vertices;  /* of one line */
    Corner *lines[2]; /* line i of vertices is in lines[i % 2] */
} Sampler;

static Blend blend_at(const Sampler *sampler, int axis, int k)
{
    const int count = sampler->block.cells[axis];
    if (sampler->seam[axis] || count == 1)
        return (Blend){k > 0 ? k - 1 : count - 1, k < count ? k : 0, 0.5};
    const int second = clamp_int(k, 1, count - 1);
    return (Blend){second - 1, second, 0.5 + k - second};
}

static clb_status load_row(Sampler *sampler, int slot, int i, clb_error *error)
{
    if (sampler->held[slot] == i)
        return CLB_OK;
    sampler->held[slot] = i;
    const double *row = NULL;
    TRY(field_rows_get(&sampler->rows, i, &row, error));
    const int components = sampler->rows.components;
    for (int j = 0; j < sampler->block.cells[AXIS_J]; j++, row += components) {
        const Point value = {row[0], components > 1 ? row[1] : 0};
        sampler->cells[slot][j] = sampler->field == SAMPLE_SPEED ? (Point){norm(value), 0} : value;
    }
    return CLB_OK;
}

static Point blended(const Point *values, Blend how)
{
    return blend(values[how.first], values[how.second], how.share);
}

static clb_status load_line(Sampler *sampler, const Raster *raster, int i, clb_error *error)
{
    const Blend across = blend_at(sampler, AXIS_I, i);
    const int slot = across.first & 1;
    TRY(load_row(sampler, slot, across.first, error));
    TRY(load_row(sampler, 1 - slot, across.second, error));
    TRY(clb_mesh_get_vertices(clb_solver_mesh(sampler->rows.solver), sampler->rows.block, i, 1,
                              sampler->vertices, error));
    for (int j = 0; j <= sampler->block.cells[AXIS_J]; j++) {
        const Blend along = blend_at(sampler, AXIS_J, j);
        const Point first = blended(sampler->cells[slot], along);
        const Point second = blended(sampler->cells[1 - slot], along);
        sampler->lines[i % 2][j] =
            raster_corner(raster, sampler->vertices[j], blend(first, second, across.share));
    }
    return CLB_OK;
}

static clb_status shade_cells(Sampler *sampler, Raster *raster, clb_error *error)
{
    TRY(load_line(sampler, raster, 0, error));
    for (int i = 1; i <= sampler->block.cells[AXIS_I]; i++) {
        TRY(load_line(sampler, raster, i, error));
        const Corner *near = sampler->lines[0], *far = sampler->lines[1];
        for (int j = 0; j < sampler->block.cells[AXIS_J]; j++) {
            raster_shade_triangle(raster, near + j, near + j + 1, far + j);
            raster_shade_triangle(raster, far + j + 1, near + j + 1, far + j);
        }
    }
    return CLB_OK;
}

static clb_status sample_block(Raster *raster, clb_solver *solver, int block, Sampled field,
                               clb_error *error)
{
    const Block view = block_of(clb_solver_mesh(solver), block);
    const size_t length = (size_t)view.cells[AXIS_J] + 1;
    Point *cells = calloc(3 * length, sizeof *cells);
    Corner *lines = calloc(2 * length, sizeof *lines);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
    if (cells && lines) {
        const char *name = field == SAMPLE_VORTICITY ? "vorticity" : "velocity";
        Sampler sampler = {.rows = field_rows(solver, block, name),
                           .field = field,
                           .block = view,
                           .seam = {block_has_seam(&view, AXIS_I), block_has_seam(&view, AXIS_J)},
                           .cells = {cells, cells + length},
                           .held = {-1, -1},
                           .vertices = cells + 2 * length,
                           .lines = {lines, lines + length}};
        status = shade_cells(&sampler, raster, error);
        free(sampler.rows.values);
    }
    free(cells);
    free(lines);
    return status;
}

clb_status raster_sample(Raster *raster, clb_solver *solver, Sampled field, clb_error *error)
{
    const size_t pixels = (size_t)raster->width * (size_t)raster->height;
    raster->values = malloc(pixels * sizeof *raster->values);
    if (field == SAMPLE_VELOCITY)
        raster->velocities = malloc(pixels * sizeof *raster->velocities);
    if (!raster->values || (field == SAMPLE_VELOCITY && !raster->velocities))
        return FAIL(error, CLB_NO_MEMORY, "no memory for a picture.");
    for (size_t k = 0; k < pixels; k++)
        put_pixel(raster, (int)k, (Point){NAN, NAN});
    for (int block = 1; block <= clb_mesh_blocks(clb_solver_mesh(solver)); block++)
        TRY((clb_solver_info(solver)->dimensions == 3 ? raster_sample_slice : sample_block)(
            raster, solver, block, field, error));
    return CLB_OK;
}
